package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// descent is the loop that the paper's methods and their baselines share.
type descent struct {
	solve
	here, next *model.Point
	need       model.Need
	// fstar is the given optimum in terms of F, or NaN once there is none to trust.
	fstar float64
	// fixed is C, prepared once if it is constant.
	fixed *curvatureMatrix

	// unimproved and rising count steps in a row, and fall is what the last one gained.
	unimproved, rising int
	fall               float64
	// bound is the best lower bound from C.
	bound   float64
	witness *witness
}

// A method is given up after so many steps without a new best value, or so many rises in a row.
const patience, longestRise = 2000, 30

// stepper leaves the next iterate, evaluated, in d.next. It returns false if it cannot move.
type stepper func() bool

// iterate makes a method from the constructor of its step.
func iterate(newStepper func(*descent) stepper) func(solve) run.Status {
	return func(s solve) run.Status {
		d := &descent{solve: s, next: model.NewPoint(s.Dim), need: model.Need{Gradient: true, Curvature: true}, fstar: math.NaN(), fall: infinity, bound: -infinity}
		if s.settings.FStar != nil {
			d.fstar = s.Sign**s.settings.FStar - s.Constant
		}
		d.here = auto.Start(s.Run, s.settings.Start, d.need)
		step := newStepper(d)
		for ; ; s.Iterations++ {
			status := d.assess()
			s.ReportPoint(d.here)
			switch {
			case status != "":
				return status
			case s.Iterations >= s.MaxIterations:
				return run.IterationLimit
			case !step():
				return d.lastWord()
			}
			d.arrive()
		}
	}
}

func (d *descent) arrive() {
	d.TestClaims(d.here, d.next)
	if d.unimproved++; d.next.Value < d.Best.Value {
		d.unimproved = 0
	}
	if d.rising++; d.next.Value <= d.here.Value {
		d.rising = 0
	}
	d.here, d.next, d.fall = d.next, d.here, math.Abs(d.here.Value-d.next.Value)
	d.Consider(d.RecordOf(d.here), false)
}

// take evaluates here + step, and halves the step until that lies inside the domain.
func (d *descent) take(step []float64) bool {
	for length := 1.0; length > 1e-300 && kernel.AllFinite(step); length *= min(0.5, math.Sqrt(length)) {
		copy(d.next.X, d.here.X)
		kernel.Axpy(length, step, d.next.X)
		if slices.Equal(d.next.X, d.here.X) {
			break
		}
		if kernel.AllFinite(d.next.X) && d.Evaluate(d.next, d.need) {
			return true
		}
	}
	return false
}

// curvature returns C at the current point, ready for solves.
func (d *descent) curvature() *curvatureMatrix {
	if d.fixed != nil {
		return d.fixed
	}
	c := newCurvatureMatrix(d.here.Curvature, d.FixedCurvature, d.Run)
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
