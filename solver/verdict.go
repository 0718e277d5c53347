package solver

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// witness is what Auto finds from an iterate of a Stepper, where C proves nothing. It
// judges the iterates, and never steers them.
type witness struct {
	status run.Status
	value  float64
}

// assess returns the status to claim for a Stepper, or "".
func (d *descent) assess() run.Status {
	// Without a proof from C, a witness is called when steps gain this little, or after so many.
	const slow, overdue = 1e3, 64
	reached := math.Abs(d.Best.Value-d.fstar) <= d.Aim()+d.Best.Error
	// A proof that must form and factor a new matrix would cost more than the step.
	effort := proof.Uncoupled
	if len(d.here.Curvature.Terms) > 0 && (d.FixedCurvature || d.Dim <= 50 || d.Iterations%10 == 0 || reached) {
		effort = proof.Cholesky
	}
	d.bound = max(d.bound, d.ProveByCurvature(d.here, effort).Lower)
	if d.Proven() && d.Lower > -infinity {
		return run.Optimal
	}
	// At a kink of f the gradient does not vanish, so the bound from C need not close.
	unprovable := d.bound == -infinity || d.Kink != ""
	if reached || d.Best.Value < d.fstar || unprovable && (d.fall <= slow*d.Aim() || d.Iterations >= overdue) {
		if status := d.judge(); status != "" {
			return status
		}
	}
	switch {
	case d.Lower > d.fstar+d.Aim():
		d.distrust(fmt.Sprintf("%s: the optimum is provably no better than %.10g", d.side(-1), d.Objective(d.Lower)))
	case d.witness != nil && d.witness.value < d.fstar-10*d.Allowed()-d.Best.Error:
		d.distrust(fmt.Sprintf("%s: there is a point with the objective %.10g", d.side(1), d.Objective(d.witness.value)))
	case reached || d.Best.Value < d.fstar:
		return run.Converged
	}
	if d.unimproved >= patience || d.rising >= longestRise && d.Value(d.here) > d.Origin.Value || d.atFloor() {
		return d.lastWord()
	}
	return ""
}

// judge calls the witness, once, and returns the status that follows from it, or "".
func (d *descent) judge() run.Status {
	const finer, mostIterations = 0.01, 200
	if d.witness == nil {
		aside := d.Aside(d.Model, run.Limits{Tolerance: finer * d.Tolerance, MaxIterations: mostIterations})
		status := auto.Solve(aside, d.Best.X)
		d.witness, d.Lower = &witness{status, aside.Best.Value}, max(d.Lower, aside.Lower)
		if status == run.Unbounded || status == run.Unattained {
			d.Notes, d.Ray = append(d.Notes, aside.Notes...), aside.Ray
			return status
		}
		d.Obstacle = aside.Obstacle
	}
	switch {
	case d.Proven():
		return run.Optimal
	case d.witness.status == run.Converged && d.Best.Value+d.Best.Error-d.witness.value <= d.Aim()/2:
		d.NoteObstacle()
		return run.Converged
	}
	return ""
}

func (d *descent) atFloor() bool {
	return d.Proven() || d.NearFloor() && d.unimproved%50 == 0 && d.Best.Value-d.Floor <= d.Resolution()
}

func (d *descent) side(direction float64) string {
	if direction*d.Sign < 0 {
		return "too low"
	}
	return "too high"
}

func (d *descent) distrust(reason string) {
	d.Note(fmt.Sprintf("the given f* = %.10g is %s; going on without it", *d.settings.FStar, reason))
	d.fstar = math.NaN()
}

// lastWord gives the status of a method that gets no further.
func (d *descent) lastWord() run.Status {
	best := run.PointAt(d.Best.X)
	d.Evaluate(best, model.Need{Precise: true})
	d.Best = d.RecordOf(best)
	if status := d.judge(); status != "" {
		return status
	}
	if d.GapOf(d.Best) <= max(d.Allowed(), 2*d.Resolution()) {
		return run.Optimal
	}
	if d.settings.Stepper == nil {
		d.Note("this method depends on the scales of the columns, and on its constant if it has one; the method auto does not")
	}
	if rise := d.Value(d.here) - d.Origin.Value; rise > 0 && d.rising >= longestRise || rise > 1e3*math.Abs(d.Origin.Value) {
		return run.Diverged
	}
	return run.Stalled
}
