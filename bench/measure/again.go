package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// timeAgain times one solve of a prepared problem, as the mean over the rows of the array that changes.
// The first row only starts each run.
func timeAgain(w *workload, runs int) (any, error) {
	series, ok := w.values[w.changing].(*mat.Dense)
	if !ok || series.RawMatrix().Rows < 2 {
		return nil, fmt.Errorf("-changing must name an array of several rows, not %q", w.changing)
	}
	w.values[w.changing] = series.RawRowView(0)
	problem, err := w.compile()
	if err != nil {
		return nil, err
	}
	prepared, err := solver.Prepare(problem, solver.Settings{Tolerance: w.tolerance}, w.changing)
	if err != nil {
		return nil, err
	}
	total, rows := solution{Status: solver.Optimal}, series.RawMatrix().Rows
	solveRows := func(lo, hi int) error {
		total.Iterations, total.Passes, total.X = 0, 0, total.X[:0]
		for k := lo; k < hi; k++ {
			if err := prepared.Set(w.changing, series.RawRowView(k)); err != nil {
				return err
			}
			result, err := prepared.Solve(context.Background())
			if err != nil {
				return err
			}
			total.add(result)
		}
		return nil
	}
	seconds, err := fastestAfter(runs, func() error { return solveRows(0, 1) }, func() error { return solveRows(1, rows) })
	total.Seconds = seconds / float64(rows-1)
	return total, err
}
