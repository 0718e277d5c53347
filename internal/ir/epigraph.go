package ir

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Epigraph states s ≥ h(t) by rows and cones, or s ≤ h(t) for a concave h. They imply the domain
// of h. If each constant is a multiple of the Graph's One, it also states the perspective of h.
type Epigraph func(g Graph, t, s Expression, parameters []linear.Vec)

// Graph takes the variables, rows and cones of an Epigraph.
type Graph interface {
	// One is 1, or the divisor of a perspective.
	One() Expression
	// Entries returns new variables, one for each entry of t, and Values one for each of s.
	Entries() Expression
	Values() Expression
	// Total adds up the variables from Entries, with weights, over each group of a reduction.
	Total(weights linear.Vec, entries Expression) Expression
	// Spread gives each entry of t the value of its group, which is s or One, or comes from Values.
	Spread(values Expression) Expression
	// Below requires a ≤ b.
	Below(a, b Expression)
	// In requires the parts to lie in a cone, entry by entry.
	In(k cone.Cone, parts ...Expression)
	// Norm requires ‖tail‖₂ ≤ head for each group.
	Norm(head, tail Expression)
}

// Expression is a weighted sum of Linear nodes. A scalar is repeated for every entry.
type Expression []Term

// Plus returns e + other.
func (e Expression) Plus(other Expression) Expression { return slices.Concat(e, other) }

// Minus returns e − other.
func (e Expression) Minus(other Expression) Expression { return e.Plus(other.Scaled(-1)) }

// Scaled returns factor·e.
func (e Expression) Scaled(factor float64) Expression { return e.Times(linear.Uniform(factor)) }

// Times returns weights∘e.
func (e Expression) Times(weights linear.Vec) Expression {
	product := slices.Clone(e)
	for k := range product {
		product[k].Weight = product[k].Weight.Times(weights, nil)
	}
	return product
}
