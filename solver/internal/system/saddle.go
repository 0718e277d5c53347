package system

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Saddle solves the system of a primal-dual step,
//
//	[H  Jᵀ] [x]   [a]
//	[J  −D] [u] = [b]
//
// It factors the matrix with a small ridge on both diagonals, which makes it quasi-definite
// whatever the rank of J, and removes the ridge again by a few Krylov steps.
type Saddle struct {
	// On holds the variables that may move.
	On *form.Subset
	// Scale is a typical diagonal of H + JᵀD⁻¹J, which gives the ridge and the norms their units.
	Scale []float64
	// Effort is Precise to solve small systems by QR.
	Effort Effort

	h      form.Form
	blocks []*Block
	split  *cluster.Split
	factorisation
	// metric, if set, stands in for the factor, with all rows eliminated.
	metric      Metric
	filled      bool
	lost, steps int
	reached float64
 ridges [2]float64
 blamed int
	// norms weighs the entries of a residual, of which the first shared are the same in all processes.
	norms  []float64
	shared int
}

// Block is some rows of J.
type Block struct {
	Map *linear.Map
	// D is +Inf for a row that is left out, and Scale a typical 1/D.
	D, Scale []float64
	// B is the right-hand side and U the solution.
	B, U []float64

	// place is that of the rows in a vector of the system, and first their first unknown in the
	// factor. Rows that have none are eliminated, with the weights 1/(D + ridge).
	place, first int
	weights      []float64
}

// mostWork is the most multiply-adds for which a factor is preferred to conjugate gradients.
const mostWork = 5e11

// The ridges on the variables and on the equations, relative to their Scale.
var variableRidge, equationRidge = tune("RHO", 1e-11), tune("DELTA", 1e-10)

// Factor prepares solves.
func (s *Saddle) Factor(h form.Form, blocks []*Block) {
	s.h, s.blocks, s.metric = h, blocks, nil
	if s.layOut(); s.ridges[0] == 0 {
 s.ridges = [2]float64{variableRidge, equationRidge}
}
	unit := func(int) float64 { return 1 }
	if s.Effort == Precise && AffordsQR(len(s.On.Members), true) {
		if root := NewRoot(s.eliminated(variableRidge*variableRidge), s.On, unit); root != nil {
			root.errors, s.metric = make([]float64, root.K), root
			return
		}
	}
	if s.filled = s.filled || !s.factorise(); s.filled {
		const heavyRows = 2000
		iterative := NewIterative(s.eliminated(variableRidge), s.On, unit)
		iterative.includeRows(min(heavyRows, h.Dim/2))
		iterative.Tolerance, s.metric = tightResidual, iterative
	}
}

// factorise keeps the ridges as large as the last solve could remove, and as small as rounding
// allows, which depends on their product.
func (s *Saddle) factorise() bool {
	if s.steps > int(tune("STEPS", 2)) {
		s.ridges[s.blamed] = max(s.ridges[s.blamed]/tune("DOWN", 10), tune("MINB", 1e-20))
	}
	for s.lost = 0; ; s.lost++ {
		s.Reset(s.On, false)
		for _, term := range s.h.Terms {
			s.Add(term)
		}
		for _, b := range s.blocks {
			if b.Map.IsDiagonal() || s.IsBlock(b.Map) {
				s.Add(s.eliminate(b))
			} else {
				b.first = len(s.Diagonal)
				s.AddUnknowns(b.Map, s.regularised(b))
			}
		}
		if !s.analyse(mostWork) {
			return false
		}
		lost, _ := s.compute(s.ridge(s.ridges[0], s.stiffness(len(s.On.Members))), s.On.Watch)
		if lost == 0 || s.lost >= int(tune("TRIES", 4)) {
			return true
		}
		if other := 1 - s.blamed; s.ridges[other] < tune("MAXB", 1e-6) {
			s.ridges[other] *= tune("UP", 30)
		} else if s.ridges[s.blamed] < tune("MAXB", 1e-6) {
			s.ridges[s.blamed] *= tune("UP", 30)
		} else {
			return true
		}
	}
}

// ridge turns the members' diagonal into a share of it, or of their Scale if that is less.
func (s *Saddle) ridge(share float64, diagonal []float64) []float64 {
	for at, j := range s.On.Members {
		if !(diagonal[at] > 0 && diagonal[at] < s.Scale[j]) {
			diagonal[at] = s.Scale[j]
		}
		diagonal[at] *= share
	}
	return diagonal
}

// eliminated returns H + JᵀD⁻¹J with a ridge.
func (s *Saddle) eliminated(share float64) form.Form {
	total, ridge := form.Form{Dim: s.h.Dim, Terms: slices.Clone(s.h.Terms)}, make([]float64, s.h.Dim)
	for _, b := range s.blocks {
		total.Terms = append(total.Terms, s.eliminate(b))
	}
	s.On.Spread(ridge, s.ridge(share, s.On.Gather(total.Diagonal())))
	total.Terms = append(total.Terms, form.DiagonalTerm(ridge))
	return total
}

func (s *Saddle) Trace() string {
	return fmt.Sprintf("lost=%d steps=%d reached=%.0e ridges=%.0e", s.lost, s.steps, s.reached, s.ridges)
}

func tune(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return value
}

var ineq, accuracy = tune("INEQ", 1), tune("ACC", 1e-6)

// layOut puts the rows that are split last, and weighs the residuals: a row with a large D needs
// little accuracy.
func (s *Saddle) layOut() {
	s.norms = s.norms[:0]
	for _, scale := range s.Scale {
		s.norms = append(s.norms, 1/math.Sqrt(scale))
	}
	for _, split := range []bool{false, true} {
		s.shared = len(s.norms)
		for _, b := range s.blocks {
			if (b.Map.Split != nil) != split {
				continue
			}
			if b.place = len(s.norms); split {
				s.split = b.Map.Split
			}
			for i, scale := range b.Scale {
				s.norms = append(s.norms, math.Sqrt(scale)/(1+b.D[i]*scale))
			}
		}
	}
}

func (s *Saddle) regularised(b *Block) []float64 {
	b.weights = slices.Grow(b.weights[:0], len(b.D))[:len(b.D)]
	for i, d := range b.D {
		if b.weights[i] = d; d == 0 || b.first >= 0 {
			if d > 0 && s.ridges[1] <= equationRidge {
			b.weights[i] += ineq * s.ridges[1] / b.Scale[i]
			} else {
			b.weights[i] += s.ridges[1] / b.Scale[i]
			}
		}
	}
	return b.weights
}

func (s *Saddle) eliminate(b *Block) *form.Gram {
	b.first = -1
	for i, d := range s.regularised(b) {
		b.weights[i] = 1 / d
	}
	return &form.Gram{Map: b.Map, Weights: linear.Of(b.weights)}
}

func (b *Block) part(v []float64) []float64 { return v[b.place:][:len(b.D)] }

// precondition solves the regularised system.
func (s *Saddle) precondition(rhs []float64) []float64 {
	solution, a := make([]float64, len(rhs)), slices.Clone(rhs[:s.h.Dim])
	for _, b := range s.blocks {
		if b.first < 0 {
			linear.Of(b.weights).Multiply(b.part(solution), b.part(rhs), 0)
			b.Map.AddPull(a, linear.Of(b.part(solution)))
		}
	}
	unknowns := s.On.Gather(a)
	if s.metric != nil {
		unknowns = s.metric.Solve(form.All(len(unknowns)).Members, unknowns)
	} else {
		unknowns = append(unknowns, make([]float64, s.unknowns-len(unknowns))...)
		for _, b := range s.blocks {
			if b.first >= 0 {
				copy(unknowns[b.first:], b.part(rhs))
			}
		}
		s.factor.Solve(unknowns)
	}
	x := solution[:s.h.Dim]
	s.On.Spread(x, unknowns)
	for _, b := range s.blocks {
		if u := b.part(solution); b.first >= 0 {
			copy(u, unknowns[b.first:])
		} else {
			b.Map.Apply(u, x, linear.Vec{Scale: -1, Values: b.part(rhs)}, nil)
			linear.Of(b.weights).Multiply(u, u, 0)
		}
	}
	return solution
}

// mul returns the matrix times v.
func (s *Saddle) mul(v []float64) []float64 {
	product, x := make([]float64, len(v)), v[:s.h.Dim]
	s.h.Mul(product[:s.h.Dim], x)
	for _, b := range s.blocks {
		u, image := b.part(v), b.part(product)
		b.Map.AddPull(product, linear.Of(u))
		b.Map.Apply(image, x, linear.Vec{}, nil)
		for i, d := range b.D {
			if image[i] -= d * u[i]; math.IsInf(d, 1) {
				image[i] = 0
			}
		}
	}
	for j, at := range s.On.Position {
		if at < 0 {
			product[j] = 0
		}
	}
	return product
}

func (s *Saddle) dot(v, w []float64) float64 {
	return kernel.Dot(v[:s.shared], w) + s.split.SumOf(kernel.Dot(v[s.shared:], w[s.shared:]))
}

// Solve returns x and fills in each U. It takes steps of the generalised conjugate residual method
// until the residual is small, unless a rough solution will do and the last one needed none.
func (s *Saddle) Solve(a []float64, rough bool) []float64 {
	const mostSteps, leastProgress = 12, 0.8
	share := accuracy
	rhs := make([]float64, len(s.norms))
	s.On.Spread(rhs[:s.h.Dim], s.On.Gather(a))
	for _, b := range s.blocks {
		copy(b.part(rhs), b.B)
	}
	solution, norms := s.precondition(rhs), linear.Of(s.norms)
	if !rough || s.steps > 0 {
		residual := slices.Clone(rhs)
		kernel.Axpy(-1, s.mul(solution), residual)
		norms.Multiply(rhs, rhs, 0)
		norms.Multiply(residual, residual, 0)
		var steps, images [][]float64
		whole, left := s.dot(rhs, rhs), s.dot(residual, residual)
		if s.blamed = 0; 2*kernel.Dot(residual[:s.h.Dim], residual) < left {
			s.blamed = 1
		}
		for slow := 0; len(steps) < mostSteps && left > share*share*whole && slow < 2; {
			for i, norm := range s.norms {
				if rhs[i] = 0; norm > 0 {
					rhs[i] = residual[i] / norm
				}
			}
			step := s.precondition(rhs)
			image := s.mul(step)
			norms.Multiply(image, image, 0)
			for k, earlier := range images {
				along := s.dot(image, earlier)
				kernel.Axpy(-along, earlier, image)
				kernel.Axpy(-along, steps[k], step)
			}
			length := math.Sqrt(s.dot(image, image))
			along := s.dot(image, residual) / length
			// A step that gains next to nothing is mostly noise, magnified.
			if !(along*along > 1e-3*left) || math.IsInf(length, 0) {
				break
			}
			linear.Uniform(1/length).Multiply(image, image, 0)
			linear.Uniform(1/length).Multiply(step, step, 0)
			kernel.Axpy(along, step, solution)
			kernel.Axpy(-along, image, residual)
			before := left
			if steps, images, left = append(steps, step), append(images, image), s.dot(residual, residual); left > leastProgress*leastProgress*before {
				slow++
			}
		}
		s.steps, s.reached = len(steps), math.Sqrt(left/whole)
	}
	for _, b := range s.blocks {
		b.U = b.part(solution)
	}
	return solution[:s.h.Dim]
}
