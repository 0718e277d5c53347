// Package compare runs several methods on one problem, from the same start.
package compare

import (
	"cmp"
	"context"
	"math"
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
	// Optimum is the result of Auto at a tight tolerance. Its objective serves as f*.
	Optimum *solver.Result
	// Relative says that errors are divided by |f*| without its constant terms, as the
	// tolerance is. They are absolute where that is 0.
	Relative bool
	// Tolerance and WithoutFStar are those that the methods ran with.
	Tolerance    float64
	WithoutFStar bool
	Runs         []Run

	// unit divides an objective's distance from f*, and is negative for `maximize`.
	unit        float64
	constrained bool
}

// Run is the outcome of one method.
type Run struct {
	Method solver.Method
	// Result is nil if the method cannot take the problem, and Refusal then says why.
	Result  *solver.Result
	Refusal error
	Seconds float64
	// Error is that of the best point.
	Error float64
	Trace []Sample
}

// Sample is one iterate.
type Sample struct {
	Iteration      int
	Seconds, Error float64
}

// Methods finds f* and then runs each method. If the context ends or a method fails, it
// returns the runs so far beside the error.
func Methods(ctx context.Context, problem solver.Problem, options Options) (*Comparison, error) {
	options.Tolerance = cmp.Or(options.Tolerance, 1e-8)
	if options.Methods == nil {
		options.Methods = solver.Methods()
	}
	c, err := newComparison(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	for _, method := range options.Methods {
		run, err := c.run(ctx, problem, method, options)
		c.Runs = append(c.Runs, run)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return c, err
		}
	}
	return c, nil
}

func (c *Comparison) run(ctx context.Context, problem solver.Problem, method solver.Method, options Options) (Run, error) {
	if options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.Timeout)
		defer cancel()
	}
	run := Run{Method: method}
	settings := c.settings(method, options)
	settings.Progress = func(at solver.Iterate) {
		run.Trace = append(run.Trace, Sample{at.Iteration, at.Elapsed.Seconds(), c.errorOf(at.Objective)})
		options.show(method, at)
	}
	started := time.Now()
	result, err := solver.Solve(ctx, problem, settings)
	if result == nil {
		run.Refusal = err
		return run, nil
	}
	run.Result, run.Seconds, run.Error = result, time.Since(started).Seconds(), c.errorOf(result.Objective)
	return run, err
}

func (c *Comparison) settings(method solver.Method, options Options) solver.Settings {
	settings := solver.Settings{Method: method, Tolerance: options.Tolerance, MaxIterations: options.MaxIterations}
	if method != solver.Auto && !options.WithoutFStar {
		settings.FStar = &c.Optimum.Objective
	}
	if method == solver.LCD1 || method == solver.GD {
		settings.LC = options.LC
	}
	return settings
}

// errorOf is 0 where rounding puts an objective beyond f*. Under constraints, an iterate that
// breaks them may lie far beyond it.
func (c *Comparison) errorOf(objective float64) float64 {
	if c.constrained {
		return math.Abs((objective - c.Optimum.Objective) / c.unit)
	}
	return math.Max(0, (objective-c.Optimum.Objective)/c.unit)
}

func (o *Options) show(method solver.Method, at solver.Iterate) {
	if o.Progress != nil {
		o.Progress(method, at)
	}
}
