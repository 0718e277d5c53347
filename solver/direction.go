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
	// overflowed says that some curvature is infinite, which hides any gain in its variable.
	overflowed bool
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
