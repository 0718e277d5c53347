package solver

import (
	"github.com/local-curvature/lcdc/internal/kernel"
)

// lcd3Step projects onto the same set as LCD2, in the norm of C:
//
//	x ← x − (1 − √(1 − Δ/G))·C⁻¹g
//
// Where g is outside the range of a singular C, it takes LCD2's step.
func lcd3Step(d *descent, delta float64) []float64 {
	v, inRange := d.curvature().solve(0, d.here.Gradient)
	if !inRange {
		return lcd2Step(d, delta)
	}
	return scaled(-closedForm(delta, kernel.Dot(d.here.Gradient, v), 1), v)
}
