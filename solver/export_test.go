package solver

import (
	"context"

	"github.com/local-curvature/lcdc/solver/internal/run"
)

// SolveByAuto is Solve, and also returns the route that served.
func SolveByAuto(ctx context.Context, problem Problem, settings Settings) (*Result, run.Route, error) {
	m, err := modelOf(problem)
	if err != nil {
		return nil, run.Direct, err
	}
	if err := settings.complete(m); err != nil {
		return nil, run.Direct, err
	}
	s := newSolve(ctx, m, settings)
	result, err := s.execute(func(s solve) run.Status { return s.dispatch(rowsOf(problem)) })
	return result, s.Route, err
}
