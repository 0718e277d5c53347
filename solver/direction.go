package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// direction is a proposed step.
type direction struct {
	// target is x + step, with kinks and bounds met exactly.
	target, step []float64
	// slope is the change of F that its linearisation predicts, and gain the decrease that
	// the quadratic model does: an estimate of the gap, if the direction is exact.
	slope, gain float64
	quality
}

// strategy is a way to apply the inverse of C + R.
type strategy int

const (
	factored strategy = iota
	sampled
	iterative
	lowRank
)

// sampleRows is how many rows for each variable a sampled metric draws.
const sampleRows = 100

// negligibleRows is the share of the trace that a rough metric may leave out. Near the
// optimum of a classifier, that is most of the rows.
const negligibleRows = 0.02

// credibleGain is the least share of F's height above its floor at which conjugate gradients stop.
// A model that promises more is likely too far from F to be worth solving well.
const credibleGain = 0.25

// rough reports whether the step comes from a few conjugate gradients on a smooth function.
func (n *newton) rough() bool {
	return n.strategy == iterative && !n.tight && !n.Kinked && n.Penalty == nil
}

// chooseStrategy compares costs, for k variables in the working set.
func (n *newton) chooseStrategy(h form.Form, k int) strategy {
	const small, productsPerSolve, choleskySpeed = 300, 60, 50
	product, dense := h.Cost(k)
	budget := productsPerSolve * product
	if n.Kinked || n.insistent {
		budget *= 30
	}
	_, rest := h.Separate()
	rank := float64(rest.Rank())
	entries := min(rank*float64(k), product)
	switch cube := math.Pow(float64(k), 3) / choleskySpeed; {
	case k > small && n.Penalty == nil && n.Split == nil && 0 < rank && 3*rank < float64(k) && entries < 3e7 &&
		entries*(30+entries/float64(k)/24)+rank*rank*rank/choleskySpeed <= budget:
		return lowRank
	case k > largestFactor:
		return iterative
	case n.Penalty == nil && !n.Kinked && !n.unsampled && dense > 3*product && product > 4*sampleRows*float64(k*k) && dense > 1e7:
		return sampled
	case n.tight && n.Penalty == nil: // conjugate gradients can miss a weak direction, so a verdict needs the factor
		return factored
	case k > small && dense+cube > budget && (n.Penalty == nil || k > 1000 || dense > 10*product):
		return iterative
	case n.Penalty != nil && !n.Kinked && !n.Quadratic && !n.unsampled && dense > 3*product && dense > 1e6 && n.lastGain > 1e-3*math.Abs(n.best.value):
		return sampled
	}
	return factored
}

func (n *newton) metricOn(on *form.Subset) metric {
	here, h := n.here, n.here.Hessian
	if n.damping > 0 {
		// A one-sided loss has no secant on its flat side, where a step may yet leave it. A smoothing has.
		floor := 0.1
		if n.Kinked {
			floor = 0
		}
		h = h.Damped(n.damping, here.Damping, floor, &n.blend)
	}
	// A variable without curvature is offered a step of about its own size.
	fallback := func(i int) float64 {
		j, slope := on.Members[i], 0.0
		if slope = here.Gradient[j]; n.Penalty != nil {
			slope, _ = n.Penalty.Hinges[j].Residual(here.X[j], slope)
		}
		if slope == 0 {
			n.flat = true
			return 1
		}
		return max(math.Abs(slope)/(1+math.Abs(here.X[j])), tiny)
	}
	k := len(on.Members)
	n.flat, n.strategy = n.flat && n.Quadratic && n.Penalty == nil, n.chooseStrategy(h, k)
	switch {
	case n.strategy == iterative || n.strategy == lowRank:
		if product, _ := h.Cost(k); n.rough() && !n.unsampled && product > 8*float64(k) {
			h = h.Trimmed(negligibleRows, &n.sample)
		}
		m := newIterativeMetric(h, on, fallback)
		if n.rough() && !n.Quadratic && !n.insistent {
			m.reach = n.credible * (n.value(here) - n.Floor)
		}
		switch m.tolerance = n.forcing(); {
		case n.strategy == lowRank:
			m.includeRows(k)
			m.tolerance, m.steps = tightResidual, 100
		case n.Penalty != nil:
			if m.copyColumns(); !n.tight {
				m.steps = 40
			}
		case n.heavyRows > 0:
			m.includeRows(n.heavyRows)
		}
		return m
	case n.strategy == sampled && n.Penalty != nil: // a random draw would miss the rare columns that L1 picks
		return n.estimate.form(h.Trimmed(negligibleRows, &n.sample), on, fallback)
	case n.strategy == sampled:
		return n.estimate.form(h.Sampled(sampleRows*k, &n.sample), on, fallback)
	case n.need.Precise && n.fragile && n.affordsQR(k):
		if n.root == nil || !n.Quadratic || n.Penalty != nil {
			n.root = newRootMetric(h, on, fallback)
		}
		if n.root != nil {
			n.root.doubt = on.Gather(here.GradientError)
			return n.root
		}
	}
	return n.denseOn(h, on, fallback)
}

// denseOn forms the metric, unless that is dear and the last one is provably close to it.
func (n *newton) denseOn(h form.Form, on *form.Subset, fallback func(int) float64) *denseMetric {
	const drift = 0.2
	product, dense := h.Cost(len(on.Members))
	dear := dense > 2*product && dense > 1e5 && !n.need.Precise && !n.Kinked
	if dear && n.working != nil && !n.dense.patched && slices.Equal(on.Members, n.working.Members) && n.formed.Near(h, drift) {
		return n.dense.again()
	}
	n.working = on
	n.dense.form(h, on, fallback)
	if !dear {
		h.Terms = nil
	}
	n.formed.Keep(h)
	return &n.dense
}

// affordsQR allows less where each of many faces needs a factorisation, until the solve drags on.
func (n *newton) affordsQR(k int) bool {
	return k <= largestQR/5 || k <= largestQR && (n.Penalty == nil || n.iterations >= longSolve)
}

// forcing is the accuracy to ask of conjugate gradients: more as the gain falls.
func (n *newton) forcing() float64 {
	if n.tight {
		return tightResidual
	}
	if n.insistent && n.rough() {
		return 0.03 // rough steps have had their chance
	}
	return min(0.5, max(0.1, math.Pow(n.lastGain/(math.Abs(n.best.value)+tiny), 0.1)))
}

func (n *newton) direction() direction {
	n.Check()
	var d direction
	var m metric
	if n.Penalty != nil {
		d, m = n.penalizedDirection()
	} else {
		m = n.metricOn(n.all)
		d = n.freeDirection(m)
	}
	if cg, ok := m.(*iterativeMetric); ok {
		n.learnFrom(cg)
		d.overflowed = !allFinite(cg.own) || !allFinite(cg.others)
	} else if dense, ok := m.(*denseMetric); ok {
		for i := range dense.k {
			d.overflowed = d.overflowed || !isFinite(dense.row(i)[i])
		}
	}
	d.inexact = d.inexact || n.damping > 0 || n.strategy == sampled
	n.fragile = n.fragile || d.fragile && n.strategy != sampled
	return d
}

// learnFrom asks for a dearer preconditioner or a factorisation when conjugate gradients are slow.
func (n *newton) learnFrom(cg *iterativeMetric) {
	const slow, fewest, most = 150, 1000, 4000
	n.insistent = n.insistent || cg.exhausted && cg.steps > slow
	if cg.products > slow && n.Penalty == nil {
		n.heavyRows = min(max(fewest, 2*n.heavyRows), most, n.Dim/2)
	}
}

func (n *newton) freeDirection(m metric) direction {
	solve := func(rhs []float64) []float64 { return m.solve(n.all.Members, rhs) }
	var d direction
	if n.strategy == sampled {
		d.step = n.secants.apply(n.here.Gradient, m, solve)
	} else {
		d.step = solve(n.here.Gradient)
	}
	d.target, d.quality = slices.Clone(n.here.X), m.quality()
	for j := range d.step {
		d.step[j] = -d.step[j]
		d.target[j] += d.step[j]
	}
	d.slope = kernel.Dot(n.here.Gradient, d.step)
	d.gain = -d.slope / 2
	return d
}

func (n *newton) penalizedDirection() (direction, metric) {
	x := n.here.X
	on, complete := n.workingSet()
	d := direction{target: slices.Clone(x), step: make([]float64, n.Dim)}
	if len(on.Members) == 0 {
		return d, nil
	}
	s := subproblem{metric: n.metricOn(on), z: on.Gather(x), slope: on.Gather(n.here.Gradient), interrupt: n.Check}
	for _, j := range on.Members {
		s.hinges = append(s.hinges, n.Penalty.Hinges[j])
	}
	rounds, share := 100, 0.0
	if n.strategy == iterative && n.tight {
		rounds, share = 10, 1e-3
	} else if n.strategy == iterative {
		rounds, share = 5, 0.1
	}
	finished := s.solve(rounds, share)
	for i, j := range on.Members {
		d.target[j], d.step[j] = s.z[i], s.z[i]-x[j]
		d.slope += n.here.Gradient[j]*d.step[j] + s.hinges[i].Change(x[j], s.z[i])
	}
	d.gain, d.quality = s.gain, s.metric.quality()
	d.inexact = d.inexact || !complete || !finished
	if n.strategy == factored && !finished {
		d.singular, d.curbed, d.fragile = true, true, true // only a regularised factor makes the rounds so slow
	}
	if n.strategy != iterative && s.forgone > max(d.gain, n.aim()) {
		d.gain += s.forgone
	}
	return d, s.metric
}

// workingSet returns the variables that are free, with those that most want to leave their
// kink or bound, and whether that is all of the latter.
func (n *newton) workingSet() (*form.Subset, bool) {
	const fewest, small = 100, 300
	type candidate struct {
		j    int
		urge float64
	}
	var members []int
	var candidates []candidate
	here := n.here
	for j := range n.Penalty.Hinges {
		hinge := &n.Penalty.Hinges[j]
		if !atBreak(hinge, here.X[j]) || n.Dim <= small {
			members = append(members, j)
		} else if residual, _ := hinge.Residual(here.X[j], here.Gradient[j]); residual != 0 {
			// The error bound of an entry is proportional to the scale of its column.
			candidates = append(candidates, candidate{j, math.Abs(residual) / (here.GradientError[j] + tiny)})
		}
	}
	room := max(fewest, len(members))
	if len(candidates) > room {
		slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.urge, a.urge), a.j-b.j) })
	}
	for _, c := range candidates[:min(room, len(candidates))] {
		members = append(members, c.j)
	}
	slices.Sort(members)
	return form.NewSubset(n.Dim, members).Watched(n.run), len(candidates) <= room
}
