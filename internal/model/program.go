package model

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Program is a problem in the form
//
//	minimise f(z) + Penalty(x) + Σᵢ max(Loᵢ·tᵢ(z), Hiᵢ·tᵢ(z)),   with some rows in cones,
//
// where z is x followed by auxiliary variables, each of which bounds a kink that lies inside
// another function. It has the optimum of the problem.
type Program struct {
	Dim int
	// Rows starts with the Model's constraints, which its domains follow.
	Rows  []Rows
	Cones []Cones
	// Quadratic says that f is, and that all rows are affine.
	Quadratic bool
	// Terms counts the arguments of the functions in f and in the rows. Smoothed counts those
	// that still have kinks, which an evaluation must smooth.
	Terms, Smoothed int
	// Limited says that some function has a domain whose edge may be reached.
	Limited bool
	// Open returns an evaluator of f and the rows.
	Open func() Evaluator
	// OpenOriginal returns an evaluator of the Model's f, constraints and domains, on x.
	OpenOriginal func() Evaluator
	// Extend returns the z in which each auxiliary variable equals its kink at x.
	Extend func(ctx context.Context, x []float64) ([]float64, error)
}

// Role says where rows come from.
type Role int

// A Definition ties an auxiliary variable to its kink.
const (
	Constraint Role = iota
	Domain
	Kink
	Definition
	InCone
)

// Rows are functions t whose multipliers lie between Lo and Hi: t ≤ 0 has [0, ∞], t = 0 has
// [−∞, ∞], and |t| has [−1, 1]. A row with Lo = Hi = 0 is absent. A row that is not affine
// is convex, and has Lo = 0.
type Rows struct {
	linear.Extent
	Lo, Hi linear.Vec
	Role   Role
	Affine bool
	// Of is the number of the constraint, or for a Kink that of the term of the objective.
	Of int
}

// Violation is how far t lies where row i forbids it.
func (r *Rows) Violation(i int, t float64) float64 {
	if t > 0 && math.IsInf(r.Hi.At(i), 1) || t < 0 && math.IsInf(r.Lo.At(i), -1) {
		return math.Abs(t)
	}
	return 0
}

// Cones require ‖tail‖₂ ≤ head for each group. The multipliers (−σ, u) need ‖u‖₂ ≤ σ.
type Cones struct {
	// Head and Tail are places in Program.Rows.
	Head, Tail int
	Groups     *linear.Groups
}

// Screen says what to keep of the kinks that make up one term of the objective.
type Screen struct {
	Term int
	// Kept lists the rows that stay kinks, and Weight multiplies them.
	Kept   []int
	Weight float64
	// Slopes, if not nil, adds Σ Slopesᵢ·tᵢ over all rows.
	Slopes []float64
}

// RowValues are Rows at a point.
type RowValues struct {
	// Error bounds the rounding of each T, and Size is the sum of the magnitudes of its terms.
	T, Error, Size []float64
	Jacobian       *linear.Map
}

// Room says how the slopes of some rows may change. The tangent of row i stays a lower bound
// when its slope changes by |δ| ≤ Widthᵢ and it is lowered by δ²/(2·Curvatureᵢ) + |δ|·Offsetᵢ.
type Room struct {
	Map                      *linear.Map
	Width, Curvature, Offset linear.Vec
	// Groups, if set, requires the changes in each group to sum to 0, each times its Lean if
	// there is one.
	Groups *linear.Groups
	Lean   []float64
	// Nested says that Map is a computed Jacobian, and that each Width is at most half of the
	// slope with which the row entered the gradient.
	Nested bool
}

// Sampler is an Evaluator that finds rooms without evaluating f again.
type Sampler interface {
	// SampleRooms returns the rooms at x of about the given number of rows of each loss on data,
	// and the Budget that they suit, which depends on their count. They hold together with the
	// diagonal terms of the calculus's C, and are valid until the next call.
	SampleRooms(ctx context.Context, x []float64, rows int, budget func(rows int) float64) ([]Room, float64, error)
}

// Unlimited is a Width or Curvature that sets no limit.
var Unlimited = linear.Uniform(math.Inf(1))
