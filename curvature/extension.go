package curvature

import (
	"context"

	"github.com/local-curvature/lcdc/autodiff"
)

// Facts are what the author of a function h(t) claims about it, for all t and all allowed
// parameters. The zero value claims nothing. Proofs rest on these claims.
type Facts struct {
	Convex bool
	// Increasing and Decreasing allow flat stretches.
	Increasing, Decreasing bool
	Nonnegative            bool
	// AbsolutelyConvex claims h(s) ≥ |h(t) + h′(t)(s − t)|, which implies Convex and Nonnegative.
	AbsolutelyConvex bool
	// Smoothness is an upper bound on h″, or 0 if none is claimed.
	Smoothness float64
	// Concave is for a loss. Smoothness then bounds −h″.
	Concave bool
	// LeastAtZero claims that a loss of one argument does not rise below 0, and does not fall above.
	LeastAtZero bool
}

// Parameter is a constant argument of a loss: a scalar, or a vector with a value for each row.
type Parameter struct {
	Name string
	// Min and Max are the allowed values, inclusive. If both are 0, any value is allowed.
	Min, Max float64
	// Index marks a parameter of a Rowwise loss that is a position in the row, counted from 1.
	Index bool
}

// Argument is an argument of a loss that may depend on the variables.
type Argument struct {
	Name string
	// Min and Max are the ends of its domain, as expressions in the parameters such as "0" or "-1/xi".
	// An empty one sets no limit. The loss is called only between them, and may be infinite or NaN at them.
	Min, Max string
	// Increasing and Decreasing are claims about this argument alone.
	Increasing, Decreasing bool
}

// Loss adds the elementwise function Name(t, parameters…) to the language. It must be
// differentiable but for its Kinks, and defined for every t in its domain. Its functions are called from several goroutines.
type Loss struct {
	Name, Doc  string
	Parameters []Parameter
	Facts      Facts
	// Formula computes h(t); dual numbers supply its derivatives.
	Formula func(t autodiff.Dual, parameters []float64) autodiff.Dual
	// Curvature, which may be nil, is a c(t) ≥ 0 such that for all s
	//
	//	h(s) ≥ h(t) + h′(t)(s − t) + ½c(t)(s − t)².
	//
	// This is a global lower bound, and seldom the second derivative.
	Curvature func(t float64, parameters []float64) float64
	// Vectorized, if set, is called on long vectors in place of Formula and Curvature.
	Vectorized func(ctx context.Context, batch *Batch) error
	// HasCurvature says that Vectorized fills Batch.Curvature.
	HasCurvature bool

	// Kinks lists where the slope jumps, as expressions in the parameters such as "0" or "-eps".
	// A loss with kinks has one argument, and its Curvature is not used.
	Kinks []string
	// Arguments, if set, stand in place of t. One gives t a domain. With several, the loss is
	// Name(arguments…, parameters…), and has a JointFormula or Vectorized.
	Arguments []Argument
	// Rowwise makes it a loss of each row of a matrix, with a JointFormula or Vectorized. At most
	// one of the Arguments then describes all the entries.
	Rowwise bool
	// JointFormula computes h from the arguments, or from a row. It must be differentiable, and
	// Convex or Concave speak of all the arguments together.
	JointFormula func(t []autodiff.Dual, parameters []float64) autodiff.Dual
}

// Rule teaches the calculus facts about an expression made of existing functions.
type Rule struct {
	Name, Doc string
	// Pattern is an elementwise expression in t, such as "exp(t) + exp(-t)".
	Pattern string
	Facts   Facts
	// Curvature, which may be nil, is the pattern's c(t), as in [Loss].
	Curvature func(t float64) float64
	// Vectorized, if set, is called in place of Curvature and fills Batch.Curvature alone.
	Vectorized func(ctx context.Context, batch *Batch) error

	// Parameters are names in the Pattern that match scalar constants. A rule that has any gives
	// its c(t) by Vectorized.
	Parameters []Parameter
	// With Diagonal or RankOne, t is a vector and the Pattern a convex scalar, as "norm(t, p)^2".
	// Each gets the whole vector as Batch.T, and fills Batch.Curvature with a vector c. The claim is
	// that C = diag(c), or C = c·cᵀ, is a lower curvature at t. Of the Facts, only Smoothness counts.
	Diagonal, RankOne func(ctx context.Context, batch *Batch) error
}

// Batch is one call of a function on many arguments.
type Batch struct {
	T []float64
	// Parameters[k] has one entry, or one for each entry of T.
	Parameters [][]float64
	// The outputs are h, h′, h″ and c. Each is as long as T, or nil if it is not wanted.
	Value, Slope, Second, Curvature []float64
	// Width is 0 except for a loss of several arguments or of a row. T and Slope then have Width
	// entries for each row, Second has the Width² of its Hessian, and Value and Parameters have one.
	Width int
}

// Extension is a named set of losses and rules. The same value can be served as a plugin or
// passed to the compiler in-process.
type Extension struct {
	// Name appears in derivations, and in results whose proof rests on the extension. In-process,
	// it also answers a problem's `plugin "name"`.
	Name   string
	Losses []Loss
	Rules  []Rule
}

// ExtensionError says that an extension is malformed, gave a NaN, or breaks one of its claims.
type ExtensionError struct {
	Extension string
	// Message says what is wrong, with a counterexample where there is one.
	Message string
}

// Error names the extension and says what is wrong.
func (e *ExtensionError) Error() string { return "plugin " + e.Extension + ": " + e.Message }
