package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// direction is a proposed step.
type direction struct {
	// target is x + step, with kinks and bounds met exactly.
	target, step []float64
	// slope is the change of F that its linearisation predicts, and gain the decrease that
	// the quadratic model does: an estimate of the gap, if the direction is exact.
	slope, gain float64
	system.Quality
	// overflowed says that some curvature is infinite, which hides any gain in its variable.
	overflowed bool
}

func (n *newton) direction() direction {
	n.Check()
	var d direction
	var m system.Metric
	if n.Penalty != nil {
		d, m = n.penalizedDirection()
	} else {
		m = n.metricOn(n.all)
		d = n.freeDirection(m)
	}
	if cg, ok := m.(*system.Iterative); ok {
		n.learnFrom(cg)
		d.overflowed = !allFinite(cg.Own) || !allFinite(cg.Others)
	} else if dense, ok := m.(*system.Dense); ok {
		for i := range dense.K {
			d.overflowed = d.overflowed || !isFinite(dense.Row(i)[i])
		}
	}
	d.Inexact = d.Inexact || n.damping > 0 || n.strategy == sampled
	n.fragile = n.fragile || d.Fragile && n.strategy != sampled
	return d
}

func (n *newton) freeDirection(m system.Metric) direction {
	solve := func(rhs []float64) []float64 { return m.Solve(n.all.Members, rhs) }
	var d direction
	if n.strategy == sampled {
		d.step = n.secants.Apply(n.here.Gradient, m, solve)
	} else {
		d.step = solve(n.here.Gradient)
	}
	d.target, d.Quality = slices.Clone(n.here.X), m.Quality()
	for j := range d.step {
		d.step[j] = -d.step[j]
		d.target[j] += d.step[j]
	}
	d.slope = kernel.Dot(n.here.Gradient, d.step)
	d.gain = -d.slope / 2
	return d
}

func (n *newton) penalizedDirection() (direction, system.Metric) {
	x := n.here.X
	on, complete := n.workingSet()
	d := direction{target: slices.Clone(x), step: make([]float64, n.Dim)}
	if len(on.Members) == 0 {
		return d, nil
	}
	s := system.Subproblem{Metric: n.metricOn(on), Z: on.Gather(x), Slope: on.Gather(n.here.Gradient), Interrupt: n.Check}
	for _, j := range on.Members {
		s.Hinges = append(s.Hinges, n.Penalty.Hinges[j])
	}
	rounds, share := 100, 0.0
	if n.strategy == iterative && n.tight {
		rounds, share = 10, 1e-3
	} else if n.strategy == iterative {
		rounds, share = 5, 0.1
	}
	finished := s.Solve(rounds, share)
	for i, j := range on.Members {
		d.target[j], d.step[j] = s.Z[i], s.Z[i]-x[j]
		d.slope += n.here.Gradient[j]*d.step[j] + s.Hinges[i].Change(x[j], s.Z[i])
	}
	d.gain, d.Quality = s.Gain, s.Metric.Quality()
	d.Inexact = d.Inexact || !complete || !finished
	if n.strategy == factored && !finished {
		d.Singular, d.Curbed, d.Fragile = true, true, true // only a regularised factor makes the rounds so slow
	}
	if n.strategy != iterative && s.Forgone > max(d.gain, n.aim()) {
		d.gain += s.Forgone
	}
	return d, s.Metric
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
		if !system.AtBreak(hinge, here.X[j]) || n.Dim <= small {
			members = append(members, j)
		} else if residual, _ := hinge.Residual(here.X[j], here.Gradient[j]); residual != 0 {
			// The error bound of an entry is proportional to the scale of its column.
			candidates = append(candidates, candidate{j, math.Abs(residual) / (here.GradientError[j] + system.Tiny)})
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
