package newton

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// again says that the point must be assessed once more, by dearer means.
const again run.Status = "again"

// assess returns the final status, or else "" and the direction to take.
func (n *method) assess() (direction, run.Status) {
	for {
		bound := n.proveCheaply()
		if n.Proven() && n.Lower >= n.Floor && n.lastLength == 1 && !n.refines() {
			return direction{}, n.conclude(direction{}, run.Optimal)
		}
		atFloor := n.atFloor()
		switch {
		case atFloor && !n.need.Precise && !n.Proven():
			n.bePrecise()
			continue
		case atFloor && !n.refines():
			return direction{}, n.conclude(direction{}, run.Optimal)
		}
		d := n.direction()
		var status run.Status
		if atFloor {
			status = n.polish(d, run.Optimal)
		} else {
			status = n.judge(d, bound)
		}
		if status != again {
			return d, status
		}
	}
}

// atFloor reports whether F has reached its least conceivable value, to within rounding.
func (n *method) atFloor() bool {
	if excess := n.Best.Value - n.Floor; n.need.Precise && excess > n.Aim() && excess <= n.resolution {
		n.resolution = n.Resolution()
		return excess <= n.resolution
	}
	return n.NearFloor()
}

// judge tries for a proof once the step promises little. Without one, the solve goes on until
// no step helps, even in precise arithmetic.
func (n *method) judge(d direction, uncoupled proof.Bound) run.Status {
	const unfoldingShare = 1e-3 // of the aim, since a proof may need more than it
	aim, noise := n.Aim(), n.Error(n.here)
	stuck := n.idle >= mostIdle || !d.Inexact && -d.slope <= kernel.AbsDot(d.step, n.here.GradientError) && d.gain <= noise && d.gain >= n.leastGain/2 ||
		d.gain == 0 && !d.Inexact
	switch near := d.gain <= aim || d.gain <= noise || stuck || n.Proven(); {
	case n.curbed >= 2 && (d.Curbed || d.Singular) && !n.need.Precise:
		return n.bePrecise()
	case n.here.Approximate && (n.idle > 0 || n.lastGain < infinity && n.Quadratic && n.Penalty == nil):
		return n.unfold()
	case n.here.Approximate && d.gain <= unfoldingShare*aim:
		if n.provesFolded() {
			return again
		}
		return n.unfold()
	case !near || n.here.Approximate:
		return ""
	case !n.Proven():
		n.prove(d, uncoupled, stuck)
	}
	switch {
	case n.Proven():
		return n.polish(d, run.Optimal)
	case !n.need.Precise && (stuck || noise > aim/4):
		return n.bePrecise()
	case stuck:
		return n.finishAtRounding(d)
	}
	return ""
}

// provesFolded tries for a proof from the folded terms, whose wider errors often leave room for one.
func (n *method) provesFolded() bool {
	bounded := n.need
	bounded.Bounded = true
	if n.Evaluate(n.here, bounded); n.here.Approximate || n.Error(n.here) > n.Aim()/8 {
		return false
	}
	n.Consider(n.RecordOf(n.here), true)
	if n.proveCheaply(); !n.Proven() {
		n.ProveByCurvature(n.here, proof.Cholesky)
	}
	return n.Proven()
}

// unfold returns to the data, which also anchors the folded terms anew.
func (n *method) unfold() run.Status {
	n.need.Folded = false
	n.reevaluate()
	n.need.Folded, n.idle = n.idle == 0, 0
	return again
}

func (n *method) bePrecise() run.Status {
	n.need.Precise, n.need.Folded, n.effort = true, false, system.Precise
	n.reevaluate()
	n.damping.Reset()
	n.progress, n.resolution = fresh(), n.Resolution()
	return again
}

// refines reports whether a least-squares solution is to be refined to its last digits. A
// small gap does not give those where the columns are nearly dependent.
func (n *method) refines() bool {
	const cheap, most = 1e5, 6
	product, _ := n.here.Hessian.Cost(n.Dim)
	return n.Quadratic && n.systems.Strategy == system.ByCholesky && system.AffordsQR(n.Dim, n.Penalty != nil) &&
		(n.systems.Fragile && !n.Flat || product < cheap) && n.refinements < most && n.Iterations < n.MaxIterations && n.Tolerance <= 1e-6
}

// polish returns again or "" while there is a reason to go on from a good enough point.
func (n *method) polish(d direction, status run.Status) run.Status {
	landing := n.Penalty != nil && n.lastLength != 1 && n.Iterations < n.MaxIterations && n.idle < mostIdle
	switch {
	case landing && slices.ContainsFunc(n.all.Members, func(j int) bool { return d.step[j] != 0 && n.Penalty.Hinges[j].AtBreak(d.target[j]) }):
		return ""
	case n.refines() && !n.need.Precise:
		return n.bePrecise()
	case n.refines() && n.visible(d) && d.gain < n.lastGain/4:
		n.refinements++
		return ""
	}
	return n.conclude(d, status)
}

// visible reports whether a step changes any variable beyond the rounding of the largest.
func (n *method) visible(d direction) bool {
	var step, size float64
	for j, stiffness := range n.here.Hessian.Diagonal() {
		step, size = max(step, math.Sqrt(stiffness)*math.Abs(d.step[j])), max(size, math.Sqrt(stiffness)*math.Abs(n.here.X[j]))
	}
	return step > 16*linear.Unit*size
}

// conclude makes sure that a minimiser exists, and remarks if there are many.
func (n *method) conclude(d direction, status run.Status) run.Status {
	if !n.Quadratic || n.Lower == -infinity { // a quadratic that is bounded below has a minimiser
		if escape := n.escape(d, status); escape != "" {
			return escape
		}
	}
	if status == run.Converged && d.Overflowed {
		n.Note("the curvature overflows float64; scale down the largest columns or weights")
		return run.Stalled
	}
	// A log det that grows without end gains only a constant in each step, which any relative tolerance passes in time.
	if status == run.Converged && n.Definite {
		return run.Stalled
	}
	if d.Deficient || n.Penalty == nil && (n.isFlat() || n.here.Hessian.Rank() < n.Dim && n.Quadratic) {
		n.Note("the solution is not unique, because some columns are collinear or unused, or the loss is flat; a penalty would single one out")
	}
	return status
}

// isFlat lets the Hessian overrule a proof that saw no curvature in a variable, as happens where
// the slope is exactly 0 and the loss claims none.
func (n *method) isFlat() bool {
	return n.Symmetric || n.Flat && (len(n.here.Hessian.Terms) == 0 || slices.Contains(n.here.Hessian.Diagonal(), 0))
}

func (n *method) escape(d direction, status run.Status) run.Status {
	if status == run.Optimal {
		return recession.Search(n.Run, n.here.X, d.step, nil)
	}
	return recession.SearchHard(n.Run, n.here.X, d.step)
}

// mayHaveRunAway reports whether nothing bounds F below, and a recent step promised far more than all of F.
// Rounding may then have ended a fall without end.
func (n *method) mayHaveRunAway() bool {
	const far = 1e3
	return max(n.Lower, n.Floor) == -infinity && n.mostGain > far*max(math.Abs(n.Best.Value), math.Abs(n.Origin.Value))
}

// finishAtRounding decides when no step helps any more.
func (n *method) finishAtRounding(d direction) run.Status {
	switch level := max(n.Allowed(), n.Resolution()); {
	case n.GapOf(n.Best) <= level:
		return n.polish(d, run.Optimal)
	case d.gain <= level && (!d.Inexact || d.Singular) && !n.mayHaveRunAway():
		return n.polish(d, run.Converged)
	case n.damping.Active():
		n.damping.Reset()
		return again
	}
	if escape := n.escape(d, run.Stalled); escape != "" {
		return escape
	}
	return run.Stalled
}
