package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/parallel"
)

const (
	// The start has startingDistance times the μ of the problem's own scale.
	startingDistance = 1e4
	// A step goes from leastReach to mostReach of the way to the boundary, the further the longer the predictor.
	leastReach, mostReach = 0.9, 0.99
	// wideNeighbourhood stands in for the neighbourhood, and shallowDepth for the judge's first depth.
	wideNeighbourhood, shallowDepth = 1e-3, 0.4
	// Residuals are small if they are worth no more than this share of the aim.
	smallResiduals = 0.25
)

// unembedded follows the infeasible central path from far outside, with the steps of Toh, Todd and Tütüncü. It is
// for the cones with an Operator. Their programmes often do not attain the optimum, where the embedding's τ creeps
// to 0 in several times as many steps, each of which costs one more solve. If this path stalls, the
// embedding has its turn, since it needs no guess at the size of the solution.
type unembedded struct {
	// reach is the share of the way to the boundary that the next step may go.
	reach float64
	// residualsAreSmall lets them fall only as fast as μ. Where the optimum is not attained, x grows as μ over the residual.
	residualsAreSmall bool
}

// correct is the method's.
func (p *unembedded) correct(m *method, leastMu float64) {
	z, predictor := m.here, m.predictor
	primal, dual := m.longest(predictor, 1)
	shortest, mu := min(primal, dual), z.mu()
	left := min(z.gapAfter(predictor, primal, dual)/z.gap(), 1)
	g := goal{predictor: predictor, correction: min(shortest/trustedStep, 1), reduction: 1}
	g.mu = mu * math.Pow(max(left, 0), max(1, 3*shortest*shortest))
	if floor := min(leastMu, mu); g.mu < floor {
		g.mu = floor
	} else if p.residualsAreSmall {
		g.reduction = 1 - g.mu/mu
	}
	p.reach = leastReach + (mostReach-leastReach)*shortest
	m.direct(m.corrector, g)
}

// toConesApart shortens each of two steps to the boundaries of the cones, on two cores if that pays.
func (z *iterate) toConesApart(d *direction, primal, dual float64) (_, _ float64) {
	const manyRows = 400
	shorten := func(side int) {
		for k := range z.Cones {
			if cone := &z.Cones[k]; side == 0 {
				primal = cone.PrimalStep(cone.Of(z.m), cone.Of(d.m), primal)
			} else {
				dual = cone.DualStep(cone.Of(z.u), cone.Of(d.u), dual)
			}
		}
	}
	if z.Rows() >= manyRows && z.Split == nil {
		parallel.For(2, shorten)
	} else {
		shorten(0)
		shorten(1)
	}
	return primal, dual
}
