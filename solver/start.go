package solver

import (
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

var errOutside = errors.New("the objective or its gradient is not finite at the start, and no point inside its domain was found\n" +
	"Give a start at which every log, root and exp is finite, with --x0 (in Go, Settings.Start)")

// start returns the first iterate, evaluated.
func (r *run) start(need model.Need) *model.Point {
	p := r.newPoint(r.Start)
	r.Penalty.Clip(p.X)
	if !r.evaluate(p, need) && !r.moveInside(p, need) {
		diagnose.Raise(errOutside)
	}
	r.origin = record{x: slices.Clone(p.X), value: r.value(p)}
	r.consider(p, true)
	return p
}

// moveInside looks for a point of the domain: one that keeps a margin from its edges, or
// else one with all entries alike.
func (r *run) moveInside(p *model.Point, need model.Need) bool {
	if r.Start != nil {
		r.note("the start lies outside the domain of the objective, and was moved inside")
	}
	for margin := 1.0; r.Interior != nil && margin > 1e-13; margin /= 100 {
		settings := Settings{Method: Auto, Tolerance: 1e-4, MaxIterations: 50, Start: p.X}
		if found, _ := newRun(r.ctx, r.Interior(margin), settings).execute(solveAuto); found != nil {
			if copy(p.X, found.X); r.evaluate(p, need) {
				return true
			}
		}
	}
	for _, value := range []float64{1, 0.5, 1e-3, 0, -1} {
		r.Penalty.Clip(linear.Uniform(value).Expand(p.X, 0))
		if r.evaluate(p, need) {
			return true
		}
	}
	return false
}
