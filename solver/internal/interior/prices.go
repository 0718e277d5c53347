package interior

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// price records the multipliers of the constraints and the bounds.
func (f *finisher) price(on *face) {
	r := f.run
	f.prices = on.u
	u, bounds := f.original(on.x, on.u, true)
	r.Multipliers, r.BoundMultipliers = f.here.OfConstraints(u, len(r.Constraints)), bounds[:r.Dim]
}

// original returns the multipliers of the rows and of the bounds as they were before the presolve.
func (f *finisher) original(x, reduced []float64, objective bool) (u, bounds []float64) {
	z := f.here
	u, bounds = slices.Clone(reduced), linear.Make(z.Dim)
	if len(f.system.On.Members) < len(f.system.On.Position) { // a fixed variable's takes up what is left
		gradient := linear.Make(z.Dim)
		copy(f.point.X, x)
		if objective && f.functions.lagrangian(z.Programme, f.point, u, model.Need{Gradient: true, Smoothing: f.functions.need.Smoothing}) {
			copy(gradient, f.point.Gradient)
			kernel.Axpy(1, z.Cost, gradient)
		}
		z.A.AddMulT(gradient, u[:z.Limits])
		for j, h := range z.Hinges {
			if z.IsFixed(j) {
				h.Lower, h.Upper = -infinity, infinity
				if bounds[j] = -gradient[j]; objective {
					residual, _ := h.Residual(x[j], gradient[j])
					bounds[j] = -residual
				}
			}
		}
	}
	for i := z.Limits; i < z.Rows(); i++ {
		if !z.IsKink(i) && !z.IsAbsent(i) {
			bounds[z.Limited(i)] += u[i]
		}
	}
	f.reductions.RestoreMultipliers(u, bounds)
	return u, bounds
}
