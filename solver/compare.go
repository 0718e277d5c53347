package solver

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// CompareSettings control a comparison. The zero value runs every built-in method at its defaults.
type CompareSettings struct {
	// Methods holds the settings of each run, which may have a Stepper.
	Methods []Settings
	// Tolerance is that of the runs that set none. The default is 1e-8.
	Tolerance float64
	// Timeout, if positive, limits each run.
	Timeout time.Duration
	// WithoutFStar keeps f* from the methods. Otherwise all but Auto get it, unless they have their own.
	WithoutFStar bool
	// Progress, if set, sees every iterate, including those of Auto's search for f*.
	Progress func(Method, Iterate)
}

// Comparison is the outcome of [Compare].
type Comparison struct {
	// Optimum is the result of Auto at a tight tolerance. Its objective serves as f*.
	Optimum *Result
	// Relative says that errors are divided by |f*| without its constant terms, as the
	// tolerance is. They are absolute where that is 0.
	Relative bool
	Runs     []MethodRun

	// unit divides an objective's distance from f*, and is negative for `maximize`.
	unit        float64
	constrained bool
}

// MethodRun is the outcome of one method in a comparison.
type MethodRun struct {
	Method Method
	// Result is nil if the method cannot take the problem or its settings, and Refusal then says why.
	Result  *Result
	Refusal error
	Seconds float64
	// Error is the distance of the best objective from f*.
	Error float64
	Trace []TracePoint
}

// TracePoint is one iterate of a [MethodRun].
type TracePoint struct {
	Iteration, Passes int
	Seconds, Error    float64
}

// Compare finds f* and then runs each method. If the context ends or a method fails, it returns
// the runs so far beside the error. If there is no f*, the comparison has only its Optimum, whose
// status says why, and comes with an error.
func Compare(ctx context.Context, problem Problem, settings CompareSettings) (c *Comparison, err error) {
	defer diagnose.Catch(&err)
	settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance)
	if settings.Methods == nil {
		for _, method := range Methods() {
			settings.Methods = append(settings.Methods, Settings{Method: method})
		}
	}
	if c, err = newComparison(ctx, problem, settings); err != nil {
		return c, err
	}
	for _, method := range settings.Methods {
		run, err := c.run(ctx, problem, method, settings)
		c.Runs = append(c.Runs, run)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return c, err
		}
	}
	return c, nil
}

func (c *Comparison) run(ctx context.Context, problem Problem, method Settings, all CompareSettings) (MethodRun, error) {
	if all.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, all.Timeout)
		defer cancel()
	}
	run := MethodRun{Method: method.name()}
	method.Tolerance = cmp.Or(method.Tolerance, all.Tolerance)
	if run.Method != Auto && method.FStar == nil && !all.WithoutFStar {
		method.FStar = &c.Optimum.Objective
	}
	own := method.Progress
	method.Progress = func(at Iterate) {
		run.Trace = append(run.Trace, TracePoint{at.Iteration, at.Passes, at.Elapsed.Seconds(), c.errorOf(at.Objective)})
		all.show(run.Method, at)
		if own != nil {
			own(at)
		}
	}
	started := time.Now()
	result, err := Solve(ctx, problem, method)
	if result == nil {
		run.Refusal = err
		return run, nil
	}
	run.Result, run.Seconds, run.Error = result, time.Since(started).Seconds(), c.errorOf(result.Objective)
	return run, err
}

// errorOf is 0 where rounding puts an objective beyond f*. Under constraints, an iterate that
// breaks them may lie far beyond it.
func (c *Comparison) errorOf(objective float64) float64 {
	if c.constrained {
		return math.Abs((objective - c.Optimum.Objective) / c.unit)
	}
	return math.Max(0, (objective-c.Optimum.Objective)/c.unit)
}

func (s *CompareSettings) show(method Method, at Iterate) {
	if s.Progress != nil {
		s.Progress(method, at)
	}
}
