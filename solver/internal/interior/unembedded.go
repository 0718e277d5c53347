package interior

import (
	"math"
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

// centring returns the μ to aim at and the share of the residuals to remove, after a predictor of some length
// that leaves a share of the gap. It also sets the reach.
func (p *unembedded) centring(z *iterate, left, length float64) (mu, reduction float64) {
	p.reach = leastReach + (mostReach-leastReach)*length
	mu = z.mu() * math.Pow(left, max(1, 3*length*length))
	if p.residualsAreSmall {
		return mu, 1 - mu/z.mu()
	}
	return mu, 1
}
