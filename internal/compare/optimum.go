package compare

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/local-curvature/lcdc/solver"
)

const (
	// f* is sought this much more accurately than the methods must reach it.
	headroom          = 1e-4
	tightestTolerance = 1e-14
	// negligible is the share of the starting objective below which f* counts as 0.
	negligible = 1e-14
)

// NoOptimumError says that Auto found no f* to measure the methods against.
type NoOptimumError struct {
	Result *solver.Result
}

func (e *NoOptimumError) Error() string {
	first := fmt.Sprintf("there is no optimum to compare against: the method auto ends with the status %s", e.Result.Status)
	return strings.Join(append([]string{first}, e.Result.Notes...), "\n")
}

func newComparison(ctx context.Context, problem solver.Problem, options Options) (*Comparison, error) {
	start, err := solver.Solve(ctx, problem, solver.Settings{Tolerance: options.Tolerance, MaxIterations: -1})
	if err != nil {
		return nil, err
	}
	optimum, err := findOptimum(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	m, err := problem.Model()
	if err != nil {
		return nil, err
	}
	c := &Comparison{Optimum: optimum, Tolerance: options.Tolerance, WithoutFStar: options.WithoutFStar, unit: m.Sign, constrained: len(m.Constraints) > 0}
	constant := m.Objective(0)
	if size := math.Abs(optimum.Objective - constant); size > negligible*math.Abs(start.Objective-constant) {
		c.Relative, c.unit = true, m.Sign*size
	}
	return c, nil
}

// findOptimum settles for the methods' own tolerance if a tighter one is out of reach.
func findOptimum(ctx context.Context, problem solver.Problem, options Options) (result *solver.Result, err error) {
	tight := min(options.Tolerance, max(headroom*options.Tolerance, tightestTolerance))
	for _, tolerance := range []float64{tight, options.Tolerance} {
		settings := solver.Settings{Tolerance: tolerance, Progress: func(at solver.Iterate) { options.show(solver.Auto, at) }}
		switch result, err = solver.Solve(ctx, problem, settings); {
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case result.Status.Solved():
			return result, nil
		}
	}
	return nil, &NoOptimumError{result}
}
