package solver

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Stepper is a method: a rule for the next iterate. All built-in methods but [Auto] are steppers.
//
// [Solve] does the rest. It evaluates each iterate on all rows, keeps the best, reports progress,
// applies the limits and proves the gap. A stepper has no say in the status, so a poor one ends
// without success. It may be given bounds and kinks, but no other constraints.
type Stepper interface {
	// Step returns the next iterate, or nil if it can get no further. An error ends the solve.
	// The iterate is moved inside the bounds, and back towards the last one until it lies
	// inside the domain. A stochastic method should take many batches in one step.
	Step(ctx context.Context, state State) (next []float64, err error)
}

// State is what a [Stepper] knows of a solve. Its values are those of f + h, as [Oracle] defines them.
type State struct {
	// Iteration counts the steps so far. A stepper that keeps anything must start afresh at 0.
	Iteration int
	// Point is the current iterate.
	Point *Point
	// Oracle evaluates other points, and batches. The result counts its passes. To return the
	// point that it evaluated last costs no further one.
	Oracle *Oracle
	// Best is the least value so far. Lower is the bound that the iterates have proven, or −Inf.
	Best, Lower float64
	// FStar stands for Settings.FStar. It is NaN if none was given, or once that is found to be wrong.
	FStar float64
}

// approach evaluates the target, or else the first point on the way back that lies inside the domain.
// It returns nil if there is none, or no target.
func approach(oracle *Oracle, from, target []float64) (*Point, error) {
	if target == nil || !kernel.AllFinite(target) {
		return nil, nil
	}
	x := target
	for length := 1.0; length > 1e-300; {
		next, err := oracle.At(x)
		if !errors.Is(err, ErrDomain) {
			return next, err
		}
		length *= min(0.5, math.Sqrt(length))
		x = moved(from, length, moved(target, -1, from))
		oracle.model.Penalty.Clip(x)
		if slices.Equal(x, from) {
			break
		}
	}
	return nil, nil
}

// unlessAt returns nil for a step that does not move.
func unlessAt(at *Point, next []float64) []float64 {
	if slices.Equal(at.X, next) {
		return nil
	}
	return next
}
