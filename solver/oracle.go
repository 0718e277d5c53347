package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// ErrDomain says that the objective or its gradient is not finite at a point.
var ErrDomain = errors.New("the point lies outside the domain of the objective")

// Oracle evaluates a problem in the form that methods minimise, f(x) + h(x). That is the
// objective without its constant terms, negated for `maximize`. h holds the bounds and the kinks
// on single variables, such as an L1 term, and f is the rest. Other constraints play no part.
//
// An Oracle, with its points and their operators, is for one goroutine at a time.
type Oracle struct {
	model     *model.Model
	watch     watch
	evaluator model.Evaluator
	rows      int
	// whole is the oracle of which this one is a batch, or nil.
	whole *Oracle
	// batches, which may be nil, counts the rows that they read. An evaluation of this one reads batchRows.
	batches   *batchPasses
	batchRows int

	// last is kept because a method often returns the point that it has just tried.
	last *model.Point
	// fixed is C, if that does not depend on x.
	fixed *Operator
}

// NewOracle returns an oracle that works until the context is done. Oracles of one problem share its data.
func NewOracle(ctx context.Context, problem Problem) (oracle *Oracle, err error) {
	defer diagnose.Catch(&err)
	m, err := modelOf(problem)
	if err != nil {
		return nil, err
	}
	return &Oracle{model: m, watch: watch{ctx, m}, evaluator: m.Open(), rows: rowsOf(problem)}, nil
}

func rowsOf(problem Problem) int {
	if table, ok := problem.(interface{ Rows() int }); ok {
		return table.Rows()
	}
	return 0
}

// Dim returns the length of x.
func (o *Oracle) Dim() int { return o.model.Dim }

// Rows returns the number of observations, as dsl.Problem.Rows does. It is 0 for a [Function].
func (o *Oracle) Rows() int { return o.rows }

// Composite reports whether there is an h. A method then needs [Point.Prox].
func (o *Oracle) Composite() bool { return o.model.Penalty != nil }

// Smoothness returns the derived L_C of f and the Lipschitz constant L of its gradient. Each is
// +Inf if none is known, as for a batch. The first call computes the norms of the matrices.
func (o *Oracle) Smoothness() (lc, l float64, err error) {
	defer diagnose.Catch(&err)
	if o.whole != nil {
		return infinity, infinity, nil
	}
	lc, l = o.model.SmoothConstants()
	return lc, l, nil
}

// At evaluates f, its gradient and C in one pass over the data. It returns [ErrDomain] outside
// the domain. x may break the bounds, but f is known to be convex only within them.
func (o *Oracle) At(x []float64) (point *Point, err error) {
	defer diagnose.Catch(&err)
	o.checkVector("x", x)
	at := o.visit(x)
	if at == nil {
		return nil, ErrDomain
	}
	return o.describe(at), nil
}

// visit returns x with its gradient and C, or nil outside the domain.
func (o *Oracle) visit(x []float64) *model.Point {
	o.watch.Check()
	if o.last != nil && slices.Equal(x, o.last.X) {
		return o.last
	}
	at := run.PointAt(x)
	if !kernel.AllFinite(x) || !o.evaluate(at, model.Need{Gradient: true, Curvature: true}) {
		return nil
	}
	o.last = at
	return at
}

// evaluate reports whether the point lies inside the domain.
func (o *Oracle) evaluate(at *model.Point, need model.Need) bool {
	o.model.Split.CheckSame(at.X)
	if o.whole != nil && o.batches != nil {
		o.batches.read.Add(int64(o.batchRows))
	}
	if err := o.evaluator.Evaluate(o.watch.ctx, at, need); err != nil {
		o.watch.Check()
		diagnose.Raise(err)
	}
	return run.IsFinite(at.Value) && run.IsFinite(kernel.Sum(at.Gradient))
}

func (o *Oracle) checkVector(name string, v []float64) {
	if len(v) != o.Dim() {
		diagnose.Raise(fmt.Errorf("%s has %d entries, but the variables have %d", name, len(v), o.Dim()))
	}
}

// watch is the form.Watch of a context.
type watch struct {
	ctx   context.Context
	model *model.Model
}

func (w watch) Pending() bool { return w.ctx.Err() != nil }

func (w watch) Check() {
	if err := w.model.Interrupted(w.ctx); err != nil {
		diagnose.Raise(err)
	}
}
