package interior

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// stepping is the work on one step, of which each chunk finds its own lengths.
type stepping struct {
	*iterate
	d            *direction
	primal, dual float64
	// now and next are the μ before and after the whole step.
	now, next float64
	// nearness is the share of μ that a cone's least product must keep.
	nearness float64
}

// lengths holds what the chunks have found.
type lengths struct{ primal, dual [parallel.MostChunks]float64 }

func (l *lengths) least(chunks int) (primal, dual float64) {
	return slices.Min(l.primal[:chunks]), slices.Min(l.dual[:chunks])
}

// toBoundary returns the steps at which a slack and a multiplier reach the boundary, or limit if that is less.
// Unless they are wanted apart, only the lesser of the two is sure to be exact.
func (z *iterate) toBoundary(d *direction, limit float64, apart bool) (primal, dual float64) {
	if z.kappa > 0 {
		limit = 1 / steeper(1/limit, -d.kappa, z.kappa)
	}
	chunks := chunksOfRows(z.Programme)
	inChunks(chunks, z.Rows(), stepping{iterate: z, d: d, primal: limit, dual: limit}, stepping.pairsToBoundary)
	primal, dual = z.found.least(chunks)
	primal, dual = -z.Split.MaxOf(-primal), -z.Split.MaxOf(-dual)
	if apart && len(z.Cones) > 0 {
		return z.toConesApart(d, primal, dual)
	}
	chunks = chunksOfCones(z.Programme, workInCone/4)
	inChunks(chunks, len(z.Cones), stepping{iterate: z, d: d, primal: primal, dual: dual}, stepping.conesToBoundary)
	return z.found.least(chunks)
}

func (s stepping) pairsToBoundary(c chunk) {
	// These are the inverses of the steps, which need a division only when they grow.
	primal, dual := 1/s.primal, 1/s.dual
	for k := range s.sides {
		side := &s.sides[k]
		for c := range side.rows.within(c.lo, c.hi) {
			slacks, changes, du, sign := c.of(side.slack), c.of(side.change(s.d)), c.of(s.d.u), side.sign
			for i, dualSlack := range c.of(side.dual) {
				if dualSlack > 0 {
					primal, dual = steeper(primal, -changes[i], slacks[i]), steeper(dual, -sign*du[i], dualSlack)
				}
			}
		}
	}
	s.found.primal[c.number], s.found.dual[c.number] = 1/primal, 1/dual
}

func steeper(rate, fall, height float64) float64 {
	if fall > rate*height {
		return fall / height
	}
	return rate
}

func (s stepping) conesToBoundary(c chunk) {
	primal, dual := s.primal, s.dual
	for k := c.lo; k < c.hi; k++ {
		cone := &s.Cones[k]
		primal = cone.PrimalStep(cone.Of(s.m), cone.Of(s.d.m), min(primal, dual))
		dual = cone.DualStep(cone.Of(s.u), cone.Of(s.d.u), primal)
	}
	s.found.primal[c.number], s.found.dual[c.number] = primal, dual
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

// nearPath returns the share of a step after which no cone has strayed from the path, or further than it had.
func (z *iterate) nearPath(d *direction, primal, dual, nearness float64) (cut float64) {
	if len(z.Cones) == 0 {
		return 1
	}
	s := stepping{iterate: z, d: d, primal: primal, dual: dual, nearness: nearness, now: z.gap() / z.degree, next: z.gapAfter(d, primal, dual) / z.degree}
	chunks := chunksOfCones(z.Programme, workInCone)
	inChunks(chunks, len(z.Cones), s, stepping.conesNearPath)
	cut, _ = z.found.least(chunks)
	return cut
}

func (s stepping) conesNearPath(c chunk) {
	const shorter, shortest, allowance = 0.8, 1e-3, 0.9
	cut := 1.0
	for k := c.lo; k < c.hi; k++ {
		cone := &s.Cones[k]
		for ; cut > shortest; cut *= shorter {
			// The trial is rounded as the step will be, so that a cone may keep its factors.
			for i := cone.First; i < cone.End; i++ {
				s.trialSlacks[i], s.trialMultipliers[i] = s.m[i], s.u[i]+cut*s.dual*s.d.u[i]
			}
			kernel.Axpy(cut*s.primal, cone.Of(s.d.m), cone.Of(s.trialSlacks))
			share := cone.LeastProduct(cone.Of(s.trialSlacks), cone.Of(s.trialMultipliers)) / (s.now + cut*(s.next-s.now))
			if share >= s.nearness || share >= allowance*cone.LeastProduct(cone.Of(s.m), cone.Of(s.u))/s.now {
				break
			}
		}
	}
	s.found.primal[c.number] = cut
}
