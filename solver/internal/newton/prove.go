package newton

import (
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// mostSamples is how many proofs may be tried on a sample of the rows.
const mostSamples = 4

// proveCheaply tries the proofs that cost less than a step: those in which all variables pay
// alone, but for a few such as intercepts. It returns the bound without any coupling.
func (n *method) proveCheaply() proof.Bound {
	bound := n.ProveByCurvature(n.here, proof.Uncoupled)
	if n.Proven() || n.here.Approximate {
		return bound
	}
	best, epsilon := bound, 0.0
	if bound.Coupled > 0 {
		if epsilon, _ = n.Steepening(n.here); epsilon > 0 {
			best = n.ProveBySteepening(n.here, epsilon)
		}
	}
	if n.samplesFew(best) && best.Alone <= n.Aim()/2 {
		n.proveBySample(best, epsilon)
	}
	return bound
}

// prove tries the paper's C first, and then the room of the slopes. After a failure it waits for
// a much better point.
func (n *method) prove(d direction, uncoupled proof.Bound, lastChance bool) {
	const betterGain = 0.01
	if d.gain > betterGain*n.unproven && !lastChance || n.awaitsSteepening(d, uncoupled) && !lastChance {
		return
	}
	aim, effort := max(n.Aim(), n.resolution), proof.Cholesky
	if n.need.Precise {
		effort = proof.QR
	}
	bound := uncoupled
	if _, rest := n.here.Curvature.Separate(); len(rest.Terms) > 0 || n.Quadratic {
		bound, n.unproven = n.ProveByCurvature(n.here, effort), d.gain
	}
	if n.Proven() || n.Quadratic || n.Program == nil {
		return
	}
	// A bound from C falls with the gain, and the next step is cheaper than a look at the rooms.
	ripe := bound.Cost == infinity && !n.samplesFew(uncoupled) && (d.gain <= proof.Budget(n.Program(), aim) && uncoupled.Alone <= 1e3*aim || 0 < uncoupled.Alone && uncoupled.Alone <= aim/2)
	if ripe || lastChance || d.gain <= betterGain*betterGain*proof.Budget(n.Program(), aim) {
		if n.samples < mostSamples && !n.need.Precise && uncoupled.Coupled > 0 {
			n.proveBySample(uncoupled, 0)
		}
		if !n.Proven() {
			n.ProveByRoom(n.candidate())
		}
		n.unproven = d.gain
	}
}

// awaitsSteepening reports whether a few more steps are cheaper than a factor on all the free
// variables. Steeper kinks need the gradient, and not the gain, to be within the tolerance.
func (n *method) awaitsSteepening(d direction, uncoupled proof.Bound) bool {
	const many, margin = 300, 1e-4
	if uncoupled.Coupled <= many || d.gain <= margin*n.Tolerance*n.Aim() {
		return false
	}
	_, within := n.Steepening(n.here)
	return within
}

// samplesFew reports whether a small sample of the rows can pay for the coupled variables.
func (n *method) samplesFew(uncoupled proof.Bound) bool {
	const few = 32
	return 0 < uncoupled.Coupled && uncoupled.Coupled <= few && uncoupled.Alone > 0 && n.samples < mostSamples &&
		!n.Quadratic && !n.here.Approximate && !n.need.Precise
}

// proveBySample takes the rooms of enough rows to cover the coupled variables. The columns that
// kinks pick may be rare ones, and need more.
func (n *method) proveBySample(uncoupled proof.Bound, steepening float64) {
	const fewestRows, rowsPerVariable = 1000, 100
	rows := fewestRows + rowsPerVariable*uncoupled.Coupled
	if n.Penalty != nil {
		rows = fewestRows * uncoupled.Coupled
	}
	n.samples++
	n.ProveBySample(n.here, rows, steepening)
}

func (n *method) candidate() run.Candidate {
	return run.Candidate{Z: n.here.X, Goal: max(n.Aim(), n.resolution), Precise: n.need.Precise}
}
