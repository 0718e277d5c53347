package solver

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// looksBeyond tests the estimate behind Converged, which takes the curvature to last. In the tail
// of a loss it does not: a row with a huge entry makes every step look final until its weight is
// gone. If the curvature fades along a much longer step, the solve goes on from there.
func (n *newton) looksBeyond(d direction) bool {
	if n.Quadratic && !n.Kinked || d.step == nil {
		return false
	}
	const mostLooks = 40
	length := 1000.0 // in an exponential tail, each Newton step divides the weight by e
	for length > 2 && !n.evaluateAlong(d, length) {
		length /= 5
	}
	// If the last look found nothing, only a tail that still falls is worth another.
	falling := n.value(n.trial) <= n.value(n.here)+n.doubt(n.here)+certainty*n.aim() && n.looks < mostLooks
	if length <= 2 || n.lookedInVain() && !falling || !fades(n.here.Hessian, n.trial.Hessian, d.step) {
		return false
	}
	n.here, n.trial, n.doubted = n.trial, n.here, n.best.value
	n.looks++
	n.arrive()
	n.progress = fresh()
	return true
}

// lookedInVain reports whether there has been a look beyond, and F has not fallen since the last.
func (n *newton) lookedInVain() bool { return n.doubted-n.best.value <= n.aim() }

// fades reports whether half of the curvature is lost, along the step or in some variable.
func fades(from, to form.Form, step []float64) bool {
	if from.Near(to, 0.5) {
		return false
	}
	before, after := from.Diagonal(), to.Diagonal()
	for j := range before {
		if after[j] < before[j]/2 {
			return true
		}
	}
	from.Mul(before, step)
	to.Mul(after, step)
	return math.Abs(kernel.Dot(step, after)) < kernel.Dot(step, before)/2
}
