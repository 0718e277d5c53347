// Package atom holds the functions of the language. An atom is a formula and the facts
// that are true of it; the calculus draws all conclusions.
package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
)

// None is the value of a limit that does not exist or is not known.
var None = math.Inf(1)

// Interval is a closed range of numbers, whose ends may be infinite.
type Interval struct{ Lo, Hi float64 }

// Frequent ranges.
var (
	Reals       = Interval{-None, None}
	Nonnegative = Interval{0, None}
	Nonpositive = Interval{-None, 0}
)

// Monotone says where a function rises and falls. Flat stretches count as either.
type Monotone int

// A Valley falls up to 0 and rises from there.
const (
	Unordered Monotone = iota
	Increasing
	Decreasing
	Valley
)

// Facts hold for a function h, in each entry of its argument.
type Facts struct {
	Convex, Concave bool
	Monotone        Monotone
	Even            bool // h(−t) = h(t)
	Range           Interval
	Positive        bool // the domain is t > 0, and t = 0 if h is finite there

	// Absolute says that h + Lift is absolutely convex.
	Absolute bool
	Lift     float64
	// Rectifies says that h(t) = max(t, 0), which keeps absolute convexity.
	Rectifies bool
	// Translates says that adding c to every entry adds c to a reduction.
	Translates bool
	// Homogeneous says that h(c·t) = c·h(t) for c ≥ 0. Support implies it.
	Homogeneous bool
	// Degree, if not 0, is a p for which h^(1/p) is convex, and absolutely convex if h is Even.
	Degree float64

	// Curved says that the lower curvature c is not 0; Second is h″ if that is constant.
	Curved bool
	Second float64
	// Tilt, if not 0, is the slope at 0, from which the secants that damp a step are taken.
	Tilt float64
	// Strict marks strict convexity or concavity, and Flat a stretch on which h is constant.
	Strict, Flat bool
	// Rough opts into smoothing, for a kink or an unbounded h″ at 0. Support says that h is
	// the largest of some linear functions.
	Rough, Support bool

	// Ranks marks the sum of as many of the largest entries as the parameter says.
	Ranks bool

	Limits Limits
}

// Limits are upper bounds, or None.
type Limits struct {
	Slope      float64 // on ‖∇h‖
	Smoothness float64 // on ‖∇²h‖
	Excess     float64 // L_C: what the upper bound needs beyond c
	Bend       float64 // on |h|·‖∇²h‖
}

// Unlimited claims no bound.
var Unlimited = Limits{None, None, None, None}

// Parameter is a constant argument, with the values that it may have.
type Parameter struct {
	Name    string
	Allowed Interval
	// Above excludes Allowed.Lo itself.
	Above bool
	// Default, if not 0, makes the parameter optional.
	Default float64
	// Index marks a position, from 1, in the row that a loss takes.
	Index bool
}

// Allows reports whether the parameter may take every value in a range.
func (p Parameter) Allows(values Interval) bool {
	return values.Lo >= p.Allowed.Lo && values.Hi <= p.Allowed.Hi && (!p.Above || values.Lo > p.Allowed.Lo)
}

// Header is what all atoms have.
type Header struct {
	Name, Doc  string
	Parameters []Parameter
	// Facts returns what holds for all parameters in the given ranges.
	Facts func(parameters []Interval) Facts
	// Symbol writes c as a number times a formula in the argument t, for derivations.
	Symbol func(t string, parameters []Interval) (factor float64, formula string)
	// Epigraph, which may be nil, states the function by rows and cones.
	Epigraph ir.Epigraph
	// Origin names the extension that added the atom, if any.
	Origin string
}

func always(facts Facts) func([]Interval) Facts {
	return func([]Interval) Facts { return facts }
}
