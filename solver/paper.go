package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// descent is the loop that the paper's methods and their baselines share.
type descent struct {
	*run
	here, next *model.Point
	need       model.Need
	// fstar is the given optimum in terms of F, or NaN once there is none to trust.
	fstar float64
	// fixed is C, prepared once if it is constant.
	fixed *curvatureMatrix

	nextEstimate int
	// unimproved and rising count steps in a row.
	unimproved, rising int
	// provable says that C has given a finite bound.
	provable bool
}

// A method is given up after so many steps without a new best value, or so many rises in a row.
const patience, longestRise = 2000, 30

// stepper leaves the next iterate, evaluated, in d.next. It returns false if it cannot move.
type stepper func() bool

// iterate makes a method from the constructor of its step.
func iterate(newStepper func(*descent) stepper) func(*run) Status {
	return func(r *run) Status {
		d := &descent{run: r, next: model.NewPoint(r.Dim), need: model.Need{Gradient: true, Curvature: true}, fstar: math.NaN(), nextEstimate: 1}
		if r.FStar != nil {
			d.fstar = r.Sign**r.FStar - r.Constant
		}
		d.here = r.start(d.need)
		step := newStepper(d)
		for ; ; r.iterations++ {
			status := d.assess()
			r.report(d.here, d.here.Value)
			switch {
			case status != "":
				return status
			case r.iterations >= r.MaxIterations:
				return IterationLimit
			case !step():
				return d.lastWord()
			}
			d.arrive()
		}
	}
}

func (d *descent) arrive() {
	d.watch(d.here, d.next)
	if d.unimproved++; d.next.Value < d.best.value {
		d.unimproved = 0
	}
	if d.rising++; d.next.Value <= d.here.Value {
		d.rising = 0
	}
	d.here, d.next = d.next, d.here
	d.consider(d.here, false)
}

// take evaluates here + step, and halves the step until that lies inside the domain.
func (d *descent) take(step []float64) bool {
	for length := 1.0; length > 1e-300 && allFinite(step); length *= min(0.5, math.Sqrt(length)) {
		copy(d.next.X, d.here.X)
		kernel.Axpy(length, step, d.next.X)
		if slices.Equal(d.next.X, d.here.X) {
			break
		}
		if allFinite(d.next.X) && d.evaluate(d.next, d.need) {
			return true
		}
	}
	return false
}

func (d *descent) assess() Status {
	reached := math.Abs(d.best.value-d.fstar) <= d.aim()+d.best.doubt
	// A proof that must form and factor a new matrix would cost more than the step.
	effort := diagonalOnly
	if d.FixedCurvature || d.Dim <= 50 || d.iterations%10 == 0 || reached {
		effort = byCholesky
	}
	d.provable = d.prove(d.here, effort) < infinity || d.provable
	switch {
	case d.proven() && d.lower > -infinity:
		return Optimal
	case d.lower > d.fstar+d.aim():
		d.distrust(fmt.Sprintf("%s: the optimum is provably no better than %.10g", d.side(-1), d.Objective(d.lower)))
	case reached || d.best.value < d.fstar:
		return d.testFStar()
	}
	if d.unimproved >= patience || d.rising >= longestRise && d.here.Value > d.origin.value || d.atFloor() {
		return d.lastWord()
	}
	if d.provable || !math.IsNaN(d.fstar) || d.iterations < d.nextEstimate {
		return ""
	}
	d.nextEstimate = d.iterations + 1 + d.iterations/4
	return d.estimate()
}

func (d *descent) atFloor() bool {
	return d.proven() || d.nearFloor() && d.unimproved%50 == 0 && d.best.value-d.Floor <= d.resolution()
}

func (d *descent) side(direction float64) string {
	if direction*d.Sign < 0 {
		return "too low"
	}
	return "too high"
}

func (d *descent) distrust(reason string) {
	d.note(fmt.Sprintf("the given f* = %.10g is %s; going on without it", *d.FStar, reason))
	d.fstar = math.NaN()
}

// inspector returns Auto's view of the best point. It shares the proof and the evaluator.
func (d *descent) inspector() *newton {
	n := newNewton(d.run)
	n.here, n.unsampled, n.tight = d.newPoint(d.best.x), true, true
	n.evaluate(n.here, n.need)
	return n
}

// testFStar takes f* as reached, unless one Newton step gets clearly below it.
func (d *descent) testFStar() Status {
	n := d.inspector()
	n.search(n.direction())
	if value := n.here.Value; value < d.fstar-10*d.allowed()-n.here.Error {
		d.distrust(fmt.Sprintf("%s: there is a point with the objective %.10g", d.side(1), d.Objective(value)))
		return ""
	}
	return Converged
}

// estimate judges the best point by the gain of a Newton step, where there is no proof.
func (d *descent) estimate() Status {
	n := d.inspector()
	step := n.direction()
	if escape := d.escape(n.here, step.step); escape != "" {
		return escape
	}
	if step.gain <= 0.1*d.aim() && (!step.Inexact || step.Singular) && d.confirms(n, step) {
		return Converged
	}
	return ""
}

// confirms tests an estimate by a line search, and by the estimate at its end.
func (d *descent) confirms(n *newton, step direction) bool {
	n.search(step)
	best := d.best.value
	if step.Singular || d.best.doubt > d.aim()/4 {
		n.need.Precise = true
		copy(n.trial.X, d.best.x)
		n.evaluate(n.trial, n.need)
		n.evaluate(n.here, n.need)
		best = n.trial.Value
	}
	return max(best, d.best.value)-n.here.Value+n.direction().gain <= d.aim()/2+n.here.Error
}

// lastWord gives the status of a method that gets no further.
func (d *descent) lastWord() Status {
	n := d.inspector()
	n.need.Precise = true
	n.evaluate(n.here, n.need)
	d.best.value, d.best.doubt = n.here.Value, n.here.Error
	d.prove(n.here, byQR)
	if status := d.estimate(); status != "" && (status != Converged || !d.proven()) {
		return status
	}
	if d.gap() <= max(d.allowed(), d.resolution()) {
		return Optimal
	}
	d.note("this method depends on the scales of the columns, and on its constant if it has one; the method auto does not")
	switch {
	case d.here.Value > d.origin.value && d.rising >= longestRise, d.here.Value > d.origin.value+1e3*math.Abs(d.origin.value):
		return Diverged
	}
	return Stalled
}

// curvature returns C at the current point, ready for solves.
func (d *descent) curvature() *curvatureMatrix {
	if d.fixed != nil {
		return d.fixed
	}
	c := newCurvatureMatrix(d.here.Curvature, d.FixedCurvature, d.run)
	if d.FixedCurvature {
		d.fixed = c
	}
	return c
}

func scaled(factor float64, v []float64) []float64 {
	result := make([]float64, len(v))
	kernel.Axpy(factor, v, result)
	return result
}
