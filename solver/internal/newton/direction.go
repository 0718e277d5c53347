package newton

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// small is the most variables that are all kept in the working set.
const small = 300

// direction is a proposed step.
type direction struct {
	// target is x + step, with kinks and bounds met exactly.
	target, step []float64
	// slope is the change of F that its linearisation predicts, and gain the decrease that
	// the quadratic model does: an estimate of the gap, if the direction is exact.
	slope, gain float64
	system.Quality
}

func (n *method) direction() direction {
	n.Check()
	if n.Penalty != nil && n.Dim > small && n.here.Hessian.IsDiagonal() {
		return n.separableDirection()
	}
	if n.Iterations == 0 && n.MaxIterations > 0 && !n.warm && !n.need.Precise && n.suitsAscent() {
		if d, ok := n.rampDirection(); ok {
			n.Route = run.SquaredHingeAscent
			return d
		}
	}
	on, complete := n.all, true
	if n.Penalty != nil {
		on, complete = n.workingSet()
	}
	if len(on.Members) == 0 {
		return direction{target: slices.Clone(n.here.X), step: make([]float64, n.Dim)}
	}
	if d, good := n.reusedDirection(on); good {
		return d
	}
	n.request = n.requestFor(on)
	m := n.systems.Metric(n.request)
	d := n.directionBy(m)
	if n.systems.Learn(n.request, m) {
		n.raise(system.Factored)
	}
	d.Inexact = d.Inexact || !complete || n.request.Damped || n.systems.Strategy == system.BySample
	return d
}

// reusedDirection tries the metric of an earlier point. It is good enough while the gain falls so
// fast that a new one would not save the passes that it costs.
func (n *method) reusedDirection(on *form.Subset) (d direction, good bool) {
	const fast = 0.02
	members := n.systems.Reusable(on.Members)
	if members == nil || n.lastLength != 1 || n.damping.Active() || n.effort > system.AllRows || n.idle > 0 {
		return d, false
	}
	m := n.systems.Reuse(n.here.Hessian)
	if m == nil {
		return d, false
	}
	n.request = n.requestFor(form.NewSubset(n.Dim, members).Watched(n.Run))
	d = n.directionBy(m)
	d.Inexact = true
	return d, d.gain > 0 && d.gain <= fast*n.lastGain && !d.Curbed
}

// directionBy solves with a metric for the last request.
func (n *method) directionBy(m system.Metric) direction {
	if n.Penalty != nil {
		return n.penalizedDirection(m, n.request.On)
	}
	return n.freeDirection(m)
}

func (n *method) requestFor(on *form.Subset) system.Request {
	here := n.here
	// A variable without curvature is offered a step of about its own size.
	fallback := func(i int) float64 {
		j, slope := on.Members[i], 0.0
		if slope = here.Gradient[j]; n.Penalty != nil {
			slope, _ = n.Penalty.Hinges[j].Residual(here.X[j], slope)
		}
		if slope == 0 {
			return 1
		}
		return max(math.Abs(slope)/(1+math.Abs(here.X[j])), system.Tiny)
	}
	progress := n.lastGain / (math.Abs(n.Best.Value) + system.Tiny)
	if n.warm && n.Iterations == 0 {
		progress = 0
	}
	return system.Request{
		H: n.damping.Metric(here), On: on, Fallback: fallback, Effort: n.effort, Faces: n.Penalty != nil, Constant: n.Quadratic,
		Damped: n.damping.Active(), Progress: progress, Reach: n.credible * (n.Value(here) - n.Floor), Errors: here.GradientError,
	}
}

func (n *method) freeDirection(m system.Metric) direction {
	solve := func(rhs []float64) []float64 { return m.Solve(n.all.Members, rhs) }
	var d direction
	if n.systems.Strategy == system.BySample {
		d.step = n.secants.Apply(n.here.Gradient, m, solve)
	} else {
		d.step = solve(n.here.Gradient)
	}
	n.target.Reset()
	d.target, d.Quality = append(n.target.Floats(n.Dim)[:0], n.here.X...), m.Quality()
	for j := range d.step {
		d.step[j] = -d.step[j]
		d.target[j] += d.step[j]
	}
	d.slope = kernel.Dot(n.here.Gradient, d.step)
	d.gain = -d.slope / 2
	d.Inexact = d.Inexact || d.gain < 0 && n.systems.Strategy == system.ByIteration
	return d
}

func (n *method) penalizedDirection(m system.Metric, on *form.Subset) direction {
	x := n.here.X
	d := direction{target: slices.Clone(x), step: make([]float64, n.Dim)}
	s := system.Subproblem{Metric: m, Z: on.Gather(x), Slope: on.Gather(n.here.Gradient), Interrupt: n.Check}
	for _, j := range on.Members {
		s.Hinges = append(s.Hinges, n.Penalty.Hinges[j])
	}
	rounds, share := 100, 0.0
	if n.systems.Strategy == system.ByIteration && n.effort == system.Precise {
		rounds, share = 10, 1e-3
	} else if n.systems.Strategy == system.ByIteration && n.request.IsEarly() {
		rounds, share = 1, 0.1
	} else if n.systems.Strategy == system.ByIteration {
		rounds, share = 5, 0.1
	}
	finished := s.Solve(rounds, share)
	for i, j := range on.Members {
		d.target[j], d.step[j] = s.Z[i], s.Z[i]-x[j]
		d.slope += n.here.Gradient[j]*d.step[j] + s.Hinges[i].Change(x[j], s.Z[i])
	}
	d.gain, d.Quality = s.Gain, s.Metric.Quality()
	d.Inexact = d.Inexact || !finished
	if n.systems.Strategy == system.ByCholesky && !finished {
		d.Singular, d.Curbed = true, true // only a regularised factor makes the rounds so slow
		n.systems.Fragile = true
	}
	if n.systems.Strategy != system.ByIteration && s.Forgone > max(d.gain, n.Aim()) {
		d.gain += s.Forgone
	}
	return d
}

// separableDirection minimises the model variable by variable.
func (n *method) separableDirection() direction {
	n.request = n.requestFor(n.all)
	n.target.Reset()
	d := direction{target: n.target.Floats(n.Dim), step: n.request.H.DiagonalIn(&n.target)}
	for j, curvature := range d.step {
		if d.Overflowed = d.Overflowed || curvature == infinity; !(curvature > system.Tiny) {
			curvature = n.request.Fallback(j)
		}
		hinge, x, g := &n.Penalty.Hinges[j], n.here.X[j], n.here.Gradient[j]
		d.target[j] = hinge.Minimize(x, g, min(curvature, math.MaxFloat64))
		step := d.target[j] - x
		slope := g*step + hinge.Change(x, d.target[j])
		if d.step[j], d.slope = step, d.slope+slope; step != 0 {
			d.gain -= slope + curvature*step*step/2
		}
	}
	d.Inexact = n.request.Damped
	return d
}

// workingSet returns the variables that are free, with those that most want to leave their
// kink or bound, and whether that is all of the latter.
func (n *method) workingSet() (*form.Subset, bool) {
	const fewest = 100
	var members, candidates []int
	var urges []float64
	here := n.here
	for j := range n.Penalty.Hinges {
		hinge := &n.Penalty.Hinges[j]
		if !hinge.AtBreak(here.X[j]) || n.Dim <= small {
			members = append(members, j)
		} else if residual, slack := hinge.Residual(here.X[j], here.Gradient[j]); residual != 0 || n.drift != nil && slack < math.Abs(n.drift[j]) {
			// The error bound of an entry is proportional to the scale of its column.
			candidates, urges = append(candidates, j), append(urges, math.Abs(residual)/(here.GradientError[j]+system.Tiny))
		}
	}
	room := max(fewest, len(members))
	members = append(members, system.MostUrgent(candidates, urges, room)...)
	slices.Sort(members)
	return form.NewSubset(n.Dim, members).Watched(n.Run), len(candidates) <= room
}
