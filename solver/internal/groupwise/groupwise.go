// Package groupwise minimises a smooth f plus hinges and 2-norms of disjoint groups of variables,
// by proximal Newton steps on a working set of groups.
//
// It aims at the minimiser for a slightly smaller penalty. F there is above its optimum only to
// second order, and each group's gradient lies strictly inside its true weight. So each group pays
// alone in the proof, which needs no factor on the groups, however many are active.
package groupwise

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Need is what the method wants to know of each point.
var Need = model.Need{Gradient: true, Hessian: true, Curvature: true}

type method struct {
	*run.Run
	here, trial *model.Point
	need        model.Need
	// single lists the variables that are in no norm.
	single []int
	// margin is the share by which the penalty is lowered.
	margin float64

	// on holds the members of the working set's blocks.
	blocks      []block
	on          *form.Subset
	restriction form.Restriction
	matrix      hessian
	damping     system.Damping

	// idle counts the steps in a row that achieved nothing that rounding cannot explain.
	idle                int
	lastGain, leastGain float64
	proofs              int
	// resolution is the level of rounding, once the arithmetic is precise.
	resolution float64
}

const (
	// mostIdle is how many idle steps show that no step helps any more.
	mostIdle = 3
	// mostSteps is far more than Newton's method takes where its model is any good.
	mostSteps = 200
)

// Solve goes on from a start that has been evaluated with Need. It returns Stalled if it finds
// no proof, or stiff differences that the sparse factor of the interior method suits better.
func Solve(r *run.Run, start *model.Point) run.Status {
	m := &method{Run: r, here: start, trial: model.NewPoint(r.Dim), need: Need, single: outsideNorms(r.Penalty)}
	for m.lastGain, m.leastGain = math.Inf(1), math.Inf(1); ; r.Iterations++ {
		m.margin = r.Margin(m.here.X, m.goal())
		s := m.survey()
		status := m.assess(s)
		if status == run.Optimal {
			m.sharpen()
		}
		r.Report(r.RecordOf(m.here), func() float64 { return residualLength(r.Penalty, m.here) })
		if status != "" {
			r.PriceBounds(m.here)
			return status
		}
		sub := m.direction(s)
		if sub.sparse && sub.stiff {
			return run.Stalled
		}
		m.move(sub)
	}
}

func outsideNorms(p *model.Penalty) []int {
	all := slices.Clone(form.All(len(p.Hinges)).Members)
	for _, norm := range p.Norms {
		for _, j := range norm.Members {
			all[j] = -1
		}
	}
	return slices.DeleteFunc(all, func(j int) bool { return j < 0 })
}

func (m *method) goal() float64 { return max(m.Aim(), m.resolution) }

// assess returns the final status, or "".
func (m *method) assess(s survey) run.Status {
	// Where proofs keep failing though all gradients are inside, their errors are too large.
	const firstLook, mostFailures = 16, 3
	stuck, last := m.idle >= mostIdle, m.Iterations >= m.MaxIterations
	if s.inside || stuck || last {
		m.prove(stuck || last)
		m.proofs++
	}
	if m.Proven() || m.need.Precise && stuck && m.GapOf(m.Best) <= max(m.Allowed(), m.Resolution()) {
		return m.unlessEscaping(run.Optimal)
	}
	switch {
	case last:
		m.ProveAnything(m.candidate())
		return m.unlessEscaping(run.IterationLimit)
	case m.Iterations >= mostSteps || stuck && m.need.Precise:
		return m.unlessEscaping(run.Stalled)
	case stuck || m.proofs >= mostFailures && !m.need.Precise:
		m.need.Precise, m.idle, m.leastGain = true, 0, math.Inf(1)
		m.damping.Reset()
		m.Evaluate(m.here, m.need)
		m.Consider(m.RecordOf(m.here), true)
		m.resolution = m.Resolution()
	case m.Iterations >= firstLook && m.Iterations&(m.Iterations-1) == 0:
		return m.unlessEscaping("")
	}
	return ""
}

// unlessEscaping returns the status, unless a ray shows that there is no minimiser.
func (m *method) unlessEscaping(status run.Status) run.Status {
	step := slices.Clone(m.here.X)
	kernel.Axpy(-1, m.trial.X, step)
	if escape := recession.Search(m.Run, m.here.X, step, nil); escape != "" {
		return escape
	}
	return status
}

// prove lets each variable pay alone. Free ones, such as intercepts, need the paper's C or the
// room of the slopes.
func (m *method) prove(lastChance bool) {
	bound := m.ProveByCurvature(m.here, proof.Uncoupled)
	if m.Proven() || !lastChance && bound.Alone > m.goal()/2 {
		return
	}
	if _, rest := m.here.Curvature.Separate(); len(rest.Terms) > 0 {
		m.ProveByCurvature(m.here, proof.Cholesky)
	}
	if !m.Proven() && !m.Quadratic && !m.need.Precise && m.proofs == 0 && bound.Coupled <= system.MostBare {
		const fewestRows, rowsPerVariable = 1000, 100
		m.ProveBySample(m.here, fewestRows+rowsPerVariable*bound.Coupled, 0)
	}
	if !m.Proven() && !m.Quadratic {
		m.ProveByRoom(m.candidate())
	}
}

func (m *method) candidate() run.Candidate {
	return run.Candidate{Z: m.here.X, Goal: m.goal(), Precise: m.need.Precise}
}

// direction solves the quadratic model on the working set: roughly while that set or the Hessian
// is still changing.
func (m *method) direction(s survey) *subproblem {
	const roughest, finest = 0.1, 1e-4
	h := m.damping.Metric(m.here)
	same := m.adopt(s.chosen)
	sub := m.subproblem(1 - m.margin)
	sub.sparse = system.HasShortRows(h)
	if !same || !m.Quadratic || m.matrix.patched {
		m.matrix.set(h, m.on, &m.restriction, sub.fallback)
	}
	share := min(roughest, max(finest, math.Sqrt(m.lastGain/math.Abs(m.Best.Value))))
	if !s.complete || !(share > 0) {
		share = roughest
	} else if m.Quadratic {
		share = finest * finest
	}
	if sub.solve(share, m.margin/4); s.complete && m.matrix.dense == nil {
		sub.settle(m.Run)
	}
	return sub
}

// move searches along the way to the solution of the subproblem, for a fall of the lowered objective.
func (m *method) move(sub *subproblem) {
	from, to, step := m.on.Gather(m.here.X), make([]float64, len(sub.z)), slices.Clone(sub.z)
	kernel.Axpy(-1, from, step)
	// The chord of the penalty lies above it, so its slope may stand in.
	chord, rise := sub.change(from, sub.z), 0.0
	slopeAt := func(p *model.Point) float64 { return kernel.Dot(m.on.Gather(p.Gradient), step) + chord }
	line := system.Line{Origin: system.Probe{Slope: slopeAt(m.here)}, Noise: 2 * m.Error(m.here), Longest: 1, Flat: 0.5}
	line.At = func(length float64) (system.Probe, bool) {
		copy(to, sub.z)
		if length != 1 {
			copy(to, from)
			kernel.Axpy(length, step, to)
			(&model.Penalty{Hinges: sub.hinges}).Clip(to)
		}
		copy(m.trial.X, m.here.X)
		for i, j := range m.on.Members {
			m.trial.X[j] = to[i]
		}
		if !kernel.AllFinite(to) || !m.Evaluate(m.trial, m.need) {
			return system.Outside(length), true
		}
		rise = m.trial.Value - m.here.Value + sub.change(from, to)
		noise := kernel.AbsDot(step, m.on.Gather(m.trial.GradientError))
		return system.Probe{Length: length, Value: rise, Slope: slopeAt(m.trial), Noise: noise}, !slices.Equal(from, to)
	}
	m.idle++
	leastGain := m.leastGain
	m.lastGain, m.leastGain = sub.gain, min(leastGain, sub.gain)
	if !(line.Origin.Slope < 0) {
		return
	}
	length := line.Search()
	if length > 0 {
		if -rise > line.Noise+m.resolution/1000 || sub.gain < leastGain/2 {
			m.idle = 0
		}
		m.here, m.trial = m.trial, m.here
		m.TestClaims(m.trial, m.here)
		m.Consider(m.RecordOf(m.here), true)
	}
	m.damping.Adapt(length)
	if m.damping.Active() && !m.need.Damping {
		m.need.Damping = true
		m.Evaluate(m.here, m.need)
	}
}

// sharpen puts back on their kinks the variables that only the margin has moved off them, as when
// a gradient lies on its weight. The point must stay proven.
func (m *method) sharpen() {
	// A proximal step this soft allows for columns that nearly depend on one another.
	const stiffness = 1e-3
	if m.on == nil {
		return
	}
	sub, moved := m.subproblem(1), false
	sub.to = make([]float64, len(sub.z))
	copy(m.trial.X, m.here.X)
	for _, b := range sub.blocks {
		sub.minimise(b, stiffness)
		for _, i := range b.Members {
			if to := sub.to[i]; to != sub.z[i] && (sub.hinges[i].AtBreak(to) || to == 0 && b.Scales != nil) {
				m.trial.X[m.on.Members[i]], moved = to, true
			}
		}
	}
	if moved && m.Evaluate(m.trial, model.Need{Precise: m.need.Precise}) && m.GapOf(m.RecordOf(m.trial)) <= m.goal() {
		m.Keep(m.RecordOf(m.trial))
	}
}
