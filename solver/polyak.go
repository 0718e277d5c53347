package solver

import "github.com/local-curvature/lcdc/internal/kernel"

// polyakStep is LCD2 with C = 0:
//
//	x ← x − (Δ/‖g‖²)·g
func polyakStep(d *descent, delta float64) []float64 {
	return scaled(-delta/kernel.Dot(d.here.Gradient, d.here.Gradient), d.here.Gradient)
}
