package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// class is a set of two properties: an affine function has both, and an unknown one neither.
type class uint8

const (
	convex class = 1 << iota
	concave
	affine        = convex | concave
	unknown class = 0
)

func (c class) is(other class) bool { return c&other == other }

func (c class) negated() class { return c>>1 | c&convex<<1 }

func (c class) String() string {
	return [...]string{"not known to be convex or concave", "convex", "concave", "affine"}[c]
}

// weighted returns the class of w·f for weights in a range.
func (c class) weighted(weights atom.Interval) class {
	switch {
	case weights.Lo >= 0:
		return c
	case weights.Hi <= 0:
		return c.negated()
	}
	return unknown
}

// node is an expression in normal form with what is known about each of its entries.
// Builders take and return Linear nodes.
type node struct {
	ir.Node
	properties
	// source is the expression that first gave rise to the node.
	source *tree.Node
	rule   string
	// fault says why the class is unknown, where the node itself is to blame.
	fault   *fault
	repeats *repetition
	// order is the Sequence of a RiskSum.
	order *selection

	// For an atom:
	header    *atom.Header
	curve     *atom.Curve
	reduction *atom.Reduction
	facts     atom.Facts
	ranges    []atom.Interval // of the parameters
	edges     []edge
	// leastEigenvalue is that of a matrix that the function's domain requires to be definite.
	leastEigenvalue *node
	// ruledBy is the rule whose mapping a Choice has, if any.
	ruledBy *rule
}

type properties struct {
	class class
	span  atom.Interval
	// absolute says that the node plus lift is absolutely convex.
	absolute bool
	lift     float64
	// degree, if not 0, is a p for which the p-th root is convex; and absolutely convex, if
	// absoluteRoot is set.
	degree       float64
	absoluteRoot bool

	curved  bool // C may be other than 0
	varying bool // C depends on x
	inexact bool // C is not the Hessian
	rough   bool // something below is smoothed
	limited bool // something below has a domain
	// marginal says that the node's matrix is semidefinite only up to rounding, so that spans
	// above it are no proven bounds.
	marginal bool
}

// inherit takes over what holds for a node if it holds for any part.
func (p *properties) inherit(part *node) {
	p.curved, p.varying, p.inexact = p.curved || part.curved, p.varying || part.varying, p.inexact || part.inexact
	p.rough, p.limited = p.rough || part.rough, p.limited || part.limited
}

func (p *properties) absolutelyConvex() bool { return p.absolute && p.lift <= 0 }

func (n *node) isConstant() bool { return n.IsAffine() && len(n.Map.Blocks) == 0 }

func bounds(v linear.Vec, extent linear.Extent) atom.Interval {
	lo, hi := v.Bounds(extent.Split)
	return atom.Interval{Lo: lo, Hi: hi}
}

// times lets 0 win over infinity.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

func product(a, b atom.Interval) atom.Interval {
	p, q, r, s := times(a.Lo, b.Lo), times(a.Lo, b.Hi), times(a.Hi, b.Lo), times(a.Hi, b.Hi)
	return atom.Interval{Lo: min(p, q, r, s), Hi: max(p, q, r, s)}
}

func plus(a, b atom.Interval) atom.Interval { return atom.Interval{Lo: a.Lo + b.Lo, Hi: a.Hi + b.Hi} }

func point(value float64) atom.Interval { return atom.Interval{Lo: value, Hi: value} }

// nearly reports whether two numbers differ by no more than a few roundings.
func nearly(a, b float64) bool { return math.Abs(a-b) <= 8*linear.Unit*math.Abs(a) }

// mapped applies f to every entry.
func mapped(v linear.Vec, f func(float64) float64) linear.Vec {
	if v.IsUniform() {
		return linear.Uniform(f(v.Scale))
	}
	values := make([]float64, len(v.Values))
	for i := range values {
		values[i] = f(v.At(i))
	}
	return linear.Of(values)
}

// quotient returns a/b, with 0/0 = 0.
func quotient(a, b linear.Vec) linear.Vec {
	if b.IsUniform() {
		return linear.Vec{Scale: a.Scale / b.Scale, Values: a.Values}
	}
	values := make([]float64, len(b.Values))
	for i := range values {
		if a.At(i) != 0 {
			values[i] = a.At(i) / b.At(i)
		}
	}
	return linear.Of(values)
}
