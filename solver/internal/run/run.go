// Package run holds what all methods share: the best point, the best proof, the limits and the
// reports. Its values are those of F, the objective to minimise without its constant.
package run

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

var infinity = math.Inf(1)

// Status is what a method claims. The empty one means that the solve goes on.
type Status = verify.Status

// The statuses that a method may return.
const (
	Optimal        = verify.Optimal
	Converged      = verify.Converged
	IterationLimit = verify.IterationLimit
	Stalled        = verify.Stalled
	Diverged       = verify.Diverged
	Unbounded      = verify.Unbounded
	Infeasible     = verify.Infeasible
	Unattained     = verify.Unattained
)

// Limits say when to stop.
type Limits struct {
	Tolerance     float64
	MaxIterations int
}

// Run is one solve.
type Run struct {
	*model.Model
	Limits
	Context context.Context
	// Progress, if set, hears of each iterate, with its F, gradient norm and proven gap.
	Progress func(x []float64, value, gradientNorm, gap float64)

	Iterations int
	Origin     Record
	// Route is the one that gave the status, or the first step of Newton's method.
	Route Route
	verify.Evidence
	Verifier *verify.Verifier
	// Latest, if not nil, returns a later iterate than the best, which has not been measured.
	Latest func() []float64
	// Attained says that a proof has shown that there is a minimiser, and Flat that there are many.
	Attained, Flat bool
	// Symmetric says that Flat comes from a direction along which f is affine, and not just from a
	// variable that the proof saw no curvature in.
	Symmetric bool
	// Obstacle says why the last proof failed.
	Obstacle string
	// Negligible is an absolute gap at which a method may stop, where F* is 0 or lost in rounding.
	Negligible float64
	Prices
	// Conflict holds the entries that contradict each other, and ConflictNames their constraints.
	Conflict      map[string][]int
	ConflictNames []string
	Notes         []string

	// Evaluator computes the Model's f.
	Evaluator  model.Evaluator
	evaluators *[]model.Evaluator
	prover     proof.Prover
	witness    witness
	// ceiling lies above the optimum, with ample room for the rounding of the point that shows it.
	ceiling float64
}

// Prices are the dual values that belong to the best point.
type Prices struct {
	// Multipliers are those of the constraints, and then in a program without cones those of its other rows.
	Multipliers      [][]float64
	BoundMultipliers []float64
	// NotUnique, if not nil, finds the entries of the named constraints whose multipliers are one choice
	// of many. It may run beside the verifier.
	NotUnique func() map[string][]int
}

// Record is a point with its value.
type Record = verify.Record

// New starts a run.
func New(ctx context.Context, m *model.Model, limits Limits) *Run {
	return newRun(ctx, m, limits, new([]model.Evaluator))
}

func newRun(ctx context.Context, m *model.Model, limits Limits, evaluators *[]model.Evaluator) *Run {
	r := &Run{Model: m, Limits: limits, Context: ctx, ceiling: infinity, evaluators: evaluators}
	r.Evidence = verify.Evidence{Best: Record{Value: infinity, Violation: infinity}, Lower: -infinity, Estimate: -infinity}
	r.Restate(m)
	return r
}

// Restate goes on with another model of the same F.
func (r *Run) Restate(m *model.Model) {
	r.Model, r.Evaluator, r.prover, r.witness = m, r.Count(m.Open()), proof.Prover{Model: m, Watch: r}, witness{}
	r.Verifier = &verify.Verifier{
		Model: m, Tolerance: r.Tolerance, Objective: r.Evaluator, Evaluate: r.EvaluateBy, Watch: r,
		Context: func() context.Context { return r.Context },
	}
}

// Aside starts a run that serves this one, and whose passes count as this one's.
func (r *Run) Aside(m *model.Model, limits Limits) *Run {
	return newRun(r.Context, m, limits, r.evaluators)
}

// Count returns the evaluator, and has its passes counted.
func (r *Run) Count(evaluator model.Evaluator) model.Evaluator {
	*r.evaluators = append(*r.evaluators, evaluator)
	return evaluator
}

// Passes counts the evaluations that have read the data.
func (r *Run) Passes() (passes int) {
	for _, evaluator := range *r.evaluators {
		passes += evaluator.Passes()
	}
	return passes
}

// Note adds a remark for the user, once.
func (r *Run) Note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// PointAt returns x as a point that is not yet evaluated.
func PointAt(x []float64) *model.Point {
	p := model.NewPoint(len(x))
	copy(p.X, x)
	return p
}

// Pending and Check make the run a form.Watch.
func (r *Run) Pending() bool { return r.Context.Err() != nil && r.Best.X != nil }

// Check stops the method if the context is done. The start is always evaluated, so that there
// is a point to return.
func (r *Run) Check() {
	if err := r.Interrupted(r.Context); err != nil && r.Best.X != nil {
		diagnose.Raise(err)
	}
}

// Evaluate computes f, and reports whether the point lies inside the domain.
func (r *Run) Evaluate(p *model.Point, need model.Need) bool {
	return r.EvaluateBy(r.Evaluator, p, need)
}

// EvaluateBy is Evaluate with another evaluator.
func (r *Run) EvaluateBy(evaluator model.Evaluator, p *model.Point, need model.Need) bool {
	r.Check()
	r.Split.CheckSame(p.X)
	if err := evaluator.Evaluate(r.Context, p, need); err != nil {
		r.Check()
		diagnose.Raise(err)
	}
	return IsFinite(p.Value) && (!need.Gradient || IsFinite(kernel.Sum(p.Gradient)))
}

// IsFinite reports whether a value is neither infinite nor NaN.
func IsFinite(value float64) bool { return value-value == 0 }

// Value returns F at an evaluated point.
func (r *Run) Value(p *model.Point) float64 { return p.Value + r.Penalty.Value(p.X) }

// Error bounds the rounding error of Value.
func (r *Run) Error(p *model.Point) float64 { return verify.ErrorOf(r.Penalty, p) }

// RecordOf describes an evaluated point of a problem without constraints. It shares p's X.
func (r *Run) RecordOf(p *model.Point) Record { return verify.RecordOf(r.Penalty, p) }

// Measure describes any point inside the bounds. It shares x.
func (r *Run) Measure(x []float64, multipliers [][]float64) Record {
	return r.Verifier.Measure(x, multipliers)
}

// Consider keeps the point if it is the best. A descent method's latest point counts as better
// also where rounding hides the difference, and so does any feasible one where the best is only
// nearly feasible, since its multipliers are the later ones.
func (r *Run) Consider(next Record, descending bool) {
	noise, old, new := r.Best.Error+next.Error, r.Best.Value+r.Best.Excess, next.Value+next.Excess
	better := new < old || descending && new <= old+noise
	switch {
	case !r.Feasible(next) || !r.Feasible(r.Best):
		better = next.Violation <= r.Best.Violation
	case !r.Credible(next):
		better = false
	case r.Best.Violation > 0 && descending:
		better = true
	}
	if IsFinite(next.Value) && (better || r.Best.X == nil || r.Best.Approximate) {
		r.Keep(next)
	}
}

// Credible reports whether a point may be as good as those that were kept. One that has run away
// must not pass for that by its own rounding.
func (r *Run) Credible(p Record) bool { return !(p.Value+p.Error > r.ceiling) }

// Keep makes the point the best.
func (r *Run) Keep(next Record) {
	const noisier = 1e3
	if next.Violation == 0 && !next.Approximate {
		r.ceiling = min(r.ceiling, next.Value+noisier*next.Error+r.Tolerance*math.Abs(next.Value))
	}
	next.X = append(r.Best.X[:0], next.X...)
	r.Best = next
}

// Margin returns a share by which to lower the penalty. At the minimiser for that one, each gradient lies strictly
// inside the true weight, so that a proof needs no factor on those variables. The proof loses that share of the
// penalty, which may cost a quarter of the goal. The limit keeps variables that are clearly 0 from waking.
func (r *Run) Margin(x []float64, goal float64) float64 {
	const widest = 1e-6
	if margin := goal / (4 * r.Penalty.Value(x)); margin < widest {
		return margin
	}
	return widest
}

// Feasible reports whether a point meets the constraints to within the tolerance.
func (r *Run) Feasible(p Record) bool { return r.Verifier.Feasible(p) }

// Report tells the caller about an iterate.
func (r *Run) Report(p Record, gradientNorm func() float64) {
	memory.EndIteration()
	if r.Progress == nil {
		return
	}
	gap := infinity
	if !p.Approximate && r.Lower > -infinity {
		gap = r.GapOf(p) + 2*linear.Unit*math.Abs(r.Objective(p.Value))
	}
	r.Progress(p.X, p.Value, gradientNorm(), gap)
}

// ReportLatest reports the Latest iterate, or with a success the best point.
func (r *Run) ReportLatest(status Status, gradientNorm func() float64) {
	memory.EndIteration()
	switch {
	case r.Progress == nil:
	case status.Solved() || r.Latest == nil:
		r.Report(r.Best, gradientNorm)
	default:
		at := &model.Point{X: r.Latest()}
		r.Evaluate(at, model.Need{})
		latest, best := r.RecordOf(at), r.Best
		if len(r.Constraints) > 0 {
			latest.Violation = infinity
		}
		if IsFinite(latest.Value) && (!r.Feasible(best) || r.Feasible(latest) && latest.Value < best.Value) {
			r.Best = latest
		}
		defer func() { r.Best = best }()
		r.Report(latest, gradientNorm)
	}
}

// ReportPoint reports an iterate of a problem without rows.
func (r *Run) ReportPoint(p *model.Point) {
	r.Report(r.RecordOf(p), func() float64 {
		squares := 0.0
		for j, g := range p.Gradient {
			if r.Penalty != nil {
				g, _ = r.Penalty.Hinges[j].Residual(p.X[j], g)
			}
			squares += g * g
		}
		return math.Sqrt(squares)
	})
}

// PriceBounds records the multipliers of the bounds on which the variables rest.
func (r *Run) PriceBounds(p *model.Point) {
	if r.Duals == nil {
		return
	}
	r.BoundMultipliers = make([]float64, r.Dim)
	for j := 0; r.Penalty != nil && j < r.Dim; j++ {
		h, x, g := &r.Penalty.Hinges[j], p.X[j], p.Gradient[j]
		unbounded := model.Hinge{Lower: -infinity, Upper: infinity, Kink: h.Kink, Left: h.Left, Right: h.Right}
		if residual, _ := unbounded.Residual(x, g); x <= h.Lower && residual > 0 || x >= h.Upper && residual < 0 {
			r.BoundMultipliers[j] = -residual
		}
	}
}
