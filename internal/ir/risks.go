package ir

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
)

// Risks are the running sums Sₖ = Σⱼ≤ₖ exp(t[order[j]]), as Sums[k]·exp(Tops[k]), so that they
// neither overflow nor vanish.
type Risks struct{ Tops, Sums []float64 }

// RisksOf adds up the entries of t in the given order, carrying along what rounding loses.
func RisksOf(t []float64, order []int32, arena *linear.Arena) Risks {
	r := Risks{arena.Floats(len(order)), arena.Floats(len(order))}
	top, sum, lost := math.Inf(-1), 0.0, 0.0
	for k, i := range order {
		// The level rises in long steps, since each rounds the sum once more.
		const headroom = 8
		if t[i] > top+headroom {
			scale := math.Exp(top - t[i])
			top, sum, lost = t[i], sum*scale, lost*scale
		}
		term := math.Exp(t[i]-top) - lost
		next := sum + term
		sum, lost = next, (next-sum)-term
		r.Tops[k], r.Sums[k] = top, sum
	}
	return r
}

// Logs returns log Sₖ.
func (r Risks) Logs(arena *linear.Arena) linear.Vec {
	logs := arena.Floats(len(r.Sums))
	for k, sum := range r.Sums {
		logs[k] = r.Tops[k] + math.Log(sum)
	}
	return linear.Of(logs)
}
