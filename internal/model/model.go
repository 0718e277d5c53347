// Package model is the contract between problems and solvers.
package model

import (
	"context"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// Model is the problem of minimising F(x) = f(x) + Penalty(x), where f is what an Evaluator
// computes. The user's objective is Sign·(F + Constant). A Model is immutable.
type Model struct {
	Dim       int
	Variables []Variable
	Sign      float64
	Constant  float64
	Penalty   *Penalty // nil without bounds and separable kinks
	// Group, which may be nil, finds the result of Grouped once.
	Group func() *Model
	// Floor is a proven lower bound on f, and so on F, or −Inf.
	Floor float64

	// Program returns the problem as rows with multipliers, with KinksOnly lifted. It is nil if f
	// is known by its values alone, and so are Lift and Original.
	Program func() *Program
	Lift    func(Lifting) *Program
	// Original returns f, the constraints and the domains as they were written, on x.
	Original func() *Program
	// Obstacle, if not empty, says what keeps the paper's methods from this problem.
	Obstacle string
	// Kink, if not empty, names one in f on which the optimum is likely to lie.
	Kink string
	// FixedCurvature says that C does not depend on x, and Quadratic that it is the Hessian.
	FixedCurvature, Quadratic bool
	// Assumes names the extensions, or the caller, whose claims the lower bound rests on.
	Assumes []string

	// Constants returns L_C and the smoothness constant of F, each +Inf if none is known.
	// SmoothConstants returns those of f.
	Constants, SmoothConstants func() (lc, smoothness float64)
	// Open returns an evaluator for one goroutine.
	Open func() Evaluator
	// Interior lists problems that are 0 wherever the arguments of functions with a domain lie
	// inside it by the margin. Each is finite where those before it are 0.
	Interior []func(margin float64) *Model
	// Definite says that one of those arguments is a matrix, which must be definite.
	Definite bool
	// Feasibility returns the problem of minimising the weighted violations of the constraints.
	Feasibility func(weights [][]float64) *Model
	// Screened returns the problem with fewer rows, or nil if the term is no plain sum of kinks. Its
	// constant term is rounded by at most the given amount.
	Screened func(Screen) (reduced *Model, rounding float64)
	// Constraints name or place the constraints other than bounds, for messages.
	Constraints []string
	// Duals, if not nil, finds the prices of the named constraints, given the multiplier u of
	// each entry of the Constraints and that of each variable's bounds. The Lagrangian is
	// F + Σ u·t, with t = x − limit for a bound: so u is negative at a lower one.
	// It fills the given map and its slices, and may overwrite the multipliers of the bounds.
	Duals func(prices map[string][]float64, constraints [][]float64, bounds []float64)
	// Ties comes with Duals. It returns the positions (from 1) in the named bounds that bind at x together with
	// another bound of the same variable.
	Ties func(x []float64) map[string][]int
	// Entries returns, for each constraint by its name or else its text, the positions (from 1) at
	// which such multipliers are not 0.
	Entries func(constraints [][]float64, bounds []float64, namedOnly bool) map[string][]int
	// Standings, if not nil, measures each constraint at x, in all processes together. It is nil
	// if there are only bounds without names.
	Standings func(x []float64) ([]Standing, error)
	// Vary, if not nil, returns the problem with some names left to change.
	Vary func(names []string) (Family, error)

	// Split is not nil if several processes solve the problem together.
	Split *cluster.Split
}

// Variable names a stretch of x.
type Variable struct {
	Name           string
	Offset, Length int
	// Symmetric says that the stretch holds the triangle of a matrix.
	Symmetric bool
}

// Values returns all entries of the variable. Unless it is Symmetric, they share the memory of x.
func (v Variable) Values(x []float64) []float64 {
	stretch := x[v.Offset : v.Offset+v.Length : v.Offset+v.Length]
	if v.Symmetric {
		return spectral.Whole(stretch)
	}
	return stretch
}

// Objective converts a value of F to the user's objective.
func (m *Model) Objective(value float64) float64 { return m.Sign*(value+m.Constant) + 0 }

// Interrupted returns the context's error once any process has seen one, in all of them.
func (m *Model) Interrupted(ctx context.Context) error {
	state := 0.0
	switch ctx.Err() {
	case context.DeadlineExceeded:
		state = 1
	case context.Canceled:
		state = 2
	}
	return [...]error{nil, context.DeadlineExceeded, context.Canceled}[int(m.Split.MaxOf(state))]
}

// Need says what to compute beside the value, and how.
type Need struct {
	Gradient, Hessian, Curvature, Damping bool
	// Smoothing, if positive, replaces each kink by a smooth function below it, so that F falls
	// by about this much for each entry.
	Smoothing float64
	// Multipliers, for the evaluators of a Program, add Σuᵢtᵢ over its rows to f.
	Multipliers [][]float64
	// Losses, with Hessian, asks for those of the Point.
	Losses bool
	// Sizes asks for the Size of the rows.
	Sizes bool
	// Budget, if positive, asks for the Rooms that suit a proof with that bound on G.
	Budget float64
	// Precise carries twice the digits through products with the data, at ten times the cost.
	Precise bool
	// Grain, with Precise, adds to Error what rounding x itself to float64 may do.
	Grain bool
	// Radius, if not nil, adds to the errors what moving each variable by so much may do.
	Radius []float64
	// Folded allows quadratic terms to be computed from their Gram matrices alone.
	Folded bool
	// Bounded asks for the error bounds of such terms, which are wider than those from the data.
	Bounded bool
	// Sieve, if set, allows wide errors in the entries of the gradient that its kinks absorb anyway.
	// That takes a copy of the data, which only many evaluations repay.
	Sieve *Penalty
}

// Point is x with what has been computed there. It owns the memory of its matrices.
type Point struct {
	X []float64
	// Value is not finite outside the domain; the other fields then mean nothing.
	Value    float64
	Gradient []float64
	// Error bounds what rounding does to Value and to the lower bound at X, given that the
	// bound is also widened by Margin. GradientError bounds that of each entry of Gradient.
	Error         float64
	GradientError []float64
	// Approximate says that folding was used without Bounded, or without bounds, so that those here do not hold.
	Approximate bool
	// Damping is a metric of about |h′(t)/t| for each loss h, to steer where h″ vanishes.
	Hessian, Curvature, Damping form.Form
	// Losses holds the terms of f that are losses on data, and are not quadratic.
	Losses []Loss
	// Rows holds the rows of a Program.
	Rows []RowValues
	// Rooms hold together with Curvature, which then is not the calculus's C.
	Rooms []Room

	Arena linear.Arena
}

// Loss is a term Σ wᵢ·h(tᵢ), with t = Map·x + b.
type Loss struct {
	Map *linear.Map
	// Second holds the weights of the term's Hessian, and Slope·Second.Scale those of its gradient.
	T, Slope []float64
	Second   linear.Vec
	// Ramp holds the c of a term Σ ½cᵢ·pos(tᵢ)², and is 0 for other losses.
	Ramp linear.Vec
	// SlopeAlong, which may be nil, returns the derivative by s of the term at T + s·change.
	SlopeAlong func(change []float64, s float64) float64
}

// Margin is the share by which a proof widens ½gᵀC⁻¹g. An error δ in the argument of a loss
// turns that bound G into at most (√G + √(½cδ²))² ≤ (1 + Margin)·G + (1 + 1/Margin)·½cδ².
const Margin = 0.01

// NewPoint returns the origin, not yet evaluated.
func NewPoint(dim int) *Point {
	return &Point{X: linear.Make(dim), Gradient: linear.Make(dim), GradientError: linear.Make(dim)}
}

// Evaluator computes f. Its errors are those of user code, such as a plugin.
type Evaluator interface {
	Evaluate(ctx context.Context, p *Point, need Need) error
	// Passes counts the evaluations that read the data.
	Passes() int
}

// Grouped returns the same F with its 2-norms of variables in the Penalty, or nil if it has none.
func (m *Model) Grouped() *Model {
	if m.Group == nil {
		return nil
	}
	return m.Group()
}
