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
	// degree counts the pairs, with those of the cones, and products adds them up.
	degree, products float64

	// at holds the Lagrangian of f and the Blocks at x.
	at *model.Point
	// t holds the rows, primal their residuals t − p + m, and dual the gradient of the Lagrangian.
	t, primal, dual []float64
	// stretches covers the cones, with neighbours joined.
	stretches []conic.Cone
	// These are scratch for the length of a step.
	found                         lengths
	trialSlacks, trialMultipliers []float64
}

func newIterate(p *conic.Programme) *iterate {
	z := &iterate{Programme: p, at: model.NewPoint(p.Dim), low: linear.Make(p.Dim), dual: linear.Make(p.Dim)}
	z.x, z.stretches = z.at.X, stretchesOf(p.Cones)
	for _, column := range []*[]float64{&z.u, &z.p, &z.m, &z.above, &z.below, &z.t, &z.primal} {
		*column = linear.Make(p.Rows())
	}
	if len(p.Cones) > 0 {
		z.trialSlacks, z.trialMultipliers = linear.Make(p.Limits), linear.Make(p.Limits)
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

// gap is the sum of the products of the pairs, without the embedding's.
func (z *iterate) gap() float64 { return z.products }

// sumProducts must follow each change of the pairs.
func (z *iterate) sumProducts() {
	z.products = z.Dot(z.p, z.above) + z.Dot(z.m, z.below) + math.Abs(z.dotInCones(z.m, z.u))
}

// dotInCones returns aᵀb over the rows of all cones.
func (z *iterate) dotInCones(a, b []float64) (sum float64) {
	for k := range z.stretches {
		sum += z.stretches[k].Dot(a, b)
	}
	return sum
}

// stretchesOf joins the neighbouring cones that are not split.
func stretchesOf(cones []conic.Cone) (stretches []conic.Cone) {
	for _, k := range cones {
		last := len(stretches) - 1
		if last >= 0 && stretches[last].End == k.First && k.Split() == nil && stretches[last].Split() == nil {
			stretches[last].End = k.End
		} else {
			stretches = append(stretches, k)
		}
	}
	return stretches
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
	inChunks(chunksOfRows(z.Programme), z.Rows(), stepping{iterate: z, d: d, primal: primal, dual: dual}, stepping.moveRows)
	z.kappa += min(primal, dual) * d.kappa
	z.sumProducts()
}

func (s stepping) moveRows(c chunk) {
	z := s.iterate
	kernel.Axpy(s.primal, c.of(s.d.p), c.of(z.p))
	kernel.Axpy(s.primal, c.of(s.d.m), c.of(z.m))
	for i := c.lo; i < c.hi; i++ {
		change := s.dual * s.d.u[i]
		z.u[i] = z.multiplier(i, change)
		if z.above[i] > 0 {
			z.above[i] -= change
		}
		if z.below[i] > 0 {
			z.below[i] += change
		}
	}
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
