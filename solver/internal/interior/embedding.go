package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// embedding adds Xu, Hung and Ye's homogeneous embedding to a direction. Its equation for τ,
//
//	κ + xᵀ∇f + (the dual objective's terms) = 0,
//
// is written relative to the iterate. It then holds only the residuals, as w(d) = Δxᵀdual − Δuᵀprimal,
// so that large costs and limits cancel in no sum.
type embedding struct {
	// unit is what a direction gains for each unit of Δτ, and stiffness is what the equation does.
	unit      *direction
	stiffness float64
	// relativeStiffness is the last one over the gap, or 0. While isSettled, τ is held, which saves a solve.
	relativeStiffness float64
	isSettled         bool
}

// prepare takes the predictor with τ held. It holds τ if that would hardly move it.
func (e *embedding) prepare(s *newtonSystem, z *iterate, predictor *direction) {
	gap := z.gap() + z.kappa
	e.isSettled = math.Abs(z.work(predictor)) < settledTau*e.relativeStiffness*gap
	if e.isSettled {
		return
	}
	s.direct(e.unit, z, goal{reduction: 1, keep: -1})
	e.unit.kappa = -2 * z.kappa
	// The second form is a sum of squares that the first is at least, unless the error of the solve has spoilt it.
	e.stiffness = max(z.gap()-z.work(e.unit), -z.gapAfter(e.unit, 1, 1), 0) + z.kappa
	e.relativeStiffness = e.stiffness / gap
}

// centring returns the μ to aim at and the share of the residuals to remove, after a predictor of some length.
func (*embedding) centring(z *iterate, length float64) (mu, reduction float64) {
	share := min((1-length)*(1-length)*(1-length), mostCentring)
	return share * z.mu(), 1 - share
}

func (z *iterate) work(d *direction) float64 {
	return kernel.Dot(d.x, z.dual) - z.Dot(d.u, z.primal)
}

// complete adds Δτ and Δκ to a direction that was found with τ held.
func (e *embedding) complete(d *direction, z *iterate, g goal) {
	d.kappa = g.mu - (1-g.keep)*z.kappa
	if e.isSettled {
		d.tau = 0
		return
	}
	d.tau = (z.work(d) + d.products + d.kappa + g.reduction*(z.gap()+z.kappa)) / e.stiffness
	kernel.Axpy(d.tau, e.unit.x, d.x)
	kernel.Axpy(d.tau, e.unit.u, d.u)
	for k := range z.sides {
		side := &z.sides[k]
		for _, c := range side.rows {
			kernel.Axpy(d.tau, c.of(side.change(e.unit)), c.of(side.change(d)))
		}
	}
	for k := range z.stretches {
		kernel.Axpy(d.tau, z.stretches[k].Of(e.unit.m), z.stretches[k].Of(d.m))
	}
	d.kappa += d.tau * e.unit.kappa
}
