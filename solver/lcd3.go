package solver

import (
	"errors"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// lcd3Step projects onto the same set as LCD2, in the norm of C:
//
//	x ← x − (1 − √(1 − Δ/G))·C⁻¹g
//
// Where g is outside the range of a singular C, it takes LCD2's step.
func lcd3Step(at *Point, delta float64) ([]float64, error) {
	v, err := at.Curvature().Solve(0, at.Gradient)
	if errors.Is(err, ErrSingular) {
		return lcd2Step(at, delta)
	}
	if err != nil {
		return nil, err
	}
	return scaled(-closedForm(delta, kernel.Dot(at.Gradient, v), 1), v), nil
}
