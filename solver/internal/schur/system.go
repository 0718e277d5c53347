// Package schur solves the linear system of a step where some cones have a cone.Operator for their block of D.
// It eliminates the rows of those cones, and leaves the rest to package kkt with a dense Schur complement.
//
// Each cone takes the side with fewer unknowns. On that of the variables, AᵀH⁻¹A joins their Hessian, as for a
// matrix inequality in a few variables. On that of the equations, the variables that are rows of the cone go too,
// and E·H·Eᵀ joins the D of the rows E that read them, as for a matrix variable under a few constraints.
// The cone's other rows stay among those, which also suits a small cone that reads many variables.
package schur

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// Cone covers the rows [First, End). Their D is the Operator's H, with the entry of D in the first of them as its floor.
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
	// softening is set for good once a solve has fallen far short.
	softening float64
	// rows lists those of the cliques, and norms weighs the residuals of the inner variables and then of those rows.
	rows  []int32
	norms []float64
	arena linear.Arena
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
		e.factor(s.inner.J, values.D[e.First], values.RowScale[e.First], s.softening)
		s.outer.On.Watch.Check()
	}
	for _, e := range s.cones {
		if e.onEquations() {
			e.prepareRows(&s.values)
		}
	}
	s.inner.Factor(s.values)
	s.weighEquations()
}

func sameCliques(a, b []kkt.Clique) bool {
	return slices.EqualFunc(a, b, func(a, b kkt.Clique) bool { return a.OfRows == b.OfRows && slices.Equal(a.Members, b.Members) })
}
