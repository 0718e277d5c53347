package solver

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// newton is the method Auto: LCD1's step with L_C·I replaced by a model R of ∇²f − C, under
// a line search. It starts with the cheapest arithmetic and metric, and turns to dearer ones
// only when it needs them to go on or to be sure.
type newton struct {
	*run
	here, trial, spare *model.Point
	need               model.Need
	all                *form.Subset
	// truth is F at here without smoothing.
	truth float64
	kinks kinks

	strategy strategy
	// dense is the last factored metric, on the working set, and formed what it was made of.
	dense   system.Dense
	formed  form.Record
	working *form.Subset
	// root is the last QR factor, which a quadratic keeps.
	root *system.Root
	// estimate is the last sampled metric.
	estimate      system.Dense
	secants       system.Secants
	sample, blend linear.Arena
	damping       float64
	// credible is the share of F's height above its floor at which conjugate gradients stop.
	credible float64
	// heavyRows is how many rows of the data the preconditioner takes exactly.
	heavyRows int
	// unsampled, insistent and tight ask for all rows, for a factorisation where that is at
	// all affordable, and for accurate conjugate gradients.
	unsampled, insistent, tight bool
	// fragile says that a factorisation has lost digits; flat, that some variable has neither
	// slope nor curvature.
	fragile, flat bool
	// dependent says that the columns were found to be exactly dependent, and otherwise well apart.
	dependent bool

	progress
	refinements int
	// doubted is the best value when an estimate was last put to the test, and looks how often.
	doubted float64
	looks   int
	// grain is the last resolution measured, in precise arithmetic.
	grain float64
}

// longSolve is the number of iterations after which the cheap means are suspect.
const longSolve = 40

// progress is the recent history of steps on one and the same function.
type progress struct {
	lastGain, leastGain, lastLength float64
	// idle counts the steps in a row that achieved nothing that rounding cannot explain.
	idle int
	// curbed counts the steps that a regularised factor kept shorter than they should be.
	curbed int
}

func fresh() progress { return progress{lastGain: infinity, leastGain: infinity, lastLength: 1} }

func (p *progress) stuck() bool { return p.idle >= 3 }

func newNewton(r *run) *newton {
	return &newton{
		run: r, trial: model.NewPoint(r.Dim), spare: model.NewPoint(r.Dim), all: form.All(r.Dim).Watched(r), progress: fresh(), credible: credibleGain, doubted: infinity,
		need: model.Need{Gradient: true, Hessian: true, Curvature: true},
	}
}

func (n *newton) begin() {
	const widestFoldWithPenalty = 300
	n.need.Folded = !n.Kinked && (n.Penalty == nil || n.Dim <= widestFoldWithPenalty)
	n.here = n.start(n.need)
	if n.truth = n.value(n.here); n.Kinked {
		n.startSmoothing()
	}
}

func solveAuto(r *run) Status {
	n := newNewton(r)
	for n.begin(); ; n.iterations++ {
		d, status := n.assess()
		if status == "" && n.suspicious() {
			status = n.escape(n.here, d.step)
		}
		if status.Solved() && n.Kinked {
			n.snapGroups()
		}
		n.report(n.here, n.truth)
		if status != "" {
			return status
		}
		if n.iterations >= n.MaxIterations {
			return IterationLimit
		}
		n.move(d)
	}
}

// suspicious says when to look whether the iterates are running away.
func (n *newton) suspicious() bool {
	return n.lastLength > 100 || n.iterations >= 8 && n.iterations&(n.iterations-1) == 0
}

func (n *newton) move(d direction) {
	before, noise := n.value(n.here), n.doubt(n.here)
	length := n.search(d)
	if length > 0 {
		n.watch(n.spare, n.here)
		if n.strategy == sampled {
			n.secants.Add(n.spare, n.here)
		}
		n.arrive()
	}
	if (d.Curbed || d.Singular && n.iterations >= longSolve) && length >= 1 && n.damping == 0 {
		n.curbed++
	}
	if n.idle++; before-n.value(n.here) > noise+n.doubt(n.here)+n.grain/1000 || d.gain < n.leastGain/2 {
		n.idle = 0
	}
	n.insistent = n.insistent || n.iterations >= longSolve
	// A gross overshoot, or any near the optimum, shows that the trimmed rows matter.
	n.unsampled = n.unsampled || n.rough() && (length < 0.02 || length < 0.5 && d.gain < 1e-3*math.Abs(before))
	if length < 1 {
		n.credible = credibleGain
	} else if d.gain >= n.credible*(before-n.Floor) {
		n.credible *= 1.2
	}
	if n.strategy == sampled && (length < 0.3 || length < 1 && n.Penalty != nil || d.gain > 0.5*n.lastGain && n.iterations > 5) {
		n.unsampled = true
	} else {
		n.adaptDamping(length, d.gain > noise)
	}
	n.lastGain, n.leastGain, n.lastLength = d.gain, min(n.leastGain, d.gain), length
}

// arrive records the point that n.here has become.
func (n *newton) arrive() {
	at := n.here
	if n.Kinked {
		copy(n.trial.X, n.here.X)
		at = n.trial
		n.evaluate(at, model.Need{Precise: n.need.Precise})
	}
	n.truth = n.value(at)
	n.consider(at, true)
}

// reevaluate computes the current point again, after a change of n.need.
func (n *newton) reevaluate() {
	n.evaluate(n.here, n.need)
	n.arrive()
}

// adaptDamping blends in the secant metric while steps overshoot, as Levenberg and
// Marquardt do with the identity.
func (n *newton) adaptDamping(length float64, meaningful bool) {
	switch {
	case length < 0.1 && meaningful:
		n.damping = min(max(10*n.damping, min(1e-3/length, 1)), 1e12)
		if !n.need.Damping {
			n.need.Damping = true
			n.reevaluate()
		}
	case length > 2:
		n.damping /= 10 * length
	case length >= 0.5:
		n.damping /= 10
	}
	if n.damping < 1e-6 || len(n.here.Damping.Terms) == 0 {
		n.damping = 0
	}
}

// visible reports whether a step changes any variable beyond the rounding of the largest.
func (n *newton) visible(d direction) bool {
	var step, size float64
	for j, stiffness := range n.here.Hessian.Diagonal() {
		step, size = max(step, math.Sqrt(stiffness)*math.Abs(d.step[j])), max(size, math.Sqrt(stiffness)*math.Abs(n.here.X[j]))
	}
	return step > 16*linear.Unit*size
}
