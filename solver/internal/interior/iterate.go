package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// iterate is a point of the method. A scalar row t has a multiplier u between lo and hi, and each
// finite end gives a pair: with t = p − m, the path has p·(hi − u) = m·(u − lo) = μ. So an equation has
// no pair, an inequality one, and a kink two. A cone's slack is its part of m.
type iterate struct {
	*conic.Programme
	// The variables are x + low, so that a large offset does not round a small slack away.
	x, low  []float64
	u, p, m []float64
	// above is hi − u and below is u − lo, kept apart since subtracting would lose them. Each is 0
	// where there is no such pair.
	above, below []float64
	// kappa is the slack of the embedding, whose τ is kept at 1. Without an embedding it is 0.
	kappa float64
	// degree counts the pairs, with those of the cones.
	degree float64

	// at holds the Lagrangian of f and the Blocks at x.
	at *model.Point
	// t holds the rows, primal their residuals t − p + m, and dual the gradient of the Lagrangian.
	t, primal, dual []float64
	// These are scratch for one cone.
	trialSlacks, trialMultipliers []float64
}

func newIterate(p *conic.Programme) *iterate {
	z := &iterate{Programme: p, at: model.NewPoint(p.Dim), low: linear.Make(p.Dim), dual: linear.Make(p.Dim)}
	z.x = z.at.X
	for _, column := range []*[]float64{&z.u, &z.p, &z.m, &z.above, &z.below, &z.t, &z.primal} {
		*column = linear.Make(p.Rows())
	}
	return z
}

// direction is a change of an iterate.
//
// The embedding is homogeneous, so a direction of it is tau times the iterate, plus one that leaves τ
// alone. The fields hold the latter, and a share α of the whole is a step of α/(1 + α·tau) along them.
type direction struct {
	x, u, p, m []float64
	tau, kappa float64
	// products is what the direction changes the gap by, to first order and with τ held.
	products float64
}

func newDirection(p *conic.Programme) *direction {
	return &direction{x: linear.Make(p.Dim), u: linear.Make(p.Rows()), p: linear.Make(p.Rows()), m: linear.Make(p.Rows())}
}

// length converts a share of the Newton step to a length, and share converts back.
func (d *direction) length(share float64) float64 {
	return share / max(1+share*d.tau, share/longestStep)
}

func (d *direction) share(length float64) float64 {
	return length / max(1-length*d.tau, length/longestStep)
}

// gap sums the products of the pairs, without the embedding's.
func (z *iterate) gap() float64 {
	gap := z.Dot(z.p, z.above) + z.Dot(z.m, z.below)
	for k := range z.Cones {
		gap += math.Abs(z.Cones[k].Dot(z.m, z.u))
	}
	return gap
}

// mu is the mean of the products.
func (z *iterate) mu() float64 {
	if z.kappa > 0 {
		return (z.gap() + z.kappa) / (z.degree + 1)
	}
	return z.gap() / max(z.degree, 1)
}

// gapAfter is the gap after a step.
func (z *iterate) gapAfter(d *direction, primal, dual float64) float64 {
	return z.Sum(func(first, end int) (sum float64) {
		for i := first; i < end; i++ {
			change, below := dual*d.u[i], z.below[i]
			if z.InCone[i] {
				below = z.u[i]
			}
			sum += (z.p[i]+primal*d.p[i])*(z.above[i]-change) + (z.m[i]+primal*d.m[i])*(below+change)
		}
		return sum
	})
}

// toBoundary returns the steps at which a slack and a multiplier reach the boundary, or limit if that is less.
func (z *iterate) toBoundary(d *direction, limit float64) (primal, dual float64) {
	// These are the inverses of the steps, which need a division only when they grow.
	rates := [2]float64{1 / limit, 1 / limit}
	for i, change := range d.u {
		if z.above[i] > 0 {
			rates[0], rates[1] = steeper(rates[0], -d.p[i], z.p[i]), steeper(rates[1], change, z.above[i])
		}
		if z.below[i] > 0 {
			rates[0], rates[1] = steeper(rates[0], -d.m[i], z.m[i]), steeper(rates[1], -change, z.below[i])
		}
	}
	if z.kappa > 0 {
		rates[0], rates[1] = steeper(rates[0], -d.kappa, z.kappa), steeper(rates[1], -d.kappa, z.kappa)
	}
	primal, dual = 1/z.Split.MaxOf(rates[0]), 1/z.Split.MaxOf(rates[1])
	for k := range z.Cones {
		cone := &z.Cones[k]
		primal = cone.PrimalStep(cone.Of(z.m), cone.Of(d.m), min(primal, dual))
		dual = cone.DualStep(cone.Of(z.u), cone.Of(d.u), primal)
	}
	return primal, dual
}

func steeper(rate, fall, height float64) float64 {
	if fall > rate*height {
		return fall / height
	}
	return rate
}

// nearPath returns the share of a step after which no cone has strayed from the path, or further than it had.
func (z *iterate) nearPath(d *direction, length float64) (cut float64) {
	const shorter, shortest, allowance = 0.8, 1e-3, 0.9
	if len(z.Cones) == 0 {
		return 1
	}
	s, u := z.trialSlacks, z.trialMultipliers
	cut = 1
	now, next := z.gap()/z.degree, z.gapAfter(d, length, length)/z.degree
	for k := range z.Cones {
		cone := &z.Cones[k]
		for cut > shortest {
			s, u = s[:0], u[:0]
			for i := cone.First; i < cone.End; i++ {
				s, u = append(s, z.m[i]+cut*length*d.m[i]), append(u, z.u[i]+cut*length*d.u[i])
			}
			share := cone.LeastProduct(s, u) / next
			if share >= neighbourhood || share >= allowance*cone.LeastProduct(cone.Of(z.m), cone.Of(z.u))/now {
				break
			}
			cut *= shorter
			next = z.gapAfter(d, cut*length, cut*length) / z.degree
		}
	}
	z.trialSlacks, z.trialMultipliers = s, u
	return cut
}

// multiplier returns u after a change, from the nearer end of its range.
func (z *iterate) multiplier(i int, change float64) float64 {
	switch above, below := z.above[i], z.below[i]; {
	case below > 0 && (above == 0 || below < above):
		return min(z.Lo[i]+(below+change), z.Hi[i])
	case above > 0:
		return max(z.Hi[i]-(above-change), z.Lo[i])
	}
	return z.u[i] + change
}

// variable returns xⱼ after a change, and what that lacks.
func (z *iterate) variable(j int, change float64) (x, low float64) {
	var sum linear.Wide
	sum.Add(z.x[j])
	sum.Add(z.low[j] + change)
	return sum.Parts()
}

func (z *iterate) move(d *direction, primal, dual float64) {
	if primal == 0 {
		return
	}
	for j, change := range d.x {
		z.x[j], z.low[j] = z.variable(j, primal*change)
	}
	kernel.Axpy(primal, d.p, z.p)
	kernel.Axpy(primal, d.m, z.m)
	for i, change := range d.u {
		z.u[i] = z.multiplier(i, dual*change)
		if z.above[i] > 0 {
			z.above[i] -= dual * change
		}
		if z.below[i] > 0 {
			z.below[i] += dual * change
		}
	}
	z.kappa += min(primal, dual) * d.kappa
}

// objective is that of the programme at the iterate.
func (z *iterate) objective() float64 {
	value := z.at.Value + kernel.Dot(z.Cost, z.x)
	for k := range z.Blocks {
		b := &z.Blocks[k]
		value -= b.Split.SumOf(kernel.Dot(b.Of(z.u), b.Of(z.t)))
	}
	return value + z.Sum(func(first, end int) (sum float64) {
		for i := first; i < end; i++ {
			if lo, hi := z.Lo[i], z.Hi[i]; lo > -infinity && hi < infinity {
				sum += max(lo*z.t[i], hi*z.t[i])
			}
		}
		return sum
	})
}

// residualsWorth estimates what the residuals may change the objective by, given a direction that removes them.
func (z *iterate) residualsWorth(d *direction) float64 {
	worth := 0.0
	for j, g := range z.dual {
		beyond := math.Abs(g) - z.at.GradientError[j] - 8*linear.Unit*(math.Abs(z.at.Gradient[j])+math.Abs(z.Cost[j]))
		worth += max(beyond, 0) * math.Abs(d.x[j])
	}
	return worth + math.Abs(z.Dot(z.u, z.primal)) + z.Sum(func(first, end int) float64 { return kernel.AbsDot(d.u[first:end], z.primal[first:end]) })
}
