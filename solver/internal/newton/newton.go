// Package newton minimises a smooth f plus kinks and bounds on single variables. Its step is
// Newton's, under a line search, and C serves in its proof. It starts with the
// cheapest arithmetic and metric, and turns to dearer ones only when it needs them to go on or
// to be sure.
package newton

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/recession"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

var infinity = math.Inf(1)

type method struct {
	*run.Run
	here, trial *model.Point
	need        model.Need
	all         *form.Subset
	// warm says that the start was predicted from the solutions of a path.
	warm bool
	// drift, while that is done, is how far each entry of the gradient may be from its prediction.
	drift []float64

	effort  system.Effort
	systems system.Chooser
	request system.Request
	secants system.Secants
	damping system.Damping
	target  linear.Arena
	// credible is the share of F's height above its floor at which conjugate gradients stop.
	credible float64

	progress
	refinements int
	// samples counts the proofs that were tried on a sample of the rows.
	samples int
	// resolution is the level of rounding, once the arithmetic is precise.
	resolution float64
}

// progress is the recent history of steps in one and the same arithmetic.
type progress struct {
	lastGain, leastGain, mostGain, lastLength float64
	// idle counts the steps in a row that achieved nothing that rounding cannot explain.
	idle int
	// curbed counts the steps that a regularised factor kept shorter than they should be.
	curbed int
	// unproven is the gain at which a proof last failed.
	unproven float64
}

const (
	// longSolve is the number of iterations after which the cheap means are suspect.
	longSolve = 40
	// leastCredible is the least share of F's height above its floor at which conjugate gradients
	// stop. A model that promises more is likely too far from F to be worth solving well.
	leastCredible = 0.25
	// mostIdle is how many idle steps show that no step helps any more.
	mostIdle = 3
)

func fresh() progress {
	return progress{lastGain: infinity, leastGain: infinity, lastLength: 1, unproven: infinity}
}

// Need returns what the method wants to know of its start.
func Need(m *model.Model) model.Need {
	const widestFoldWithPenalty = 300
	return model.Need{Gradient: true, Hessian: true, Curvature: true, Losses: true, Folded: m.Penalty == nil || m.Dim <= widestFoldWithPenalty}
}

func newMethod(r *run.Run, start *model.Point, memory *Memory) *method {
	n := &method{Run: r, here: start, need: Need(r.Model), all: form.All(r.Dim).Watched(r), progress: fresh(), credible: leastCredible}
	if memory != nil && memory.solutions != nil {
		n.warm, n.systems, n.trial = true, memory.systems.Successor(), memory.spare
		n.need = memory.Need(r.Model)
	}
	return n
}

// Solve goes on from a start that has been evaluated with Need.
func Solve(r *run.Run, start *model.Point, memory *Memory) run.Status {
	for n := newMethod(r, start, memory); ; r.Iterations++ {
		d, status := n.assess()
		if status == "" && n.mayBeRunningAway(d) {
			status = recession.Search(r, n.here.X, d.step, nil)
		}
		if status == "" && r.Iterations >= r.MaxIterations {
			status = run.IterationLimit
			r.ProveAnything(n.candidate())
		}
		if r.ReportPoint(n.here); status != "" {
			r.PriceBounds(n.here)
			memory.keep(n)
			return status
		}
		n.move(d)
	}
}

// Strategy returns how the first step from a start would be solved.
func Strategy(r *run.Run, start *model.Point) system.Strategy {
	const typicalWorkingSet = 500
	n := newMethod(r, start, nil)
	on := n.all
	if r.Penalty != nil {
		on = form.NewSubset(r.Dim, on.Members[:min(r.Dim, typicalWorkingSet)])
	}
	return n.systems.Choose(n.requestFor(on))
}

// mayBeRunningAway says when to look for a ray. On the way along one, the gain falls by a factor
// of about e in each step, and some variable without curvature or a kink keeps up its pace.
func (n *method) mayBeRunningAway(d direction) bool {
	const longStep, firstLook, converging, leastPace = 100, 8, 0.05, 0.25
	if n.lastLength > longStep {
		return true
	}
	if n.Iterations < firstLook || n.Iterations&(n.Iterations-1) != 0 || d.gain < converging*n.lastGain || n.trial == nil {
		return false
	}
	own, _ := n.here.Curvature.Separate()
	bare, running := 0, false
	for j, curvature := range own.Diagonal() {
		kinked := n.Penalty != nil && n.Floor > -infinity && n.Penalty.Hinges[j].Left < 0 && n.Penalty.Hinges[j].Right > 0
		if curvature == 0 && !kinked {
			pace := max(math.Abs(d.step[j]), math.Abs(n.here.X[j]-n.trial.X[j]))
			bare, running = bare+1, running || pace*float64(n.Iterations) > leastPace*math.Abs(n.here.X[j]-n.Origin.X[j])
		}
	}
	// A few intercepts beside many penalised variables wander for long, and seldom run away.
	const patience = 32
	return running && (2*bare >= n.Dim || n.Iterations >= patience)
}

func (n *method) move(d direction) {
	before, noise := n.Value(n.here), n.Error(n.here)
	length := n.search(d)
	if length > 0 {
		n.TestClaims(n.trial, n.here)
		if n.systems.Strategy == system.BySample {
			n.secants.Add(n.trial, n.here)
		}
		n.systems.Observe(n.trial, n.here)
		n.Consider(n.RecordOf(n.here), true)
	}
	if (d.Curbed || d.Singular && n.Iterations >= longSolve) && length >= 1 && !n.damping.Active() {
		n.curbed++
	}
	if n.idle++; before-n.Value(n.here) > noise+n.Error(n.here)+n.resolution/1000 || 0 <= d.gain && d.gain < n.leastGain/2 {
		n.idle = 0
	}
	if length < 1 {
		n.credible = leastCredible
	} else if d.gain >= n.credible*(before-n.Floor) {
		n.credible *= 1.2
	}
	if !n.sampleMisleads(d, length, before) {
		n.adaptDamping(length, d.gain > noise)
	}
	if n.Iterations >= longSolve {
		n.raise(system.Factored)
	}
	n.lastGain, n.lastLength = d.gain, length
	n.leastGain, n.mostGain = min(n.leastGain, d.gain), max(n.mostGain, d.gain)
}

func (n *method) raise(effort system.Effort) { n.effort = max(n.effort, effort) }

// sampleMisleads turns to all rows after a step that shows the missing ones to matter: a gross
// overshoot, any near the optimum, or slow progress. It reports whether a sample is to blame.
func (n *method) sampleMisleads(d direction, length, value float64) bool {
	sampled := n.systems.Strategy == system.BySample &&
		(length < 0.3 || length < 1 && n.Penalty != nil || d.gain > 0.5*n.lastGain && n.Iterations > 5)
	if sampled || n.systems.Rough(n.request) && (length < 0.02 || length < 0.5 && d.gain < 1e-3*math.Abs(value)) {
		n.raise(system.AllRows)
	}
	return sampled
}

// reevaluate computes the current point again, after a change of n.need.
func (n *method) reevaluate() {
	n.Evaluate(n.here, n.need)
	n.Consider(n.RecordOf(n.here), true)
}

// adaptDamping takes no short step for an overshoot if rounding can explain it.
func (n *method) adaptDamping(length float64, meaningful bool) {
	if meaningful || length >= system.ShortStep {
		n.damping.Adapt(length)
	}
	if n.damping.Active() && !n.need.Damping {
		n.need.Damping = true
		n.reevaluate()
	}
	if len(n.here.Damping.Terms) == 0 {
		n.damping.Reset()
	}
}
