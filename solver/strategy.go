package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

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

func (n *newton) metricOn(on *form.Subset) system.Metric {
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
		return max(math.Abs(slope)/(1+math.Abs(here.X[j])), system.Tiny)
	}
	k := len(on.Members)
	n.flat, n.strategy = n.flat && n.Quadratic && n.Penalty == nil, n.chooseStrategy(h, k)
	switch {
	case n.strategy == iterative || n.strategy == lowRank:
		if product, _ := h.Cost(k); n.rough() && !n.unsampled && product > 8*float64(k) {
			h = h.Trimmed(negligibleRows, &n.sample)
		}
		m := system.NewIterative(h, on, fallback)
		if n.rough() && !n.Quadratic && !n.insistent {
			m.Reach = n.credible * (n.value(here) - n.Floor)
		}
		switch m.Tolerance = n.forcing(); {
		case n.strategy == lowRank:
			m.IncludeRows(k)
			m.Tolerance, m.Steps = system.TightResidual, 100
		case n.Penalty != nil:
			if m.CopyColumns(); !n.tight {
				m.Steps = 40
			}
		case n.heavyRows > 0:
			m.IncludeRows(n.heavyRows)
		}
		return m
	case n.strategy == sampled && n.Penalty != nil: // a random draw would miss the rare columns that L1 picks
		return n.estimate.Form(h.Trimmed(negligibleRows, &n.sample), on, fallback)
	case n.strategy == sampled:
		return n.estimate.Form(h.Sampled(sampleRows*k, &n.sample), on, fallback)
	case n.need.Precise && n.fragile && n.affordsQR(k):
		if n.root == nil || !n.Quadratic || n.Penalty != nil {
			n.root = system.NewRoot(h, on, fallback)
		}
		if n.root != nil {
			n.root.Doubt = on.Gather(here.GradientError)
			return n.root
		}
	}
	return n.denseOn(h, on, fallback)
}

// denseOn forms the metric, unless that is dear and the last one is provably close to it.
func (n *newton) denseOn(h form.Form, on *form.Subset, fallback func(int) float64) *system.Dense {
	const drift = 0.2
	product, dense := h.Cost(len(on.Members))
	dear := dense > 2*product && dense > 1e5 && !n.need.Precise && !n.Kinked
	if dear && n.working != nil && !n.dense.Patched && slices.Equal(on.Members, n.working.Members) && n.formed.Near(h, drift) {
		return n.dense.Again()
	}
	n.working, n.formed.Terms = on, nil
	if dear {
		n.formed.Keep(h)
	}
	return n.dense.Form(h, on, fallback)
}

// affordsQR allows less where each of many faces needs a factorisation, until the solve drags on.
func (n *newton) affordsQR(k int) bool {
	return k <= largestQR/5 || k <= largestQR && (n.Penalty == nil || n.iterations >= longSolve)
}

// forcing is the accuracy to ask of conjugate gradients: more as the gain falls.
func (n *newton) forcing() float64 {
	if n.tight {
		return system.TightResidual
	}
	if n.insistent && n.rough() {
		return 0.03 // rough steps have had their chance
	}
	return min(0.5, max(0.1, math.Pow(n.lastGain/(math.Abs(n.best.value)+system.Tiny), 0.1)))
}

// learnFrom asks for a dearer preconditioner or a factorisation when conjugate gradients are slow.
func (n *newton) learnFrom(cg *system.Iterative) {
	const slow, fewest, most = 150, 1000, 4000
	n.insistent = n.insistent || cg.Exhausted && cg.Steps > slow
	if cg.Products > slow && n.Penalty == nil {
		n.heavyRows = min(max(fewest, 2*n.heavyRows), most, n.Dim/2)
	}
}
