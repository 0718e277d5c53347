package solver

// lcd2Step projects x onto the localisation set, where the lower model is at most f − Δ.
func lcd2Step(at *Point, delta float64) ([]float64, error) {
	return at.Curvature().Project(at.Gradient, delta)
}
