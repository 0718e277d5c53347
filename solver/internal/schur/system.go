// Package schur solves the linear system of a step where some cones have a cone.Operator for their block of D.
// It eliminates the rows of those cones, and leaves the rest to package kkt with a dense Schur complement.
//
// Each cone takes the side with fewer unknowns. On that of the variables, AᵀH⁻¹A joins their Hessian, as for a
// matrix inequality in a few variables. On that of the equations, the variables that are rows of the cone go too,
// and E·H·Eᵀ joins the D of the rows E that read them, as for a matrix variable under a few constraints.
package schur

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// Cone covers the rows [First, End). Their D is the Operator's H, times the entry of D in the first of them.
type Cone struct {
	cone.Operator
	First, End int
}

func (k *Cone) of(v []float64) []float64 { return v[k.First:k.End] }

// System is used as a kkt.System is.
type System struct {
	outer kkt.Structure
	cones []*elimination
	// inner has the rows of outer, and then those that stand for terms of the Hessian.
	inner  *kkt.System
	values kkt.Values
	// hessian is nil unless some cone is on the side of the equations.
	hessian *hessian
	planned bool
	arena   linear.Arena
}

// New allocates little, but raises a refusal if the cones cannot fit. The first Factor chooses their sides.
func New(structure kkt.Structure, cones []Cone) *System {
	s, floats := &System{outer: structure}, 0.0
	for _, k := range cones {
		s.cones = append(s.cones, &elimination{Cone: k})
		floats += k.Floats()
	}
	memory.Expect(8 * floats)
	return s
}

// Factor prepares solves.
func (s *System) Factor(values kkt.Values) {
	if !s.planned || s.hessian != nil && !values.Unchanged {
		s.plan(values)
	}
	s.values = values
	if s.hessian != nil {
		s.hessian.extend(&s.values, s.outer.J, s.inner.J)
	}
	for k := range s.inner.Cliques {
		clear(s.inner.Cliques[k].Values)
	}
	for _, e := range s.cones {
		e.factor(s.inner.J, values.D[e.First])
		s.outer.On.Watch.Check()
	}
	for _, e := range s.cones {
		if e.onEquations() {
			e.prepareRows(&s.values)
		}
	}
	s.inner.Factor(s.values)
}

// solution holds x and u, and H·u in the rows of the cones.
type solution struct{ x, u, image []float64 }

func (s *System) newSolution() solution {
	rows := len(s.values.D)
	return solution{s.arena.Zeros(s.outer.J.Width), s.arena.Zeros(rows), s.arena.Zeros(rows)}
}

// Solve replaces a by x, and b by u. It subtracts H·u from the cones' entries of slacks.
//
// Products with an Operator round differently from its Schur complement, by more the nearer the iterate is to the
// boundary. So the solution is refined on the residual of the whole system.
func (s *System) Solve(a, b, slacks []float64, rough bool) {
	const mostRefinements, accuracy, enoughGain = 3, 1e-6, 0.25
	s.arena.Reset()
	rhs, found := s.newSolution(), s.newSolution()
	copy(rhs.x, a)
	copy(rhs.u, b)
	copy(found.x, a)
	copy(found.u, b)
	s.solveOnce(found, rough)
	if !rough {
		goal := s.values.Accuracy
		if goal == math.Inf(1) {
			goal = accuracy * s.norm(rhs)
		}
		residual := s.newSolution()
		left := s.residual(residual, found, rhs)
		for k := 0; k < mostRefinements && left > goal; k++ {
			next := residual
			s.solveOnce(next, false)
			next.add(found)
			residual = s.newSolution()
			before := left
			if left = s.residual(residual, next, rhs); left < before {
				found = next
			}
			if !(left < enoughGain*before) {
				break
			}
		}
	}
	copy(a, found.x)
	copy(b, found.u)
	for _, e := range s.cones {
		kernel.Axpy(-1, e.of(found.image), e.of(slacks))
		if e.isLeftOut {
			clear(e.of(b))
		}
	}
}

func (v solution) add(other solution) {
	kernel.Axpy(1, other.x, v.x)
	kernel.Axpy(1, other.u, v.u)
	kernel.Axpy(1, other.image, v.image)
}

// solveOnce replaces the right-hand side in v.x and v.u by the solution.
func (s *System) solveOnce(v solution, rough bool) {
	for _, e := range s.cones {
		e.keep(v)
	}
	for _, e := range s.cones {
		e.reduce(v)
	}
	s.inner.Solve(v.x, v.u, rough)
	for _, e := range s.cones {
		e.recover(v)
	}
}

// residual sets that of the equations that the Schur complements enter, and returns its norm. The others hold by
// construction, or are the inner system's affair.
func (s *System) residual(dst, v, rhs solution) float64 {
	j, values := s.inner.J, &s.values
	form.Form{Dim: j.Width, Terms: values.Form.Terms}.Mul(dst.x, v.x)
	j.AddMulT(dst.x, v.u)
	for _, b := range values.Blocks {
		b.Map.AddPull(dst.x, linear.Of(v.u[b.First:][:b.Map.N]))
	}
	for k, at := range s.inner.On.Position {
		dst.x[k] = rhs.x[k] - dst.x[k] - values.Diagonal[k]*v.x[k]
		if at < 0 {
			dst.x[k] = 0
		}
	}
	for _, c := range s.inner.Cliques {
		for k := 0; k < len(c.Members) && c.OfRows; k++ {
			if i := int(c.Members[k]); values.D[i] < math.Inf(1) {
				dst.u[i] = rhs.u[i] - j.Dot(i, v.x) + values.D[i]*v.u[i] + v.image[i]
			}
		}
	}
	return s.norm(dst)
}

// norm weighs a right-hand side as package kkt does.
func (s *System) norm(v solution) float64 {
	shared := 0.0
	for _, j := range s.outer.On.Members {
		shared += v.x[j] * v.x[j] / s.values.Scale[j]
	}
	for i, entry := range v.u {
		if entry != 0 && (i >= len(s.outer.Absent) || !s.outer.Absent[i]) {
			size := entry / (1 + s.values.D[i]*s.values.RowScale[i])
			shared += size * size * s.values.RowScale[i]
		}
	}
	return math.Sqrt(shared)
}

func sameCliques(a, b []kkt.Clique) bool {
	return slices.EqualFunc(a, b, func(a, b kkt.Clique) bool { return a.OfRows == b.OfRows && slices.Equal(a.Members, b.Members) })
}
