package newton

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// search moves to a point along the direction at which F is lower and much flatter, and
// returns the length of the move, or 0 if it found none. The point left behind is n.trial.
func (n *method) search(d direction) float64 {
	if !(d.slope < 0) || !kernel.AllFinite(d.step) {
		return 0
	}
	if n.trial == nil {
		n.trial = model.NewPoint(n.Dim)
	}
	line := system.Line{
		Origin: system.Probe{Value: n.Value(n.here), Slope: d.slope}, Noise: 2 * n.Error(n.here), Longest: n.longest(d), Flat: 0.2,
		At:    func(length float64) (system.Probe, bool) { return n.try(d, length), !slices.Equal(n.trial.X, n.here.X) },
		Model: func() func(float64) float64 { return n.modelLine(d) },
	}
	if n.systems.Rough(n.request) && !n.Quadratic {
		line.Flat = 0.5 // the next direction gains more than a further pass would
	}
	length := line.Search()
	if length > 0 {
		n.here, n.trial = n.trial, n.here
	}
	return length
}

// longest is how far the step may be stretched before a variable passes a break.
func (n *method) longest(d direction) float64 {
	longest := infinity
	for j := 0; n.Penalty != nil && j < n.Dim; j++ {
		if step := d.step[j]; step != 0 {
			hinge := &n.Penalty.Hinges[j]
			if hinge.AtBreak(d.target[j]) {
				return 1
			}
			lo, hi := hinge.Piece(d.target[j], step)
			longest = min(longest, 1+0.9*max((lo-d.target[j])/step, (hi-d.target[j])/step))
		}
	}
	return longest
}

// try moves n.trial to a length along the step.
func (n *method) try(d direction, length float64) system.Probe {
	trial := n.trial
	if length == 1 {
		copy(trial.X, d.target)
	} else {
		copy(trial.X, n.here.X)
		kernel.Axpy(length, d.step, trial.X)
		n.Penalty.Clip(trial.X)
	}
	if !kernel.AllFinite(trial.X) || !n.Evaluate(trial, n.need) {
		return system.Outside(length)
	}
	slope := kernel.Dot(trial.Gradient, d.step)
	for j := 0; n.Penalty != nil && j < n.Dim; j++ {
		if step := d.step[j]; step != 0 {
			slope += arrivingSlope(&n.Penalty.Hinges[j], trial.X[j], step)
		}
	}
	if math.IsNaN(slope) {
		return system.Outside(length)
	}
	return system.Probe{Length: length, Value: n.Value(trial), Slope: slope, Noise: kernel.AbsDot(d.step, trial.GradientError)}
}
