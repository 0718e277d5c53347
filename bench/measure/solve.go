package main

import (
	"context"

	"github.com/local-curvature/lcdc/solver"
)

// solution adds up the solves of a path. Its X holds their points one after another.
type solution struct {
	Seconds    float64       `json:"seconds"`
	Status     solver.Status `json:"status"`
	Iterations int           `json:"iterations"`
	Passes     int           `json:"passes"`
	X          []float64     `json:"x"`
}

func (s *solution) add(result *solver.Result) {
	s.Iterations, s.Passes, s.X = s.Iterations+result.Iterations, s.Passes+result.Passes, append(s.X, result.X...)
	if result.Status != solver.Optimal {
		s.Status = result.Status
	}
}

// timeSolve times compilation and solving together, for each value of lambda in turn.
func timeSolve(w *workload, runs int) (any, error) {
	var results []*solver.Result
	seconds, err := fastest(runs, func() (err error) {
		results, err = w.solve()
		return err
	})
	total := solution{Seconds: seconds, Status: solver.Optimal}
	for _, result := range results {
		total.add(result)
	}
	return total, err
}

func (w *workload) solve() (results []*solver.Result, err error) {
	settings := solver.Settings{Tolerance: w.tolerance}
	if len(w.lambdas) > 1 {
		settings.Path = new(solver.Path)
	}
	problem, err := w.compile()
	for k := 1; err == nil; k++ {
		var result *solver.Result
		if result, err = solver.Solve(context.Background(), problem, settings); err != nil {
			break
		}
		if results = append(results, result); k >= len(w.lambdas) {
			break
		}
		problem, err = problem.With(map[string]any{"lambda": w.lambdas[k]})
	}
	return results, err
}
