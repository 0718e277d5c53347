package newton

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// probe is F and its slope at a length along the step. Outside the domain both are +Inf.
type probe struct {
	length, value, slope float64
	// noise bounds the rounding error of the slope.
	noise float64
}

// search moves to a point along the direction at which F is lower and much flatter, and
// returns the length of the move, or 0 if it found none. The point left behind is n.trial.
func (n *method) search(d direction) float64 {
	if !(d.slope < 0) || !kernel.AllFinite(d.step) {
		return 0
	}
	flat := 0.2
	if n.systems.Rough(n.request) && !n.Quadratic {
		flat = 0.5 // the next direction gains more than a further pass would
	}
	origin, noise, longest := probe{value: n.Value(n.here), slope: d.slope}, 2*n.Error(n.here), n.longest(d)
	if n.trial == nil {
		n.trial = model.NewPoint(n.Dim)
	}
	lo, hi, chosen, tried := origin, probe{length: infinity}, probe{}, 0.0
	proposed := false // by the line model, as near to the least point as is worth a pass
	for length, tries, patience := 1.0, 0, 8; tries < 60 && patience > 0; tries++ {
		p := n.try(d, length)
		tried = length
		if slices.Equal(n.trial.X, n.here.X) {
			break
		}
		// By convexity a slope that is still negative proves a decrease, whatever rounding shows.
		decreases := p.slope <= 0 || p.value <= origin.value+1e-4*length*d.slope || p.value <= origin.value+noise && p.slope <= -d.slope/2
		if decreases && (chosen.length == 0 || p.slope <= 0 && chosen.slope <= 0 || p.value < chosen.value) {
			chosen = p
		}
		if decreases && (math.Abs(p.slope) <= max(-flat*d.slope, p.noise) || tries == 0 && p.slope > 0 && p.slope <= -d.slope/2) || p.slope < 0 && length >= longest {
			break
		}
		if proposed && decreases && p.slope <= 0 {
			break
		}
		previous := lo
		if p.slope < 0 {
			lo = p
		} else {
			hi = p
		}
		if length = next(previous, lo, hi, decreases); chosen.length > 0 {
			patience--
		}
		if proposed = false; tries == 0 && p.slope > 0 && p.value < infinity {
			if line := n.modelLine(d); line != nil {
				root := system.FlatLength(line.slope, -flat*d.slope/4)
				proposed, length = root > 0, cmp.Or(root, length)
			}
		}
		length = min(length, longest)
	}
	// The best point is seldom not the last, so computing it again is cheaper than keeping a third.
	if chosen.length == 0 || chosen.length != tried && !n.evaluateAlong(d, chosen.length) {
		return 0
	}
	n.here, n.trial = n.trial, n.here
	return chosen.length
}

// next extrapolates the slope while nothing is bracketed, and otherwise interpolates.
func next(previous, lo, hi probe, decreased bool) float64 {
	if hi.length == infinity {
		root := lo.length - lo.slope*(lo.length-previous.length)/max(lo.slope-previous.slope, 0)
		return min(max(root, 1.5*lo.length), 100*lo.length)
	}
	width := hi.length - lo.length
	switch {
	case lo.length > 0 && hi.length > 20*lo.length:
		return math.Sqrt(lo.length * hi.length)
	case hi.value == infinity && lo.length > 0:
		return lo.length + width/2
	case hi.value == infinity:
		return hi.length * min(0.5, max(hi.length, 1e-20))
	case decreased:
		return lo.length + width*min(max(lo.slope/(lo.slope-hi.slope), 0.1), 0.9)
	}
	// The parabola suits a smooth function, and the meeting point of the tangents a kink.
	rise := hi.value - lo.value
	parabola, tangents := -lo.slope*width/(2*(rise-lo.slope*width)), (hi.slope*width-rise)/((hi.slope-lo.slope)*width)
	share := min(parabola, tangents)
	if !(share > 1e-3) {
		share = 1e-3
	}
	return lo.length + width*min(share, 0.9)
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

// evaluateAlong moves n.trial to a length along the step, and reports whether F is finite there.
func (n *method) evaluateAlong(d direction, length float64) bool {
	trial := n.trial
	if copy(trial.X, d.target); length != 1 {
		copy(trial.X, n.here.X)
		kernel.Axpy(length, d.step, trial.X)
		n.Penalty.Clip(trial.X)
	}
	return kernel.AllFinite(trial.X) && n.Evaluate(trial, n.need)
}

func (n *method) try(d direction, length float64) probe {
	trial := n.trial
	if !n.evaluateAlong(d, length) {
		return probe{length: length, value: infinity, slope: infinity}
	}
	slope := kernel.Dot(trial.Gradient, d.step)
	for j := 0; n.Penalty != nil && j < n.Dim; j++ {
		if step := d.step[j]; step != 0 {
			slope += arrivingSlope(&n.Penalty.Hinges[j], trial.X[j], step)
		}
	}
	if math.IsNaN(slope) {
		return probe{length: length, value: infinity, slope: infinity}
	}
	return probe{length, n.Value(trial), slope, kernel.AbsDot(d.step, trial.GradientError)}
}
