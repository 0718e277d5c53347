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
	// sides holds the pairs of p and above, and those of m and below.
	sides [2]side
	// costly covers the rows that add to the objective, and absent and fixed list the rows and variables that take no part.
	costly        spans
	absent, fixed []int32
	// stretches covers the cones, with neighbours joined.
	stretches []conic.Cone
	// These are scratch for the length of a step.
	found                         lengths
	trialSlacks, trialMultipliers []float64
}

// side holds the pairs at one end of the multipliers' ranges. A change Δu adds sign·Δu to their dual slacks.
type side struct {
	rows        spans
	sign        float64
	slack, dual []float64
	// inverse holds 1/dual as of the last factor, or 0 where there is no pair.
	inverse []float64
}

// change returns that of the side's slacks.
func (s *side) change(d *direction) []float64 {
	if s.sign < 0 {
		return d.p
	}
	return d.m
}

func newIterate(p *conic.Programme) *iterate {
	z := &iterate{Programme: p, at: model.NewPoint(p.Dim), low: linear.Make(p.Dim), dual: linear.Make(p.Dim)}
	z.x, z.stretches = z.at.X, stretchesOf(p.Cones)
	for _, column := range []*[]float64{&z.u, &z.p, &z.m, &z.above, &z.below, &z.t, &z.primal} {
		*column = linear.Make(p.Rows())
	}
	z.sides = [2]side{
		{spansOf(p, func(i int) bool { return p.Hi[i] < infinity && !p.IsAbsent(i) }), -1, z.p, z.above, linear.Make(p.Rows())},
		{spansOf(p, func(i int) bool { return p.Lo[i] > -infinity && !p.IsAbsent(i) }), 1, z.m, z.below, linear.Make(p.Rows())},
	}
	z.costly = spansOf(p, func(i int) bool { return p.Lo[i] > -infinity && p.Hi[i] < infinity && (p.Lo[i] != 0 || p.Hi[i] != 0) })
	z.absent, z.fixed = listOf(p.Rows(), p.IsAbsent), listOf(p.Dim, p.IsFixed)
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
	// Beyond its length, x has room for the centres of the long cones.
	x, u, p, m []float64
	tau, kappa float64
	// products is what the direction changes the gap by, to first order and with τ held.
	products float64
}

func (s *newtonSystem) newDirection() *direction {
	return &direction{x: linear.Make(len(s.a))[:s.Dim], u: linear.Make(s.Rows()), p: linear.Make(s.Rows()), m: linear.Make(s.Rows())}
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
	z.products = z.dotWithDuals(z.p, z.m) + math.Abs(z.dotInCones(z.m, z.u))
}

// dotWithDuals returns pᵀabove + mᵀbelow.
func (z *iterate) dotWithDuals(p, m []float64) float64 {
	return z.Sum(func(first, end int) float64 {
		return z.sides[0].dotWithDuals(p, first, end) + z.sides[1].dotWithDuals(m, first, end)
	})
}

func (s *side) dotWithDuals(v []float64, first, end int) (sum float64) {
	for c := range s.rows.within(first, end) {
		sum += kernel.Dot(c.of(v), c.of(s.dual))
	}
	return sum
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
	gap := z.Sum(func(first, end int) (sum float64) {
		for k := range z.sides {
			s := &z.sides[k]
			for c := range s.rows.within(first, end) {
				sum += productsAfter(c, s.slack, primal, s.change(d), s.dual, s.sign*dual, d.u)
			}
		}
		return sum
	})
	for k := range z.stretches {
		cone := &z.stretches[k]
		gap += productsAfter(chunk{lo: cone.First, hi: cone.First + 1}, z.m, primal, d.m, z.u, dual, d.u)
		gap += cone.Split().SumOf(productsAfter(chunk{lo: cone.First + 1, hi: cone.End}, z.m, primal, d.m, z.u, dual, d.u))
	}
	return gap
}

// shareLeft is the share of the gap that a step leaves.
func (z *iterate) shareLeft(d *direction, primal, dual float64) float64 {
	return min(max(z.gapAfter(d, primal, dual)/z.gap(), 0), 1)
}

// productsAfter returns (s + primal·ds)ᵀ(u + dual·du) in some rows.
func productsAfter(c chunk, s []float64, primal float64, ds, u []float64, dual float64, du []float64) (sum float64) {
	s, ds, u, du = c.of(s), c.of(ds), c.of(u), c.of(du)
	for i, slack := range s {
		sum += (slack + primal*ds[i]) * (u[i] + dual*du[i])
	}
	return sum
}

// largestSquare is that of some multipliers in the units of the rows' scales, in all processes.
func (z *iterate) largestSquare(u, scale []float64) (largest float64) {
	for i, entry := range u {
		if entry*entry > largest*scale[i] {
			largest = entry * entry / scale[i]
		}
	}
	return z.Split.MaxOf(largest)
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
	return linear.TwoSum(z.x[j], z.low[j]+change)
}

func (z *iterate) move(d *direction, primal, dual float64) {
	if primal == 0 {
		return
	}
	step := stepping{iterate: z, d: d, primal: primal, dual: dual}
	inChunks(chunksOfVariables(z.Programme), z.Dim, step, stepping.moveVariables)
	inChunks(chunksOfRows(z.Programme), z.Rows(), step, stepping.moveRows)
	for k := range z.stretches {
		kernel.Axpy(primal, z.stretches[k].Of(d.m), z.stretches[k].Of(z.m))
	}
	z.kappa += min(primal, dual) * d.kappa
	z.sumProducts()
}

func (s stepping) moveVariables(c chunk) {
	x, low := c.of(s.x), c.of(s.low)
	for j, change := range c.of(s.d.x) {
		x[j], low[j] = linear.TwoSum(x[j], low[j]+s.primal*change)
	}
}

// moveRows takes each multiplier with a pair from the nearer end of its range.
func (s stepping) moveRows(c chunk) {
	kernel.Axpy(s.dual, c.of(s.d.u), c.of(s.u))
	for k := range s.sides {
		side := &s.sides[k]
		for c := range side.rows.within(c.lo, c.hi) {
			kernel.Axpy(s.primal, c.of(side.change(s.d)), c.of(side.slack))
			dual, length := c.of(side.dual), side.sign*s.dual
			for i, change := range c.of(s.d.u) {
				if dual[i] > 0 {
					dual[i] += length * change
				}
			}
		}
	}
	for c := range s.sides[0].rows.within(c.lo, c.hi) {
		u, hi := c.of(s.u), c.of(s.Hi)
		for i, above := range c.of(s.above) {
			if above > 0 {
				u[i] = hi[i] - above
			}
		}
	}
	for c := range s.sides[1].rows.within(c.lo, c.hi) {
		u, lo, above := c.of(s.u), c.of(s.Lo), c.of(s.above)
		for i, below := range c.of(s.below) {
			if below > 0 && (above[i] == 0 || below < above[i]) {
				u[i] = lo[i] + below
			}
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
		for c := range z.costly.within(first, end) {
			for i := c.lo; i < c.hi; i++ {
				if lo, hi := z.Lo[i], z.Hi[i]; lo > -infinity && hi < infinity {
					sum += max(lo*z.t[i], hi*z.t[i])
				}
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
		if !(beyond <= 0) {
			worth += beyond * math.Abs(d.x[j])
		}
	}
	return worth + math.Abs(z.Dot(z.u, z.primal)) + z.Sum(func(first, end int) float64 { return kernel.AbsDot(d.u[first:end], z.primal[first:end]) })
}
