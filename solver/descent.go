package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// descent is the loop around a Stepper.
type descent struct {
	solve
	oracle *Oracle
	here   *model.Point
	// fstar is the given optimum in terms of F, or NaN once there is none to trust.
	fstar float64

	// unimproved and rising count steps in a row, and fall is what the last one gained.
	unimproved, rising int
	fall               float64
	// bound is the best lower bound from C.
	bound   float64
	witness *witness
}

// A method is given up after so many steps without a new best value, or so many rises in a row.
const patience, longestRise = 2000, 30

// descend runs a stepper on data with so many rows, and returns the status to claim.
func (s solve) descend(stepper Stepper, rows int) run.Status {
	d := &descent{solve: s, fstar: math.NaN(), fall: infinity, bound: -infinity}
	if s.settings.FStar != nil {
		d.fstar = s.Sign**s.settings.FStar - s.Constant
	}
	d.here = auto.Start(s.Run, s.settings.Start, model.Need{Gradient: true, Curvature: true})
	d.oracle = &Oracle{model: s.Model, watch: watch{s.Context, s.Model}, evaluator: s.Evaluator, rows: rows, batches: &batchPasses{rows: rows}}
	s.Count(d.oracle.batches)
	status := d.iterate(stepper)
	if status.Solved() && s.Duals != nil && s.Penalty != nil {
		s.PriceBounds(d.oracle.visit(s.Best.X))
	}
	return status
}

func (d *descent) iterate(stepper Stepper) run.Status {
	at := d.oracle.describe(d.here)
	for ; ; d.Iterations++ {
		status := d.assess()
		d.ReportPoint(d.here)
		if status != "" {
			return status
		}
		if d.Iterations >= d.MaxIterations {
			return run.IterationLimit
		}
		if at = d.step(stepper, at); at == nil {
			return d.lastWord()
		}
		d.arrive(at.at)
	}
}

// step returns the next iterate, or nil if there is none.
func (d *descent) step(stepper Stepper, at *Point) *Point {
	target, err := stepper.Step(d.Context, State{
		Iteration: d.Iterations, Point: at, Oracle: d.oracle, Best: d.Best.Value, Lower: max(d.bound, d.Floor), FStar: d.fstar,
	})
	if err != nil {
		diagnose.Raise(err)
	}
	if target == nil {
		return nil
	}
	if len(target) != d.Dim {
		diagnose.Raise(fmt.Errorf("a step of %s has %d entries, but the variables have %d", d.settings.Method, len(target), d.Dim))
	}
	if d.Penalty != nil {
		target = slices.Clone(target)
		d.Penalty.Clip(target)
	}
	next, err := approach(d.oracle, d.here.X, target)
	if err != nil {
		diagnose.Raise(err)
	}
	return next
}

func (d *descent) arrive(next *model.Point) {
	d.TestClaims(d.here, next)
	before, after := d.Value(d.here), d.Value(next)
	d.unimproved++
	if after < d.Best.Value {
		d.unimproved = 0
	}
	d.rising++
	if after <= before {
		d.rising = 0
	}
	d.here, d.fall = next, math.Abs(before-after)
	d.Consider(d.RecordOf(next), false)
}
