package ir

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Risks are the running sums Sₖ = Σⱼ≤ₖ exp(t[order[j]]), as Sums[k]·exp(Tops[k]), so that they
// neither overflow nor vanish. Terms[k] is the last term of Sums[k].
type Risks struct{ Tops, Terms, Sums []float64 }

// RisksOf adds up the entries of t in the given order, carrying along what rounding loses.
func RisksOf(t []float64, order []int32, arena *linear.Arena) Risks {
	// The level rises in long steps, since each rounds the sum once more.
	const headroom = 8
	r := Risks{arena.Floats(len(order)), arena.Floats(len(order)), arena.Floats(len(order))}
	top := math.Inf(-1)
	for k, i := range order {
		if t[i] > top+headroom {
			top = t[i]
		}
		r.Tops[k], r.Terms[k] = top, t[i]-top
	}
	kernel.Exp(r.Terms, r.Terms)
	sum, lost := 0.0, 0.0
	for k, term := range r.Terms {
		if scale := r.Rescaling(k); scale != 1 {
			sum, lost = sum*scale, lost*scale
		}
		term -= lost
		next := sum + term
		sum, lost = next, (next-sum)-term
		r.Sums[k] = sum
	}
	return r
}

// Rescaling returns exp(Tops[k−1] − Tops[k]), which takes Sums[k−1] to the level of Sums[k].
func (r Risks) Rescaling(k int) float64 {
	if k == 0 || r.Tops[k-1] == r.Tops[k] {
		return 1
	}
	return math.Exp(r.Tops[k-1] - r.Tops[k])
}

// Logs returns eventsₖ·log Sₖ, for the k that have events.
func (r Risks) Logs(events linear.Vec, arena *linear.Arena) []float64 {
	logs := arena.Floats(len(r.Sums))[:0]
	for k, sum := range r.Sums {
		if count := events.At(k); count != 0 {
			logs = append(logs, count*(r.Tops[k]+math.Log(sum)))
		}
	}
	return logs
}
