package solver

import (
	"cmp"
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// aiming makes a method from a step that lowers the lower model by Δ = f − f*.
func aiming(step func(d *descent, delta float64) []float64) func(*descent) stepper {
	return func(d *descent) stepper {
		l := level{depth: cmp.Or(math.Abs(d.here.Value)/2, 1), anchor: d.here.Value}
		return func() bool {
			if !math.IsNaN(d.fstar) {
				return d.take(step(d, d.here.Value-d.fstar))
			}
			delta := d.here.Value - l.target(d)
			move := step(d, delta)
			if !d.take(move) {
				return false
			}
			l.update(d, delta, -kernel.Dot(d.here.Gradient, move))
			return true
		}
	}
}

// level stands in for an unknown f*: it lies depth below the best value.
type level struct {
	depth float64
	// anchor is the best value when the depth last changed, and misses weighs the steps since.
	anchor, misses float64
}

func (l *level) target(d *descent) float64 {
	l.depth = min(l.depth, d.Best.Value-max(d.bound, d.Floor))
	return d.Best.Value - l.depth
}

// update deepens the level after a gain of half its depth, and raises it after too many steps
// without one. The lower model lost delta over the step, where its linear part lost slope. The
// more of the true curvature it thus accounts for, the less patience the level deserves: with
// all of it, one miss shows that the level is too deep.
func (l *level) update(d *descent, delta, slope float64) {
	const longestPatience = 10
	best := min(d.Best.Value, d.next.Value)
	if best <= l.anchor-l.depth/2 {
		l.depth, l.anchor, l.misses = 1.5*l.depth, best, 0
		return
	}
	explained := (slope - delta) / (d.next.Value - d.here.Value + slope)
	if !(explained > 0) {
		explained = 0
	}
	if l.misses += max(1.0/longestPatience, min(4*explained, 1)); l.misses >= 0.999 {
		l.depth, l.anchor, l.misses = l.depth/2, best, 0
	}
}
