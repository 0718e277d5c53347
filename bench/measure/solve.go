package main

import (
	"context"

	"github.com/local-curvature/lcdc/solver"
)

// timeSolve times compilation and solving together, at the default settings.
func timeSolve(w *workload, runs int) (any, error) {
	var result *solver.Result
	seconds, err := fastest(runs, func() error {
		problem, err := w.compile()
		if err == nil {
			result, err = solver.Solve(context.Background(), problem, solver.Settings{})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return map[string]any{
		"seconds": seconds, "status": result.Status, "iterations": result.Iterations, "passes": result.Passes, "x": result.X,
	}, nil
}
