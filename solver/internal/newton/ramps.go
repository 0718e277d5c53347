package newton

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/dual"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// StartsByAscent reports whether the first step from a start would be that of rampDirection.
func StartsByAscent(r *run.Run, start *model.Point) bool {
	return newMethod(r, start, nil).suitsAscent()
}

// suitsAscent reports whether f is a diagonal quadratic plus Σ ½cᵢ·pos(tᵢ)², on data too wide to factor.
func (n *method) suitsAscent() bool {
	here := n.here
	if n.Penalty != nil || n.Split != nil || len(here.Losses) != 1 || here.Losses[0].Ramp.IsZero() {
		return false
	}
	own, rest := here.Hessian.Separate()
	if len(rest.Terms) != 1 || !dual.SuitsRamps(here.Losses[0].Map, own.Diagonal()) {
		return false
	}
	return !system.HasShortRows(here.Hessian) && n.systems.Choose(n.requestFor(n.all)) == system.ByIteration
}

// rampDirection leads to the minimiser of such an f. On wide data nearly all rows that count end close
// to their bend, so that Newton's steps stop at one after another, while a sweep of coordinate ascent
// settles many at once.
func (n *method) rampDirection() (d direction, ok bool) {
	here := n.here
	own, _ := here.Hessian.Separate()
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
