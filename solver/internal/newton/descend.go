package newton

import (
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// Descend moves x downhill without looking for a proof. It ends after a step that promises no more than
// enough(the promise of the first), or when no step helps, and reports whether that was within the limit of iterations.
func Descend(r *run.Run, x []float64, enough func(first float64) float64) (settled bool) {
	n := newMethod(r, run.PointAt(x), nil)
	n.need.Folded = false
	if !r.Evaluate(n.here, n.need) {
		return false
	}
	r.Keep(r.RecordOf(n.here))
	for goal := 0.0; !settled && r.Iterations < r.MaxIterations; r.Iterations++ {
		d := n.direction()
		if r.Iterations == 0 {
			goal = enough(d.gain)
		}
		n.move(d)
		settled = d.gain <= goal || n.idle >= mostIdle
	}
	copy(x, n.here.X)
	return settled
}
