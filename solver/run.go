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
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

var infinity = math.Inf(1)

// run is what all methods share: the best point, the best proof, the limits and the reports.
// Its values are those of F, the objective to minimise without its constant.
type run struct {
	*model.Model
	Settings
	ctx       context.Context
	evaluator model.Evaluator
	prover    prover
	started   time.Time

	iterations   int
	origin, best record
	// lower is the best proven lower bound from the curvature.
	lower float64
	// negligible is an absolute gap that is good enough, where F* is 0.
	negligible float64
	notes      []string
}

// record is a point with its value and the bound on that value's rounding error.
type record struct {
	x            []float64
	value, doubt float64
	approximate  bool
}

func newRun(ctx context.Context, m *model.Model, settings Settings) *run {
	r := &run{Model: m, Settings: settings, ctx: ctx, evaluator: m.Open(), started: time.Now(), best: record{value: infinity}, lower: -infinity}
	r.prover = prover{Model: m, watch: r}
	return r
}

// execute runs a method, which raises the errors of user code and of the context.
func (r *run) execute(solve func(*run) Status) (*Result, error) {
	var status Status
	err := func() (err error) {
		defer diagnose.Catch(&err)
		status = solve(r)
		r.Split.CheckSame(r.best.x, r.best.value, r.lower)
		return nil
	}()
	var broken *BoundError
	switch stopped := r.ctx.Err() != nil || r.Split != nil; {
	case err == nil:
	case stopped && errors.Is(err, context.DeadlineExceeded):
		status, err = TimeLimit, nil
	case stopped && errors.Is(err, context.Canceled):
		status, err = Interrupted, nil
	case errors.As(err, &broken), errors.Is(err, cluster.ErrDrift):
		status, r.lower = Failed, -infinity
	default:
		status = Failed
	}
	if r.best.x == nil {
		return nil, cmp.Or(err, r.ctx.Err())
	}
	if status.Solved() && r.gap() > r.allowed() && r.atEdgeOfRange() {
		status = Stalled
		r.note("the objective is too close to the limits of float64 to judge the result; multiply it by a constant that brings it near 1")
	}
	if r.Interior != nil && (status == Stalled || status == IterationLimit) {
		r.note("the optimum may lie on the edge of the domain of a root or power; if so, state that edge as a bound, as in `subject to x >= 0`")
	}
	if r.best.approximate && err == nil {
		if err = r.refresh(); r.ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = nil
		}
	}
	return r.result(status), err
}

// atEdgeOfRange reports whether F is so small or large that its curvature may under- or overflow.
func (r *run) atEdgeOfRange() bool {
	size := max(math.Abs(r.origin.value), math.Abs(r.best.value))
	return 0 < size && size < 1e-260 || math.Abs(r.best.value) > 1e260
}

// refresh computes the best point's value from the data.
func (r *run) refresh() error {
	p := r.newPoint(r.best.x)
	if err := r.evaluator.Evaluate(context.WithoutCancel(r.ctx), p, model.Need{}); err != nil {
		return err
	}
	r.best = record{x: p.X, value: r.value(p), doubt: r.doubt(p)}
	return nil
}

func (r *run) result(status Status) *Result {
	result := &Result{
		Status: status, Method: r.Method, X: r.best.x, Objective: r.Objective(r.best.value), Gap: infinity,
		Variables: map[string][]float64{}, Assumes: slices.Clone(r.Assumes),
		Iterations: r.iterations, Passes: r.evaluator.Passes(), Notes: r.notes,
	}
	for j := range result.X {
		result.X[j] += 0 // no −0
	}
	for _, v := range r.Variables {
		result.Variables[v.Name] = result.X[v.Offset : v.Offset+v.Length : v.Offset+v.Length]
	}
	// The floor alone proves something only when it is reached.
	if r.lower > -infinity || status == Optimal {
		result.Gap = r.gap() + 2*linear.Unit*math.Abs(result.Objective)
	}
	return result
}

func (r *run) note(text string) {
	if !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

func (r *run) newPoint(x []float64) *model.Point {
	p := model.NewPoint(r.Dim)
	copy(p.X, x)
	return p
}

// Pending and Check make the run a form.Watch.
func (r *run) Pending() bool { return r.ctx.Err() != nil && r.best.x != nil }

// Check stops the method if the context is done. The start is always evaluated, so that there
// is a point to return.
func (r *run) Check() {
	if err := r.Interrupted(r.ctx); err != nil && r.best.x != nil {
		diagnose.Raise(err)
	}
}

// evaluate reports whether the point lies inside the domain.
func (r *run) evaluate(p *model.Point, need model.Need) bool {
	r.Check()
	r.Split.CheckSame(p.X)
	if err := r.evaluator.Evaluate(r.ctx, p, need); err != nil {
		r.Check()
		diagnose.Raise(err)
	}
	return isFinite(p.Value) && (!need.Gradient || isFinite(kernel.Sum(p.Gradient)))
}

func (r *run) value(p *model.Point) float64 { return p.Value + r.Penalty.Value(p.X) }

func (r *run) doubt(p *model.Point) float64 {
	if r.Penalty == nil {
		return p.Error
	}
	return p.Error + 8*linear.Unit*r.Penalty.Value(p.X) + linear.Unit*math.Abs(p.Value)
}

// consider keeps the point if it is the best. A descent method's latest point counts as
// better also where rounding hides the difference.
func (r *run) consider(p *model.Point, descending bool) {
	next := record{value: r.value(p), doubt: r.doubt(p), approximate: p.Approximate}
	noise := r.best.doubt + next.doubt
	better := next.value < r.best.value || descending && next.value <= r.best.value+noise
	if next.doubt > 1e3*r.best.doubt+r.aim() {
		better = next.value < r.best.value-noise // a far noisier point must be clearly better
	}
	if isFinite(next.value) && (better || r.best.x == nil || r.best.approximate) {
		next.x = append(r.best.x[:0], p.X...)
		r.best = next
	}
}

// prove raises the lower bound from a point, and returns the bound G on F − F* there.
func (r *run) prove(p *model.Point, effort effort) float64 {
	bound := r.prover.bound(p, effort)
	if lower := r.value(p) - (1+model.Margin)*bound - r.doubt(p); lower > r.lower && !p.Approximate {
		r.lower = lower - 2*linear.Unit*math.Abs(lower)
	}
	return bound
}

// gap bounds the distance from the optimum of both the best point and its computed value.
func (r *run) gap() float64 { return max(r.best.value-max(r.lower, r.Floor), 0) + r.best.doubt }

// allowed is the gap that the tolerance allows. aim may be less, so that the reported
// objective is accurate too when a constant cancels part of it.
func (r *run) allowed() float64 { return max(r.Tolerance*math.Abs(r.best.value), r.negligible) }

func (r *run) aim() float64 {
	size := math.Abs(r.best.value)
	return max(r.Tolerance*min(size, max(math.Abs(r.best.value+r.Constant), 1e-4*size)), r.negligible)
}

func (r *run) proven() bool { return !r.best.approximate && r.gap() <= r.aim() }

// report tells the caller about the current iterate, whose F is value.
func (r *run) report(p *model.Point, value float64) {
	if r.Progress == nil {
		return
	}
	squares := 0.0
	for j, g := range p.Gradient {
		if r.Penalty != nil {
			g, _ = r.Penalty.Hinges[j].Residual(p.X[j], g)
		}
		squares += g * g
	}
	gap := infinity
	if !p.Approximate && r.lower > -infinity {
		gap = max(value-max(r.lower, r.Floor), 0) + r.doubt(p) + 2*linear.Unit*math.Abs(r.Objective(value))
	}
	r.Progress(Iterate{
		Iteration: r.iterations, Objective: r.Objective(value), GradientNorm: math.Sqrt(squares), Gap: gap,
		Passes: r.evaluator.Passes(), Elapsed: time.Since(r.started), Best: r.best.x, BestObjective: r.Objective(r.best.value),
	})
}

// resolution is the level of rounding at the best point: what F may change by when its
// terms, or x itself, are rounded.
func (r *run) resolution() float64 {
	const smallest = 1e-300
	p := r.newPoint(r.best.x)
	if !r.evaluate(p, model.Need{Precise: true, Grain: true}) {
		return 0
	}
	return 2*r.doubt(p) + smallest
}

// nearFloor reports whether F may be at its floor to within rounding.
func (r *run) nearFloor() bool {
	return !r.best.approximate && r.best.value-r.Floor <= max(r.aim(), 4*r.best.doubt, 1e-300)
}

// watch tests the lower bound between two points, where it rests on claims from outside.
func (r *run) watch(p, q *model.Point) {
	if len(r.Assumes) == 0 {
		return
	}
	step, bent := make([]float64, r.Dim), make([]float64, r.Dim)
	for range 2 {
		noise := p.Error + q.Error
		for j := range step {
			step[j] = q.X[j] - p.X[j]
			noise += math.Abs(step[j]) * p.GradientError[j]
		}
		p.Curvature.Mul(bent, step)
		slope, bend := kernel.Dot(p.Gradient, step), kernel.Dot(bent, step)/2
		noise = 10*noise + 1e-9*(math.Abs(slope)+bend) + 1e-11*math.Abs(p.Value) + 1e-15*math.Abs(r.origin.value)
		if change := q.Value - p.Value; change < slope+bend-noise {
			diagnose.Raise(&BoundError{slices.Clone(r.Assumes), slices.Clone(p.X), slices.Clone(q.X), slope + bend, change})
		}
		p, q = q, p
	}
}
