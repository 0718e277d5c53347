package solver

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// newLCD1 minimises the upper model:
//
//	x ← x − (C + L_C·I)⁻¹g
func newLCD1(d *descent) stepper {
	return d.upperModel(func(lc, _ float64) float64 { return lc }, func(lc float64) []float64 {
		v, inRange := d.curvature().solve(lc, d.here.Gradient)
		if !inRange && lc == 0 {
			return nil
		}
		return scaled(-1, v)
	})
}

// newGD is LCD1 with C = 0:
//
//	x ← x − g/L
func newGD(d *descent) stepper {
	return d.upperModel(func(_, smoothness float64) float64 { return smoothness }, func(l float64) []float64 {
		return scaled(-1/l, d.here.Gradient)
	})
}

// upperModel steps with the given constant, or else the derived one, or else backtracks.
func (d *descent) upperModel(derived func(lc, smoothness float64) float64, stepFor func(float64) []float64) stepper {
	var constant float64
	if d.settings.LC != nil {
		constant = *d.settings.LC
	} else if constant = derived(d.Constants()); constant == infinity || constant == 0 && stepFor(0) == nil {
		return d.backtracking(stepFor)
	}
	return func() bool {
		step := stepFor(constant)
		return step != nil && d.take(step)
	}
}

// backtracking halves the constant at each step, and doubles it until the upper bound holds.
func (d *descent) backtracking(stepFor func(float64) []float64) stepper {
	constant := kernel.Dot(d.here.Gradient, d.here.Gradient) / math.Abs(d.here.Value)
	if !(constant > 0 && constant < infinity) {
		constant = 1
	}
	return func() bool {
		for constant = max(constant/2, system.Tiny); constant < infinity; constant *= 2 {
			step := stepFor(constant)
			if !d.take(step) {
				return false
			}
			// At its minimiser the upper model is f + ½gᵀstep. Below the rounding of f, the slope decides.
			excess := d.next.Value - d.here.Value - kernel.Dot(d.here.Gradient, step)/2
			if noise := d.here.Error + d.next.Error; excess < -noise || excess <= noise && kernel.Dot(d.next.Gradient, step) <= 0 {
				return true
			}
		}
		return false
	}
}
