package interior

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/presolve"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// finisher turns an iterate into the evidence that the verifier wants: multipliers that prove a bound,
// a point that meets the constraints, and prices.
type finisher struct {
	run        *run.Run
	reductions *presolve.Reductions
	functions  *functions
	system     *newtonSystem
	here       *iterate
	predictor  *direction
	// change is scratch for a solve, and point for an evaluation.
	change *direction
	point  *model.Point
	// disturbed says that the system no longer holds the iterate's factor. restore brings that back.
	disturbed bool
	restore   func()
	// blocked says that the last correction has run into the boundary of a cone with an Operator, with weights that it can trust.
	blocked bool
	// finishes counts the calls of finish.
	finishes int
	// resolved is the best value at which the level of rounding was last measured.
	resolved float64
	// deferred is the first point that was left unpolished for want of a proof. Later iterates may have run away.
	deferred []float64
	// priced is the face that gave the prices.
	priced *face
	// certificate holds the multipliers that have shown the rows to contradict each other.
	certificate []float64
}

func newFinisher(r *run.Run, m *method, reductions *presolve.Reductions) *finisher {
	return &finisher{
		run: r, reductions: reductions, functions: m.functions, system: m.system, here: m.here, predictor: m.predictor,
		change: m.corrector, point: model.NewPoint(m.here.Dim), restore: m.factor,
	}
}

// finish gives the run all that the iterate yields. The goal is the gap to prove.
func (f *finisher) finish(goal float64, nearRounding bool) {
	r := f.run
	f.finishes++
	inside := f.inside()
	if !nearRounding && !f.prove(goal, f.finishes > patientAttempts) && f.finishes <= patientAttempts && !r.Proven() {
		if f.deferred == nil {
			f.deferred = inside
		}
		return
	}
	face := f.polish(goal, nearRounding)
	hasGoodPoint := func() bool { return r.Feasible(r.Best) && !(r.Best.Value > f.here.objective()+goal) }
	isGood := hasGoodPoint()
	if !f.needsPolish() {
		// Where the iterate needs no change, one by an ill-conditioned Schur complement could only harm it.
		isGood = f.offer(f.here.x, f.here.u, nearRounding).Violation == 0
	}
	if !isGood {
		f.offerInside(inside, nearRounding)
	}
	if f.deferred != nil && !hasGoodPoint() {
		f.offer(f.deferred, f.here.u, nearRounding)
	}
	if nearRounding && !r.Proven() {
		if r.Feasible(r.Best) && r.Aim() > 0 {
			goal = min(goal, r.Aim())
		}
		f.prove(goal, true)
	}
	if !r.Proven() && r.Lower < r.Best.Value-r.Aim()/2 && f.finishes > 1 && f.needsPolish() {
		f.proveOnFace(face, goal)
	}
	r.Inside = f.restored(r.Inside, inside)
	if r.Proven() || r.Estimated() {
		f.price(face)
	}
}

// undisturb factors the system at the iterate again, if need be.
func (f *finisher) undisturb() {
	if f.disturbed {
		f.restore()
		f.disturbed = false
	}
}

// restored returns the user's variables at a point of the programme, in the memory of dst.
func (f *finisher) restored(dst, x []float64) []float64 {
	dst = append(dst[:0], x...)
	f.reductions.RestorePoint(dst)
	dst = dst[:f.run.Dim]
	f.run.Penalty.Clip(dst)
	return dst
}

// inside returns the point that removes the residuals of the rows with the least change of the slacks.
func (f *finisher) inside() []float64 {
	z, d := f.here, f.change
	if len(f.run.Constraints) == 0 && !z.Source.Limited {
		return slices.Clone(z.x)
	}
	clear(d.x)
	kernel.Scale(d.u, -1, z.primal)
	f.system.solve(d, false)
	x := linear.Make(z.Dim)
	for j := range x {
		x[j], _ = z.variable(j, d.x[j])
	}
	return x
}

// offer has a point measured, and kept if it is the best. It reports whether it is feasible.
func (f *finisher) offer(x, u []float64, nearRounding bool) run.Record {
	r := f.run
	if !kernel.AllFinite(x) {
		return run.Record{Value: infinity, Violation: infinity}
	}
	record := r.Measure(f.restored(nil, x), f.here.OfConstraints(u, len(r.Constraints)))
	r.Consider(record, true)
	if (nearRounding || r.Negligible > 0) && r.Feasible(r.Best) && (r.Best.Value != f.resolved || r.Negligible == 0) {
		r.Negligible, f.resolved = r.Verifier.Resolution(r.Best.X), r.Best.Value
	}
	return record
}
