package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
)

// newComparison finds f*, and the unit of errors.
func newComparison(ctx context.Context, problem Problem, settings CompareSettings) (*Comparison, error) {
	// asZero is the share of the starting objective below which f* counts as 0.
	const asZero = 1e-14
	start, err := Solve(ctx, problem, Settings{Tolerance: settings.Tolerance, MaxIterations: -1})
	if err != nil {
		return nil, err
	}
	optimum, err := findOptimum(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	if !optimum.Status.Solved() {
		first := fmt.Sprintf("there is no optimum to compare against: the method auto ends with the status %s", optimum.Status)
		return &Comparison{Optimum: optimum}, errors.New(strings.Join(append([]string{first}, optimum.Notes...), "\n"))
	}
	m, err := problem.Model()
	if err != nil {
		return nil, err
	}
	c := &Comparison{Optimum: optimum, unit: m.Sign, constrained: len(m.Constraints) > 0}
	constant := m.Objective(0)
	if size := math.Abs(optimum.Objective - constant); size > asZero*math.Abs(start.Objective-constant) {
		c.Relative, c.unit = true, m.Sign*size
	}
	return c, nil
}

// findOptimum settles for the methods' own tolerance if a tighter one is out of reach.
func findOptimum(ctx context.Context, problem Problem, settings CompareSettings) (result *Result, err error) {
	// f* is sought this much more accurately than the methods must reach it.
	const headroom, tightest = 1e-4, 1e-14
	tight := min(settings.Tolerance, max(headroom*settings.Tolerance, tightest))
	for _, tolerance := range []float64{tight, settings.Tolerance} {
		result, err = Solve(ctx, problem, Settings{Tolerance: tolerance, Progress: func(at Iterate) { settings.show(Auto, at) }})
		switch {
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case result.Status.Solved():
			return result, nil
		}
	}
	return result, nil
}
