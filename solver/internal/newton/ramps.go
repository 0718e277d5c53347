package newton

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/dual"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// rampDirection leads to the minimiser of a diagonal quadratic plus Σ ½cᵢ·pos(tᵢ)², if f has that shape.
// On wide data nearly all rows that count end close to their bend, so that Newton's steps stop at
// one after another, while a sweep of coordinate ascent settles many at once.
func (n *method) rampDirection() (d direction, ok bool) {
	here := n.here
	own, rest := here.Hessian.Separate()
	if n.Penalty != nil || n.Split != nil || len(here.Losses) != 1 || len(rest.Terms) != 1 || here.Losses[0].Ramp.IsZero() ||
		!dual.SuitsRamps(here.Losses[0].Map, n.Dim) || system.HasShortRows(here.Hessian) || n.systems.Choose(n.requestFor(n.all)) != system.ByIteration {
		return d, false
	}
	step := dual.RampStep(here, own.Diagonal(), n.Tolerance, n.Check)
	if step == nil {
		return d, false
	}
	d = direction{target: slices.Clone(here.X), step: step, Quality: system.Quality{Inexact: true}}
	kernel.Axpy(1, step, d.target)
	d.slope = kernel.Dot(here.Gradient, step)
	d.gain = -d.slope / 2
	return d, d.slope < 0
}
