package auto

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// nearLogDet improves a start for the log det of a symmetric variable, since Newton's method takes about
// one step for each unit by which such a term lies above its optimum. For the graphical lasso the candidates
// are (S + λI)⁻¹, with the entries of S off the diagonal shrunk more or less.
func nearLogDet(r *run.Run, start *model.Point, need model.Need) *model.Point {
	if !r.Definite || r.MaxIterations < 0 {
		return start
	}
	_, coupling := start.Hessian.Separate()
	term := coupling.Symmetric(form.All(r.Dim))
	if term == nil {
		return start
	}
	slopes := slices.Clone(start.Gradient)
	for j := 0; r.Penalty != nil && j < r.Dim; j++ {
		if h := &r.Penalty.Hinges[j]; start.X[j] > h.Kink {
			slopes[j] += h.Right
		}
	}
	best := start
	for _, share := range []float64{0, 0.5, 0.9, 0.99, 1} {
		candidate := run.PointAt(start.X)
		if !term.Minimise(candidate.X, slopes, share) {
			break
		}
		r.Penalty.Clip(candidate.X)
		if r.Evaluate(candidate, need) && r.Value(candidate)+r.Error(candidate) < r.Value(best) {
			best = candidate
		}
	}
	r.Consider(r.RecordOf(best), true)
	return best
}
