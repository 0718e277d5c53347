// Package compare runs solver.Compare on built-in methods, and makes tables and charts of the outcome.
package compare

import (
	"cmp"
	"context"
	"time"

	"github.com/local-curvature/lcdc/solver"
)

// Options control a comparison. The zero value runs every method at the solver's defaults.
type Options struct {
	Methods []solver.Method
	// Tolerance, MaxIterations and LC are those of [solver.Settings].
	Tolerance     float64
	MaxIterations int
	LC            *float64
	// Timeout, if positive, limits each method.
	Timeout time.Duration
	// WithoutFStar keeps f* from the methods, as it is when they are used in earnest.
	WithoutFStar bool
	// Progress, if set, sees every iterate, including those of the search for f*.
	Progress func(solver.Method, solver.Iterate)
}

// Comparison is the outcome of all methods.
type Comparison struct {
	*solver.Comparison
	// Tolerance and WithoutFStar are those that the methods ran with.
	Tolerance    float64
	WithoutFStar bool
}

// NoOptimumError says that Auto found no f* to measure the methods against.
type NoOptimumError struct {
	error
	Result *solver.Result
}

// Methods finds f* and then runs each method. If the context ends or a method fails, it
// returns the runs so far beside the error.
func Methods(ctx context.Context, problem solver.Problem, options Options) (*Comparison, error) {
	if options.Methods == nil {
		options.Methods = solver.Methods()
	}
	settings := solver.CompareSettings{
		Methods: []solver.Settings{}, Tolerance: cmp.Or(options.Tolerance, 1e-8),
		Timeout: options.Timeout, WithoutFStar: options.WithoutFStar, Progress: options.Progress,
	}
	for _, method := range options.Methods {
		one := solver.Settings{Method: method, MaxIterations: options.MaxIterations}
		if method == solver.LCD1 || method == solver.GD {
			one.LC = options.LC
		}
		settings.Methods = append(settings.Methods, one)
	}
	c, err := solver.Compare(ctx, problem, settings)
	switch {
	case c == nil:
		return nil, err
	case !c.Optimum.Status.Solved():
		return nil, &NoOptimumError{err, c.Optimum}
	}
	return &Comparison{c, settings.Tolerance, settings.WithoutFStar}, err
}
