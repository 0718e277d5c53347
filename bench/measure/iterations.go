package main

import (
	"context"
	"errors"
	"math"

	"github.com/local-curvature/lcdc/solver"
)

// timeIterations returns the seconds that an iteration of each of the paper's methods takes,
// given f*. The methods take turns, so that a slow spell of the machine hits them alike.
func timeIterations(w *workload, runs int) (any, error) {
	problem, err := w.compile()
	if err != nil {
		return nil, err
	}
	optimum, err := solver.Solve(context.Background(), problem, solver.Settings{Tolerance: 1e-12})
	if err != nil {
		return nil, err
	}
	seconds := map[solver.Method]float64{}
	for run := range runs {
		for _, method := range []solver.Method{solver.Polyak, solver.LCD2, solver.LCD3} {
			each, err := secondsPerIteration(problem, method, optimum.Objective)
			if err != nil {
				return nil, err
			}
			if run == 0 || each < seconds[method] {
				seconds[method] = each
			}
		}
	}
	return seconds, nil
}

// secondsPerIteration leaves out the start, and the last iteration with its final checks.
func secondsPerIteration(problem solver.Problem, method solver.Method, fstar float64) (float64, error) {
	const iterations = 41
	var times []float64
	_, err := solver.Solve(context.Background(), problem, solver.Settings{
		Method: method, FStar: &fstar, MaxIterations: iterations,
		Progress: func(at solver.Iterate) { times = append(times, at.Elapsed.Seconds()) },
	})
	timed := len(times) - 2
	if err != nil || timed < 1 {
		return math.NaN(), errors.Join(err, errors.New(string(method)+" took too few iterations to time"))
	}
	return (times[timed] - times[0]) / float64(timed), nil
}
