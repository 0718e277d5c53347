package sweep

import (
	"context"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// Walk solves the points of a grid in their order. Each run of the last parameter is one
// solver.Prepared, which begins where the run before it began.
type Walk struct {
	grid     Grid
	problem  *dsl.Problem
	settings solver.Settings
	prepared *solver.Prepared
	// startsRun says that the present point does.
	startsRun bool
}

// NewWalk takes the problem at the first point, and the settings of its solve.
func NewWalk(g Grid, problem *dsl.Problem, settings solver.Settings) *Walk {
	return &Walk{grid: g, problem: problem, settings: settings}
}

// MoveTo makes point k the present one, and returns the problem there.
func (w *Walk) MoveTo(k int) (*dsl.Problem, error) {
	last := w.grid[max(len(w.grid)-1, 0):]
	w.startsRun = k%last.Len() == 0
	var err error
	if w.startsRun && k > 0 {
		w.problem, err = w.problem.With(w.grid.Set(k))
	}
	if w.startsRun && err == nil {
		w.prepared, err = solver.Prepare(w.problem, w.settings, last.Names()...)
	}
	if w.startsRun || err != nil {
		return w.problem, err
	}
	if err := w.prepared.Set(last[0].Name, w.grid.Value(k, len(w.grid)-1)); err != nil {
		return nil, err
	}
	problem, err := w.prepared.Problem()
	if err != nil {
		return nil, err
	}
	return problem.(*dsl.Problem), nil
}

// Solve solves at the present point. The result stays valid.
func (w *Walk) Solve(ctx context.Context) (*solver.Result, error) {
	result, err := w.prepared.Solve(ctx)
	if result == nil {
		return nil, err
	}
	result = result.Clone()
	if w.startsRun && IsGoodStart(result.Status) {
		w.settings.Start = result.X
	}
	return result, err
}

// IsGoodStart is false for a point that may have run away.
func IsGoodStart(status solver.Status) bool {
	return status.Solved() || status == solver.IterationLimit
}
