package solver

import "github.com/local-curvature/lcdc/internal/kernel"

// polyakStep is LCD2 with C = 0:
//
//	x ← x − (Δ/‖g‖²)·g
func polyakStep(at *Point, delta float64) ([]float64, error) {
	return scaled(-delta/kernel.Dot(at.Gradient, at.Gradient), at.Gradient), nil
}
