package system

import (
	"math"
	"slices"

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
// whatever the rank of J, and removes the ridges again by a few Krylov steps.
type Saddle struct {
	// On holds the variables that may move.
	On *form.Subset
	// Scale is a typical diagonal of H + JᵀD⁻¹J, which gives the ridge and the norms their units.
	Scale []float64
	// Proximal holds the shares of the Scales that are added to the two diagonals for good.
	Proximal [2]float64
	// Effort is Precise to solve small systems by QR.
	Effort Effort
	// Accuracy is a residual to reach, even if that is a smaller share of the right-hand side than usual.
	Accuracy float64
	// Errors bounds the rounding of a.
	Errors []float64

	h      form.Form
	blocks []*Block
	factorisation
	// metric, if set, stands in for the factor, with all rows eliminated.
	metric Metric
	// filled says that the factor was found to be too large.
	filled bool

	// ridges are relative to the Scales of the variables and of the rows. The last solve took steps
	// to remove them, and blamed the one that left the larger residual.
	ridges        [2]float64
	steps, blamed int
	// noisy says that rounding left more than the ridges.
	noisy bool
	// added is the ridge on each variable.
	added []float64

	// norms weighs the entries of a residual, of which the first shared are the same in all processes.
	norms  []float64
	shared int
	split  *cluster.Split
	arena  linear.Arena
}

// Block is some rows of J.
type Block struct {
	Map *linear.Map
	// D is +Inf for a row that is left out, and Scale a typical 1/D.
	D, Scale []float64
	// Unlimited says that the multipliers may grow without end.
	Unlimited bool
	// B is the right-hand side, and U the solution until the next solve.
	B, U []float64

	// place is that of the rows in a vector of the system, and first their first unknown in the
	// factor. Rows that have none are eliminated, with the weights 1/D.
	place, first int
	weights      []float64
}

func (b *Block) part(v []float64) []float64 { return v[b.place:][:len(b.D)] }

const (
	// mostWork is the most multiply-adds for which a factor is preferred to conjugate gradients.
	mostWork = 1e11
	// inexactStep is the share of the residual that they may leave.
	inexactStep = 3e-2
	// noiseRidge is the share of a diagonal entry that its rounding may hide.
	noiseRidge = 4e-15
	// The ridges start with a product that rounding seldom spoils, and stay within these limits.
	variableRidge, rowRidge, leastRidge, largestRidge = 1e-8, 1e-8, 1e-20, 1e-6
)

// Factor prepares solves.
func (s *Saddle) Factor(h form.Form, blocks []*Block) {
	s.h, s.blocks, s.metric = h, blocks, nil
	byQR := s.Effort == Precise && AffordsQR(len(s.On.Members), true)
	if !byQR { // which finds the directions that need it, and leaves them out
		s.h.Terms = append(slices.Clip(h.Terms), form.DiagonalTerm(s.Scale).Scaled(s.Proximal[0]))
	}
	for _, b := range blocks {
		for i := 0; b.Unlimited && i < len(b.D); i++ {
			b.D[i] += s.Proximal[1] / b.Scale[i]
		}
	}
	if s.layOut(); s.ridges[0] == 0 {
		s.ridges, s.added = [2]float64{variableRidge, rowRidge}, make([]float64, len(s.On.Members))
	}
	unit := func(int) float64 { return 1 }
	if byQR {
		if root := NewRoot(s.eliminated(0), s.On, unit); root != nil {
			root.errors, s.metric = s.On.Gather(s.Errors), root
			return
		}
	}
	if s.filled = s.filled || !s.factorise(); s.filled {
		// Only the weights of the blocks' rows spread without limit.
		const mostHeavy = 2000
		iterative, heavy := NewIterative(s.eliminated(variableRidge), s.On, unit), 0
		for _, b := range blocks {
			if !b.Map.IsDiagonal() {
				heavy += b.Map.Total()
			}
		}
		if heavy > 0 {
			iterative.includeRows(min(heavy, mostHeavy, h.Dim/2))
		}
		iterative.Tolerance, s.metric = inexactStep, iterative
	}
}

// factorise lowers a ridge that took steps to remove, and raises the other while rounding loses pivots.
func (s *Saddle) factorise() bool {
	const mostTries, down = 5, 10
	if s.steps > 0 && !s.noisy {
		s.ridges[s.blamed] = max(s.ridges[s.blamed]/down, leastRidge)
	}
	for range mostTries {
		if s.assemble(); !s.analyse(mostWork) {
			return false
		}
		s.added = s.ridge(s.ridges[0], s.stiffness(s.added))
		kernel.Axpy(noiseRidge, s.Diagonal[:len(s.added)], s.added)
		if lost, _ := s.compute(s.added, s.On.Watch); lost == 0 || !s.raise() {
			break
		}
	}
	return true
}

// raise makes a ridge larger, if it can: by preference the one that is easier to remove.
func (s *Saddle) raise() bool {
	const up = 30
	for _, k := range []int{1 - s.blamed, s.blamed} {
		if s.ridges[k] < largestRidge {
			s.ridges[k] *= up
			return true
		}
	}
	return false
}

func (s *Saddle) assemble() {
	if s.Reset(s.On, false); s.unknowns == 0 {
		s.foresee()
	}
	for _, term := range s.h.Terms {
		s.Add(term)
	}
	for _, b := range s.blocks {
		if !s.hasUnknowns(b) {
			s.Add(s.eliminate(b))
			continue
		}
		b.first, b.weights = len(s.Diagonal), slices.Grow(b.weights[:0], len(b.D))[:len(b.D)]
		for i, d := range b.D {
			b.weights[i] = d + s.ridges[1]/b.Scale[i]
		}
		s.AddUnknowns(b.Map, b.weights)
	}
}

func (s *Saddle) hasUnknowns(b *Block) bool { return !b.Map.IsDiagonal() && !s.IsBlock(b.Map) }

func (s *Saddle) foresee() {
	var maps []*linear.Map
	for _, b := range s.blocks {
		if s.hasUnknowns(b) {
			maps = append(maps, b.Map)
		}
	}
	s.Foresee(s.h, maps)
}

// eliminate returns JᵀD⁻¹J.
func (s *Saddle) eliminate(b *Block) *form.Gram {
	b.first, b.weights = -1, slices.Grow(b.weights[:0], len(b.D))[:len(b.D)]
	for i, d := range b.D {
		if b.Unlimited {
			d += s.ridges[1] / b.Scale[i]
		}
		b.weights[i] = 1 / d
	}
	return &form.Gram{Map: b.Map, Weights: linear.Of(b.weights)}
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

// layOut puts the rows that are split last, and weighs the residuals: a row with a large D needs
// little accuracy.
func (s *Saddle) layOut() {
	s.norms = s.norms[:0]
	for j, scale := range s.Scale {
		if s.norms = append(s.norms, 1/math.Sqrt(scale)); s.On.Position[j] < 0 {
			s.norms[j] = 0
		}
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
			s.norms = slices.Grow(s.norms, len(b.D))[:b.place+len(b.D)]
			for i, scale := range b.Scale {
				s.norms[b.place+i] = math.Sqrt(scale) / (1 + b.D[i]*scale)
			}
		}
	}
}
