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
}

// Parameter is a constant argument of a loss: a scalar, or a vector with a value for each row.
type Parameter struct {
	Name string
	// Min and Max are the allowed values, inclusive. If both are 0, any value is allowed.
	Min, Max float64
}

// Loss adds the elementwise function Name(t, parameters…) to the language. It must be
// differentiable, and defined for every t. Its functions are called from several goroutines.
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
}

// Batch is one call of a function on many arguments.
type Batch struct {
	T []float64
	// Parameters[k] has one entry, or one for each entry of T.
	Parameters [][]float64
	// The outputs are h, h′, h″ and c. Each is as long as T, or nil if it is not wanted.
	Value, Slope, Second, Curvature []float64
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
