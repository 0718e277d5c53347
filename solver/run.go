package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

var infinity = math.Inf(1)

// solve is a run with the caller's settings.
type solve struct {
	*run.Run
	settings Settings
}

// outcome is the verifier's verdict, with the positions of the prices that the method has found not to be unique.
type outcome struct {
	verify.Verdict
	notUnique map[string][]int
}

func newSolve(ctx context.Context, m *model.Model, settings Settings) solve {
	r, started := run.New(ctx, m, run.Limits{Tolerance: settings.Tolerance, MaxIterations: settings.MaxIterations}), time.Now()
	if settings.Progress != nil {
		r.Progress = func(x []float64, value, gradientNorm, gap float64) {
			settings.Progress(Iterate{
				Iteration: r.Iterations, X: x, Objective: m.Objective(value), GradientNorm: gradientNorm, Gap: gap,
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
		s.interruptibly(func() { status = Status(method(s)) })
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
	var verdict outcome
	if err == nil {
		verdict, err = s.judge(run.Status(status))
	} else {
		verdict = s.unverified(status)
	}
	if (s.Context.Err() != nil || s.Split != nil) && errors.Is(err, context.Canceled) {
		stop := Interrupted
		if status == TimeLimit || errors.Is(s.Context.Err(), context.DeadlineExceeded) {
			stop = TimeLimit
		}
		verdict, err = s.unverified(stop), nil
	}
	return s.result(verdict), err
}

// judge has the verifier decide on a claim. It has a moment longer than the context allows.
func (s solve) judge(claim run.Status) (verdict outcome, err error) {
	verdict.Verdict = verify.Verdict{Status: run.Status(Failed), Gap: infinity}
	if !claim.Solved() && claim != run.Unbounded && claim != run.Infeasible {
		verdict.Status = claim
	}
	defer diagnose.Catch(&err)
	ctx := s.Context
	later, release := withGrace(ctx)
	defer release()
	s.Context = later
	defer func() { s.Context = ctx }()
	s.interruptibly(func() { verdict = s.verify(claim) })
	return verdict, nil
}

// unverified is the verdict of a solve that has failed, or whose verification was cut short. The best point was
// measured when it was kept.
func (s solve) unverified(status Status) outcome {
	verdict := outcome{Verdict: verify.Verdict{Status: run.Status(status), Gap: infinity}}
	if s.Lower > -infinity {
		verdict.Gap = s.GapOf(s.Best)
	}
	return verdict
}

func (s solve) verify(claim run.Status) (verdict outcome) {
	if s.Best.Approximate {
		s.Best = s.Measure(s.Best.X, nil)
	}
	if s.Latest != nil && !claim.Solved() && claim != run.Infeasible && claim != run.Unbounded {
		s.Consider(s.Measure(s.Latest(), nil), false)
	}
	if claim == run.Stalled && s.Ray != nil && s.Feasible(s.Best) {
		claim = run.Unbounded
	}
	verdict = s.judgeBesidePrices(claim)
	switch {
	case claim.Solved() && s.GapOf(s.Best) > s.Allowed() && s.atEdgeOfRange():
		verdict.Status = run.Stalled
		s.Note("the objective is too close to the limits of float64 to judge the result; multiply it by a constant that brings it near 1")
	case claim == run.Infeasible:
		certainty := "this is proven"
		if s.LeastViolation <= 0 {
			certainty = "this is not proven, but holds to within the rounding of the coefficients that were multiplied out"
		}
		s.Note(cmp.Or(verdict.Doubt, "no point meets all constraints ("+certainty+")") + "; the conflict lies in: " + abridgedNames(s.ConflictNames))
	case verdict.Doubt != "":
		s.Note(verdict.Doubt)
	}
	return verdict
}

// judgeBesidePrices has another core find the prices that are not unique. Ranks take the two in turn.
func (s solve) judgeBesidePrices(claim run.Status) (verdict outcome) {
	judge := func() { verdict.Verdict = s.Verifier.Judge(claim, &s.Evidence) }
	if !claim.Solved() || s.NotUnique == nil {
		judge()
		return verdict
	}
	tasks := [...]func(){judge, func() { verdict.notUnique = s.NotUnique() }}
	if s.Split == nil {
		parallel.For(len(tasks), func(k int) { tasks[k]() })
		return verdict
	}
	for _, task := range tasks {
		task()
	}
	return verdict
}

func abridgedNames(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(slices.Clip(names[:most]), fmt.Sprintf("%d more", len(names)-most))
	}
	return strings.Join(names, "; ")
}

// atEdgeOfRange reports whether F is so small or large that its curvature may under- or overflow.
func (s solve) atEdgeOfRange() bool {
	size := max(math.Abs(s.Origin.Value), math.Abs(s.Best.Value))
	return 0 < size && size < 1e-260 || math.Abs(s.Best.Value) > 1e260
}

func (s solve) result(verdict outcome) *Result {
	result := &Result{
		Status: Status(verdict.Status), Method: s.settings.Method, X: s.Best.X, Objective: s.Objective(s.Best.Value), TwoSided: verdict.TwoSided,
		Violation: s.Best.Violation, Assumes: slices.Clone(s.Assumes), Iterations: s.Iterations, Passes: s.Passes(), Notes: s.Notes,
	}
	result.Gap, result.Variables = verdict.Gap+2*linear.Unit*math.Abs(result.Objective), s.byVariable(result.X)
	switch {
	case result.Status == Infeasible:
		result.Conflict = s.Conflict
	case result.Status == Unbounded:
		result.Ray = s.byVariable(s.Ray)
	case result.Status.Solved() && s.Duals != nil && s.BoundMultipliers != nil:
		result.Duals = map[string][]float64{}
		s.Duals(result.Duals, s.Multipliers, s.BoundMultipliers)
		result.NotUnique = s.withTies(verdict.notUnique)
	}
	return result
}

// withTies joins what the method found to the bounds that tie. It is nil if there are none.
func (s solve) withTies(found map[string][]int) map[string][]int {
	marks := s.Ties(s.Best.X)
	for name, positions := range found {
		marks[name] = append(marks[name], positions...)
	}
	for name, positions := range marks {
		slices.Sort(positions)
		marks[name] = slices.Compact(positions)
	}
	if len(marks) == 0 {
		return nil
	}
	return marks
}

func (s solve) byVariable(x []float64) map[string][]float64 {
	for j := range x {
		x[j] += 0 // no −0
	}
	parts := map[string][]float64{}
	for _, v := range s.Variables {
		parts[v.Name] = v.Values(x)
	}
	return parts
}
