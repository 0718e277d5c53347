package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// face is an active set with its point and multipliers.
type face struct {
	sides []conic.Side
	x, u  []float64
	// stray says that the step to x took some multipliers out of their ranges.
	stray bool
}

// findSides tells them apart by Tapia's indicator: of each pair, the one that the predictor shrinks
// faster goes to 0.
func (z *iterate) findSides(sides []conic.Side, d *direction) {
	clear(sides)
	for i, change := range d.u {
		switch {
		case z.IsAbsent(i):
			sides[i] = conic.AtLo
		case z.above[i] > 0 && change/z.above[i] > -d.p[i]/z.p[i] && (z.below[i] == 0 || z.above[i] < z.below[i]):
			sides[i] = conic.AtHi
		case z.below[i] > 0 && -change/z.below[i] > -d.m[i]/z.m[i]:
			sides[i] = conic.AtLo
		}
	}
}

// needsPolish is false if there is no active set to find, and no cone whose boundary a step could reach.
func (f *finisher) needsPolish() bool {
	z := f.here
	return len(f.system.cones.operators) == 0 || kernel.Sum(z.above)+kernel.Sum(z.below) > 0
}

// polish steps to the point at which the active rows are 0, which makes zeros and bounds exact, and offers it.
func (f *finisher) polish(goal float64, nearRounding bool) *face {
	const rounds, sharpening = 3, 1e4
	z := f.here
	sides := make([]conic.Side, z.Rows())
	z.findSides(sides, f.predictor)
	first := &face{sides: slices.Clone(sides), x: z.x, u: z.multipliersOn(sides, nil)}
	if !f.needsPolish() {
		return first
	}
	for round := range rounds {
		f.undisturb()
		if round > 0 { // a pair of which both go to 0 needs to be told which one is to
			f.factorOn(sides, math.Pow(sharpening, float64(round)))
		}
		if on := f.stepOn(sides, round == 0 || round == 1 && nearRounding); f.settle(on, goal, nearRounding) {
			return on.withMultipliersOf(first)
		}
	}
	return first
}

// settle removes what a step has left of the active rows, until the point is good or shows more rows to be active.
func (f *finisher) settle(on *face, goal float64, nearRounding bool) (isGood bool) {
	const mostProjections = 3
	r, z := f.run, f.here
	enough := z.objective() + goal
	for projections := 0; ; projections++ {
		record := f.offer(on.x, on.u, nearRounding)
		isGood = r.Feasible(record) && record.Value+record.Excess <= enough && record.Excess <= goal/4
		if isGood && (projections > 0 || !nearRounding || r.Proven()) || projections == mostProjections {
			return isGood
		}
		p := f.newProjection(on.x)
		if p == nil || z.activateViolated(on.sides, p.t) && record.Excess > goal {
			return isGood
		}
		for i, side := range on.sides {
			if side == conic.Active && !z.InCone[i] {
				p.targets[i] = 0
			}
		}
		if projections > 0 {
			p.factor()
		}
		f.advance(on, p.step(), false)
	}
}

// withMultipliersOf falls back on those of another face if the step left none.
func (on *face) withMultipliersOf(other *face) *face {
	if on.stray {
		on.u = other.u
	}
	return on
}

func (f *finisher) factorOn(sides []conic.Side, sharpening float64) {
	f.disturbed = true
	d, scale := f.system.values.D, f.system.RowScale
	for i, side := range sides {
		switch {
		case f.here.InCone[i]:
		case side == conic.Active:
			d[i] = min(d[i], 1/(sharpening*sharpening*scale[i]))
		default:
			d[i] = max(d[i], sharpening/scale[i])
		}
	}
	f.system.factor()
}

// stepOn takes the Newton step on an active set. The cones go to their boundaries too, or else stay inside.
// One with an Operator stays, since its boundary curves away from the step.
func (f *finisher) stepOn(sides []conic.Side, conesToo bool) *face {
	z, d := f.here, f.change
	for i, side := range sides {
		switch {
		case z.InCone[i] && !conesToo:
			d.u[i] = -z.primal[i]
		case side == conic.Active:
			d.u[i] = -z.t[i]
		case z.IsAbsent(i):
			d.u[i] = 0
		default:
			d.u[i] = -f.system.values.D[i] * (z.End(i, side) - z.u[i])
		}
	}
	for _, k := range f.system.cones.operators {
		kernel.Scale(d.u[k.First:k.End], -1, z.primal[k.First:])
	}
	kernel.Scale(d.x, -1, z.dual)
	f.system.solve(d, false)
	on := &face{sides: sides, x: slices.Clone(z.x), u: z.multipliersOn(sides, d), stray: !z.keepsRanges(sides, d, f.system.cones.hasOperator)}
	kernel.Axpy(1, z.low, d.x)
	f.advance(on, d.x, true)
	return on
}

// advance moves the point, and puts exactly on 0 and on their limits the variables that belong there.
func (f *finisher) advance(on *face, change []float64, dropSmall bool) {
	// What a step leaves of a variable that it takes to 0: a share of what it was, or of the largest.
	const ofItself, ofLargest = 1e-5, 1e-13
	z, scale, largest := f.here, f.system.Scale, 0.0
	for j, x := range on.x {
		if dropSmall && !z.IsFixed(j) {
			largest = max(largest, math.Abs(x+change[j])*math.Sqrt(scale[j]))
		}
	}
	for j, x := range on.x {
		on.x[j] = x + change[j]
		if !z.IsFixed(j) && math.Abs(on.x[j]) <= max(ofItself*math.Abs(x), ofLargest*largest/math.Sqrt(scale[j])) {
			on.x[j] = 0
		}
	}
	for i := z.Limits; i < z.Rows(); i++ {
		if on.sides[i] == conic.Active {
			on.x[z.Limited(i)] = -z.Offset[i]
		}
	}
}

// multipliersOn returns those on an active set, after a step unless that is nil.
func (z *iterate) multipliersOn(sides []conic.Side, d *direction) []float64 {
	u := slices.Clone(z.u)
	if d != nil {
		kernel.Axpy(1, d.u, u)
	}
	for i, side := range sides {
		if !z.InCone[i] {
			u[i] = z.On(i, side, u[i])
		}
	}
	return u
}

// keepsRanges reports whether a step leaves every active multiplier in its range. Where they are
// not unique it may not, and cutting them back would leave the Lagrangian with a slope. The multiplier of a cone with
// an Operator is a price, and must stay inside.
func (z *iterate) keepsRanges(sides []conic.Side, d *direction, hasOperator func(k int) bool) bool {
	keeps := true
	for i, side := range sides {
		u, noise := z.u[i]+d.u[i], 1e-3*min(z.u[i]-z.Lo[i], z.Hi[i]-z.u[i])
		keeps = keeps && (side != conic.Active || z.InCone[i] || u >= z.Lo[i]-noise && u <= z.Hi[i]+noise)
	}
	for k := range z.Cones {
		cone := &z.Cones[k]
		step := cone.DualStep(cone.Of(z.u), cone.Of(d.u), 1)
		keeps = keeps && step > 0.5 && (step >= 1 || !hasOperator(k))
	}
	return z.Split.All(keeps)
}

// activateViolated makes active the rows that lie on the wrong side, and reports whether there were any.
func (z *iterate) activateViolated(sides []conic.Side, t []float64) bool {
	none := true
	for i, side := range sides {
		if !z.IsAbsent(i) && (side == conic.AtLo && t[i] > 0 || side == conic.AtHi && t[i] < 0) {
			sides[i], none = conic.Active, false
		}
	}
	return !z.Split.All(none)
}
