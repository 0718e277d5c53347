package interior

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/degeneracy"
)

// price records the multipliers of the constraints and the bounds, and without cones those of the other rows.
func (f *finisher) price(on *face) {
	r := f.run
	u, bounds := f.original(on.x, on.u, true)
	families := len(r.Constraints)
	if source := f.here.Source; len(source.Cones) == 0 {
		families = len(source.Rows)
	}
	r.Multipliers, r.BoundMultipliers = f.here.OfConstraints(u, families), bounds[:r.Dim]
	f.priced = on
}

// markAmbiguous tells the run how to find the prices that are not unique.
func (f *finisher) markAmbiguous() {
	r, z, on := f.run, f.here, f.priced
	if r.Duals == nil || on == nil {
		return
	}
	s := degeneracy.Solution{
		Programme: z.Programme, Removed: f.reductions.Removed(), X: slices.Clone(on.x), U: on.u, Binding: make([]bool, z.Rows()),
		Scale: f.system.Scale[:z.Dim], RowScale: f.system.RowScale,
	}
	f.reductions.RestorePoint(s.X)
	if r.Penalty != nil {
		s.Original = r.Penalty.Hinges
	}
	for i, side := range on.sides {
		s.Binding[i] = side == conic.Active && !z.InCone[i]
	}
	s.Gap = z.mu() * z.degree
	s.BindCones(z.u, s.Gap)
	for k := range z.Blocks {
		s.Jacobians = append(s.Jacobians, z.at.Rows[k].Jacobian)
	}
	r.NotUnique = degeneracy.ByName(s, r.Model, r)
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
				bounds[j] = -gradient[j]
				if objective {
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
