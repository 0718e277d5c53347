package interior

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// Warm is the iteration on a quadratic programme whose values change. It keeps its analysis and
// its memory from one solve to the next, and leaves it to the caller when to stop.
type Warm struct{ m *method }

// NewWarm is at the cold start.
func NewWarm(r *run.Run, p *conic.Programme) *Warm {
	w := &Warm{newMethod(r, p, Options{})}
	w.m.predict()
	return w
}

// Scales returns those of the first start.
func (w *Warm) Scales() equilibrate.Scales { return w.m.scales }

// Restart goes on from a solution for other values. As Skajaa, Andersen and Ye (2013) do, it mixes a
// little of a cold start into the slacks and the multipliers.
func (w *Warm) Restart(x, u []float64) {
	m, z := w.m, w.m.here
	slacks, multipliers := m.corrector.m, m.corrector.u
	copy(slacks, z.m)
	copy(multipliers, z.u)
	copy(z.x, x)
	clear(z.low)
	m.functions.evaluate(z)
	z.centre(m.firstGap/max(z.degree, 1), m.scales.Rows, false)
	mix := func(cold *float64, last float64) { *cold = coldShare**cold + (1-coldShare)*last }
	for i, t := range z.t {
		last := min(max(u[i], z.Lo[i]), z.Hi[i])
		if z.above[i] > 0 {
			mix(&z.above[i], z.Hi[i]-last)
			mix(&z.p[i], max(t, 0))
		}
		if z.below[i] > 0 {
			mix(&z.below[i], last-z.Lo[i])
			mix(&z.m[i], max(-t, 0))
		}
		if z.InCone[i] {
			mix(&z.u[i], multipliers[i])
			mix(&z.m[i], slacks[i])
			continue
		}
		z.u[i] = last
		z.u[i] = z.multiplier(i, 0)
	}
	z.sumProducts()
	z.kappa, m.tau = z.gap()/max(z.degree, 1), 1
	if z.degree == 0 {
		z.kappa = m.firstGap
	}
	m.functions.evaluate(z)
	m.system.hessianChanged = true
	m.predict()
}

// Step takes one, which keeps the gap above a share of the aim. It reports whether the iterate may
// still lead to an optimum.
func (w *Warm) Step(aim float64) bool {
	const depth, leastTau = 1.0 / 4, 1e-8
	m := w.m
	m.correct(depth * aim / m.here.degree)
	m.step()
	m.predict()
	return m.tau > leastTau && m.length > 0
}

// Standing returns the objective, and an estimate of its distance from the optimum.
func (w *Warm) Standing() (value, distance float64) {
	z := w.m.here
	return z.objective(), max(z.gap(), z.residualsWorth(w.m.predictor))
}

// Centred sets x and u to the nearest ones without residuals. They stay inside if the residuals were small.
func (w *Warm) Centred(x, u []float64) {
	w.m.system.direct(w.m.corrector, w.m.here, goal{reduction: 1, keep: 1})
	w.after(w.m.corrector, x, u)
}

// Predicted sets x, u and the sides to those at which the predictor aims.
func (w *Warm) Predicted(x, u []float64, sides []conic.Side) {
	z, d := w.m.here, w.m.predictor
	w.after(d, x, u)
	z.findSides(sides, d)
	for i, side := range sides {
		if !z.InCone[i] {
			u[i] = z.On(i, side, u[i])
		}
	}
}

func (w *Warm) after(d *direction, x, u []float64) {
	z := w.m.here
	for j, change := range d.x {
		x[j], _ = z.variable(j, change)
	}
	copy(u, z.u)
	kernel.Axpy(1, d.u, u)
}
