package solver

import (
	"slices"

	"github.com/local-curvature/lcdc/solver/internal/system"
)

// certainty is how far below the tolerance an estimated gap must lie to stand in for a proof.
const certainty = 1e-3

// again says that the point must be assessed once more, by dearer means.
const again Status = "again"

// assess returns the final status, or else "" and the direction to take.
func (n *newton) assess() (direction, Status) {
	for {
		bound := n.prove(n.here, diagonalOnly)
		if n.proven() && n.lower >= n.Floor && n.lastLength == 1 && !n.refines() {
			return direction{}, Optimal
		}
		atFloor := n.atFloor()
		switch {
		case atFloor && !n.need.Precise && !n.proven():
			n.bePrecise()
			continue
		case atFloor && !n.refines():
			return direction{}, n.conclude(direction{}, Optimal)
		}
		d := n.direction()
		if atFloor {
			if status := n.polish(d, Optimal); status != again {
				return d, status
			}
		} else if status := n.judge(d, bound); status != again {
			return d, status
		}
	}
}

// atFloor reports whether F has reached its least conceivable value, to within rounding.
func (n *newton) atFloor() bool {
	if excess := n.best.value - n.Floor; n.need.Precise && excess > n.aim() && excess <= n.grain {
		n.grain = n.resolution()
		return excess <= n.grain
	}
	return n.nearFloor()
}

func (n *newton) judge(d direction, bound float64) Status {
	aim, noise := n.aim(), n.doubt(n.here)
	if n.curbed >= 2 && (d.Curbed || d.Singular && !n.Kinked) && !n.need.Precise {
		return n.bePrecise()
	}
	if n.Kinked && n.followPath(d) {
		return again
	}
	// Gains below the rounding error cannot be told from 0, unless the arithmetic improves.
	near := d.gain <= aim || d.gain <= noise || n.stuck() || n.proven()
	switch {
	case n.here.Approximate && (d.gain <= certainty*aim || n.idle > 0 || n.lastGain < infinity && n.Quadratic && n.Penalty == nil):
		return n.unfold()
	case !near || n.here.Approximate:
		return ""
	case bound > aim/2 && !n.proven():
		bound = n.prove(n.here, n.effort())
	}
	switch {
	case n.proven():
		return n.polish(d, Optimal)
	case n.stuck() || d.gain == 0 && !d.Inexact && bound < infinity:
		return n.finishAtRounding(d)
	case bound < infinity && noise > aim/4 && !n.need.Precise:
		return n.bePrecise()
	case bound < infinity:
		return ""
	}
	return n.finishEstimated(d)
}

func (n *newton) effort() effort {
	if n.need.Precise {
		return byQR
	}
	return byCholesky
}

// unfold returns to the data, which also anchors the folded terms anew.
func (n *newton) unfold() Status {
	n.need.Folded = false
	n.reevaluate()
	n.need.Folded, n.idle = n.idle == 0, 0
	return again
}

func (n *newton) bePrecise() Status {
	n.need.Precise, n.need.Folded, n.unsampled, n.insistent, n.tight = true, false, true, true, true
	n.reevaluate()
	n.progress, n.damping, n.grain = fresh(), 0, n.resolution()
	return again
}

// refines reports whether a least-squares solution is to be refined to its last digits. A
// small gap does not give those where the columns are nearly dependent.
func (n *newton) refines() bool {
	const cheap, most = 1e5, 6
	product, _ := n.here.Hessian.Cost(n.Dim)
	return n.Quadratic && !n.Kinked && n.strategy == factored && n.affordsQR(n.Dim) && (n.fragile && !n.dependent || product < cheap) &&
		n.refinements < most && n.iterations < n.MaxIterations && n.Tolerance <= 1e-6
}

// polish returns again or "" while there is a reason to go on from a good enough point.
func (n *newton) polish(d direction, status Status) Status {
	landing := n.Penalty != nil && n.lastLength != 1 && n.iterations < n.MaxIterations && !n.stuck()
	switch {
	case landing && slices.ContainsFunc(n.all.Members, func(j int) bool { return d.step[j] != 0 && system.AtBreak(&n.Penalty.Hinges[j], d.target[j]) }):
		return ""
	case n.refines() && !n.need.Precise:
		return n.bePrecise()
	case n.refines() && n.visible(d) && d.gain < n.lastGain/4:
		n.refinements++
		return ""
	}
	return n.conclude(d, status)
}

// conclude makes sure that a minimiser exists, and remarks if there are many.
func (n *newton) conclude(d direction, status Status) Status {
	if escape := n.escape(n.here, d.step); escape != "" {
		return escape
	}
	if status == Converged && d.overflowed {
		n.note("the curvature overflows float64; scale down the largest columns or weights")
		return Stalled
	}
	if status == Converged && n.looksBeyond(d) {
		return again
	}
	wide := n.Penalty == nil && n.here.Hessian.Rank() < n.Dim
	if n.dependent && n.Penalty == nil || !n.Kinked && d.Deficient || n.Quadratic && !n.Kinked && (wide || n.flat && n.Penalty == nil) {
		n.note("the solution is not unique, because some columns are collinear or unused, or the loss is flat; a penalty would single one out")
	}
	return status
}

// finishEstimated decides where there is no proof. The gain of an exact Newton step estimates
// the gap once it is shrinking.
func (n *newton) finishEstimated(d direction) Status {
	switch aim := n.aim(); {
	case d.gain > certainty*aim || d.gain > 0 && d.gain >= n.lastGain || n.lastGain == infinity && d.gain > n.doubt(n.here)*certainty:
		return ""
	case n.Kinked && n.bias() > aim/2:
		return ""
	case n.damping > 0 || n.strategy == sampled || n.strategy == iterative && !n.tight:
		n.damping, n.unsampled, n.tight = 0, true, true
		return again
	case d.Singular && !n.need.Precise && n.doubt(n.here) <= aim && n.exactlySingular():
		n.dependent, d.Deficient = true, true
	case (d.Singular || d.Fragile && len(n.here.Curvature.Terms) > 0 || n.doubt(n.here) > aim) && !n.need.Precise:
		return n.bePrecise()
	case d.Inexact && !d.Singular:
		return ""
	}
	return n.polish(d, Converged)
}

// finishAtRounding decides when no step helps any more.
func (n *newton) finishAtRounding(d direction) Status {
	if !n.need.Precise {
		return n.bePrecise()
	}
	level, estimate := max(n.allowed(), n.resolution()), d.gain
	if n.Kinked {
		estimate += n.bias()
	}
	switch {
	case n.gap() <= level:
		return n.polish(d, Optimal)
	case estimate <= level && (!d.Inexact || d.Singular):
		return n.polish(d, Converged)
	case n.damping > 0:
		n.damping = 0
		return again
	}
	if escape := n.escape(n.here, d.step); escape != "" {
		return escape
	}
	if n.lookedInVain() {
		return Converged // as it was before a look beyond, which found nothing
	}
	return Stalled
}
