package solver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

var infinity = math.Inf(1)

// solve is a run with the caller's settings.
type solve struct {
	*run.Run
	settings Settings
}

func newSolve(ctx context.Context, m *model.Model, settings Settings) solve {
	r, started := run.New(ctx, m, run.Limits{Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations}), time.Now()
	if settings.Progress != nil {
		r.Progress = func(value, gradientNorm, gap float64) {
			settings.Progress(Iterate{
				Iteration: r.Iterations, Objective: m.Objective(value), GradientNorm: gradientNorm, Gap: gap,
				Passes: r.Passes(), Elapsed: time.Since(started), Best: r.Best.X, BestObjective: m.Objective(r.Best.Value),
			})
		}
	}
	return solve{r, settings}
}

// execute runs a method, which raises the errors of user code and of the context.
func (s solve) execute(method func(solve) run.Status) (*Result, error) {
	var status Status
	err := func() (err error) {
		defer diagnose.Catch(&err)
		status = Status(method(s))
		s.Split.CheckSame(s.Best.X, s.Best.Value, s.Lower)
		return nil
	}()
	var broken *run.BrokenClaim
	switch stopped := s.Context.Err() != nil || s.Split != nil; {
	case err == nil:
	case stopped && errors.Is(err, context.DeadlineExceeded):
		status, err = TimeLimit, nil
	case stopped && errors.Is(err, context.Canceled):
		status, err = Interrupted, nil
	case errors.As(err, &broken):
		status, s.Lower, err = Failed, -infinity, (*BoundError)(broken)
	case errors.Is(err, cluster.ErrDrift):
		status, s.Lower = Failed, -infinity
	default:
		status = Failed
	}
	if s.Best.X == nil {
		return nil, cmp.Or(err, s.Context.Err())
	}
	if status.Solved() && s.GapOf(s.Best) > s.Allowed() && s.atEdgeOfRange() {
		status = Stalled
		s.Note("the objective is too close to the limits of float64 to judge the result; multiply it by a constant that brings it near 1")
	}
	if s.Best.Approximate && err == nil {
		if err = s.refresh(); s.Context.Err() != nil && errors.Is(err, context.Canceled) {
			err = nil
		}
	}
	return s.result(status), err
}

// atEdgeOfRange reports whether F is so small or large that its curvature may under- or overflow.
func (s solve) atEdgeOfRange() bool {
	size := max(math.Abs(s.Origin.Value), math.Abs(s.Best.Value))
	return 0 < size && size < 1e-260 || math.Abs(s.Best.Value) > 1e260
}

// refresh computes the best point's value from the data.
func (s solve) refresh() error {
	p := run.PointAt(s.Best.X)
	if err := s.Evaluator.Evaluate(context.WithoutCancel(s.Context), p, model.Need{}); err != nil {
		return err
	}
	s.Best = s.RecordOf(p)
	return nil
}

func (s solve) result(status Status) *Result {
	result := &Result{
		Status: status, Method: s.settings.Method, X: s.Best.X, Objective: s.Objective(s.Best.Value), Gap: infinity,
		Violation: s.Best.Violation, Variables: map[string][]float64{}, Assumes: slices.Clone(s.Assumes),
		Iterations: s.Iterations, Passes: s.Passes(), Notes: s.Notes,
	}
	for j := range result.X {
		result.X[j] += 0 // no −0
	}
	for _, v := range s.Variables {
		result.Variables[v.Name] = result.X[v.Offset : v.Offset+v.Length : v.Offset+v.Length]
	}
	// The floor alone proves something only when it is reached.
	if s.Lower > -infinity || status == Optimal {
		result.Gap = s.GapOf(s.Best) + 2*linear.Unit*math.Abs(result.Objective)
	}
	if status.Solved() && s.Duals != nil && s.BoundMultipliers != nil {
		result.Duals = s.Duals(s.Multipliers, s.BoundMultipliers)
	}
	return result
}
