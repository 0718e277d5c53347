package newton

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Memory is what the solves of a path leave to the next. It only proposes starts and metrics, so
// no proof rests on it. A nil Memory keeps nothing.
type Memory struct {
	// solutions holds the last few, the latest first.
	solutions []solution
	// last is the latest with its Hessian, and spare a point whose memory is free.
	last, spare *model.Point
	systems     system.Chooser
}

type solution struct{ x, gradient []float64 }

// extrapolations holds the weights that continue a polynomial through 1, 2 or 3 points.
var extrapolations = [][]float64{{1}, {2, -1}, {3, -3, 1}}

func (m *Memory) keep(n *method) {
	if m == nil {
		return
	}
	latest := solution{slices.Clone(n.here.X), slices.Clone(n.here.Gradient)}
	m.solutions = append([]solution{latest}, m.solutions[:min(len(m.solutions), len(extrapolations)-1)]...)
	m.last, m.spare, m.systems = n.here, n.trial, n.systems
}

// Need is the function Need, with a sieve once the path has gone on for a while. The prices of
// bounds need exact gradients.
func (m *Memory) Need(problem *model.Model) model.Need {
	need := Need(problem)
	if m != nil && len(m.solutions) == len(extrapolations) && !problem.Penalty.Bounded() {
		need.Sieve = problem.Penalty
	}
	return need
}

// Predict returns a start that is likely better than x, the last solution. It extrapolates both
// the solutions and their gradients, and steps from there with the new kinks. That finds where
// variables leave or meet their kinks, and is exact if f is quadratic and has not changed.
func (m *Memory) Predict(r *run.Run, x []float64) []float64 {
	const ample = 2
	if m == nil {
		return x
	}
	p := m.last
	if m.last = nil; p == nil || !slices.Equal(x, p.X) {
		*m = Memory{}
		return x
	}
	clear(p.X)
	clear(p.Gradient)
	for k, weight := range extrapolations[len(m.solutions)-1] {
		kernel.Axpy(weight, m.solutions[k].x, p.X)
		kernel.Axpy(weight, m.solutions[k].gradient, p.Gradient)
	}
	predicted := p.X
	if r.Penalty != nil {
		r.Penalty.Clip(p.X)
		n := newMethod(r, p, m)
		n.drift = slices.Clone(p.Gradient)
		kernel.Axpy(-1, m.solutions[0].gradient, n.drift)
		linear.Uniform(ample).Multiply(n.drift, n.drift, 0)
		d := n.direction()
		predicted, m.systems = d.target, n.systems
	}
	if !kernel.AllFinite(predicted) {
		return x
	}
	return predicted
}
