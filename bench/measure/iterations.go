package main

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/local-curvature/lcdc/solver"
)

const timedIterations = 40

// timeIterations returns the mean seconds of an iteration of the methods that aim at f*.
// Every run takes the same steps, so each step counts with its best time. The methods take
// turns, so that a slow spell of the machine hits them alike.
func timeIterations(w *workload, runs int) (any, error) {
	problem, err := w.compile()
	if err != nil {
		return nil, err
	}
	optimum, err := solver.Solve(context.Background(), problem, solver.Settings{Tolerance: 1e-12})
	if err != nil {
		return nil, err
	}
	best, means := map[solver.Method][]float64{}, map[solver.Method]float64{}
	for range runs {
		for _, method := range []solver.Method{solver.Polyak, solver.LCD2, solver.LCD3} {
			seconds, err := iterationTimes(problem, method, optimum.Objective)
			if err != nil {
				return nil, err
			}
			for k, earlier := range best[method] {
				seconds[k] = min(seconds[k], earlier)
			}
			best[method], means[method] = seconds, stat.Mean(seconds, nil)
		}
	}
	return means, nil
}

func iterationTimes(problem solver.Problem, method solver.Method, fstar float64) (seconds []float64, err error) {
	var previous time.Duration
	_, err = solver.Solve(context.Background(), problem, solver.Settings{
		Method: method, FStar: &fstar, MaxIterations: timedIterations,
		Progress: func(at solver.Iterate) {
			if at.Iteration > 0 {
				seconds = append(seconds, (at.Elapsed - previous).Seconds())
			}
			previous = at.Elapsed
		},
	})
	if err == nil && len(seconds) != timedIterations {
		err = fmt.Errorf("%s ended after %d iterations, too few to time", method, len(seconds))
	}
	return seconds, err
}
