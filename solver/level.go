package solver

import (
	"cmp"
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// aiming is a method whose step lowers the lower model by Δ = f − f*.
type aiming struct {
	step  func(at *Point, delta float64) ([]float64, error)
	level level
	// last is nil unless the last step aimed at the level.
	last *attempt
}

// attempt is a step from the value f, over which the lower model lost delta and its linear part slope.
type attempt struct{ value, delta, slope float64 }

func (a *aiming) Step(_ context.Context, s State) ([]float64, error) {
	at := s.Point
	if s.Iteration == 0 {
		a.level, a.last = level{depth: cmp.Or(math.Abs(at.Value)/2, 1), anchor: at.Value}, nil
	}
	if a.last != nil {
		a.level.update(*a.last, at.Value, min(s.Best, at.Value))
	}
	target := s.FStar
	if math.IsNaN(s.FStar) {
		target = a.level.target(s)
	}
	delta := at.Value - target
	step, err := a.step(at, delta)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(s.FStar) {
		a.last = &attempt{at.Value, delta, -kernel.Dot(at.Gradient, step)}
	}
	return unlessAt(at, moved(at.X, 1, step)), nil
}

// level stands in for an unknown f*: it lies depth below the best value.
type level struct {
	depth float64
	// anchor is the best value when the depth last changed, and misses weighs the steps since.
	anchor, misses float64
}

func (l *level) target(s State) float64 {
	l.depth = min(l.depth, s.Best-s.Lower)
	return s.Best - l.depth
}

// update deepens the level after a gain of half its depth, and raises it after too many steps
// without one. The more of the true curvature the lower model accounted for, the less patience the
// level deserves: with all of it, one miss shows that the level is too deep.
func (l *level) update(last attempt, value, best float64) {
	const longestPatience = 10
	if best <= l.anchor-l.depth/2 {
		l.depth, l.anchor, l.misses = 1.5*l.depth, best, 0
		return
	}
	explained := (last.slope - last.delta) / (value - last.value + last.slope)
	if !(explained > 0) {
		explained = 0
	}
	if l.misses += max(1.0/longestPatience, min(4*explained, 1)); l.misses >= 0.999 {
		l.depth, l.anchor, l.misses = l.depth/2, best, 0
	}
}
