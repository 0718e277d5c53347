package model

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Program is a problem in the form
//
//	minimise f(z) + Penalty(x) + Σᵢ max(Loᵢ·tᵢ(z), Hiᵢ·tᵢ(z)),   with some rows in cones,
//
// where z is x followed by auxiliary variables, each of which bounds a function. It has the
// optimum of the problem.
type Program struct {
	Dim int
	// Rows starts with the Model's constraints.
	Rows  []Rows
	Cones []Cones
	// Cost is the linear part of f.
	Cost *linear.Map
	// Quadratic says that f is, and that all rows are affine.
	Quadratic bool
	// Relaxed says that some cone is a little wider than the function it stands for, so that the program serves only for lower bounds.
	Relaxed bool
	// Terms counts the arguments of the functions in f and in the rows. Smoothed counts those
	// that still have kinks, which an evaluation must smooth.
	Terms, Smoothed int
	// Limited says that some function has a domain whose edge may be reached.
	Limited bool
	// Open returns an evaluator of f and the rows. An Original program also has one of the rows alone.
	Open, OpenRows func() Evaluator
	// Part returns evaluators of f without its Cost, and of some rows. It marks the variables
	// that they read.
	Part func(rows []int) (open func() Evaluator, reads []bool)
	// Pieces returns f without its Cost as a sum, and reports whether it is one of such pieces.
	Pieces func() ([]Piece, bool)
	// Augmented returns evaluators of f + Σᵢ max over Loᵢ ≤ v ≤ Hiᵢ of (v·tᵢ − (v − uᵢ)²/2ρᵢ + uᵢ²/2ρᵢ),
	// the augmented Lagrangian of a program without cones. Its best v is uᵢ + ρᵢtᵢ, clipped to the range.
	Augmented func(multipliers, stiffness [][]float64) (open func() Evaluator)
	// Extend returns the z in which each auxiliary variable equals its function at x.
	Extend func(ctx context.Context, x []float64) ([]float64, error)
}

// Piece is Σ Weights·t for affine rows t. If it is Squared, it is Σ Weights·t², or with a
// semidefinite Q, the one Weight times tᵀQt.
type Piece struct {
	Rows
	Weights linear.Vec
	Squared bool
	Q       *linear.Source
}

// Lifting says which functions a Program states by their epigraphs. Each does so for the kinks that
// rows describe and for 2-norms. The others stay functions, in f or in a curved row.
type Lifting int

const (
	// KinksOnly lifts no more than those.
	KinksOnly Lifting = iota
	// Conic also lifts the functions in constraints and those that would need smoothing, unless they
	// take far more rows of data than there are variables.
	Conic
	// AllConic lifts all that has an epigraph, but for the objective's own squares.
	AllConic
)

// Role says where rows come from.
type Role int

// A Definition ties an auxiliary variable to its function.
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
	// Map·z + Offset is the affine part of t, and OffsetError bounds the rounding of Offset.
	Map                 *linear.Map
	Offset, OffsetError linear.Vec
	// Order, if not 0, says that the rows are InCone as the triangle of a negative semidefinite matrix.
	Order int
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

// Cones require the −t of some Rows to lie in a cone.
type Cones struct {
	Cone cone.Cone
	// Parts are places in Program.Rows. Each entry of theirs gives one cone. If Groups is set, there
	// are two: each cone has an entry of the first, and then its group's entries of the second.
	// All entries of a single part make one cone.
	Parts  []int
	Groups *linear.Groups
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
	// Groups, if set, requires the changes in each group to sum to 0.
	Groups *linear.Groups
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
