package system

import (
	"cmp"
	"iter"
	"math"
)

var infinity = math.Inf(1)

// Probe is a convex function and its slope at a length along a step.
type Probe struct {
	Length, Value, Slope float64
	// Noise bounds the rounding error of the slope.
	Noise float64
}

// Outside is the probe of a point outside the domain.
func Outside(length float64) Probe { return Probe{Length: length, Value: infinity, Slope: infinity} }

// Line is a convex function along a step that leads downhill.
type Line struct {
	Origin Probe
	// Noise bounds the rounding error of a difference of values.
	Noise float64
	// Longest, which is at least 1, bounds the length, and Flat is the share of the first slope that may be left.
	Longest, Flat float64
	// At evaluates the function. It reports whether the length is enough to move the point.
	At func(length float64) (p Probe, moved bool)
	// Model, which may be nil or return nil, gives a cheap estimate of the slope after the whole step has overshot.
	Model func() (slope func(length float64) float64)
}

// Search returns a length at which the function is lower and much flatter, or 0 if it found none. Its last
// call of At is at that length.
func (l Line) Search() float64 {
	// After the first decrease, a flatter point is worth only so many tries.
	const mostTries, mostRefinements = 60, 8
	lo, hi, chosen := l.Origin, Probe{Length: infinity}, Probe{}
	length, tried, refinements := 1.0, 0.0, 0
	modelled := false // says that the length is as near to the least point as is worth an evaluation
	for tries := 0; tries < mostTries && refinements < mostRefinements; tries++ {
		p, moved := l.At(length)
		tried = length
		if !moved {
			break
		}
		decreases := l.decreases(p)
		if decreases && (chosen.Length == 0 || p.Slope <= 0 && chosen.Slope <= 0 || p.Value < chosen.Value) {
			chosen = p
		}
		if decreases && (l.isFlat(p) || p.Slope < 0 && length >= l.Longest || modelled && p.Slope <= 0) {
			break
		}
		if chosen.Length > 0 {
			refinements++
		}
		previous := lo
		if p.Slope < 0 {
			lo = p
		} else {
			hi = p
		}
		proposal := l.proposal(p)
		modelled = proposal > 0
		length = min(cmp.Or(proposal, nextLength(previous, lo, hi, decreases)), l.Longest)
	}
	// The best point is seldom not the last, so computing it again is cheaper than keeping a third.
	if chosen.Length > 0 && chosen.Length != tried {
		if p, _ := l.At(chosen.Length); p.Value == infinity {
			return 0
		}
	}
	return chosen.Length
}

// decreases is Armijo's test. By convexity a slope that is still negative proves a decrease, whatever rounding shows.
func (l Line) decreases(p Probe) bool {
	const sufficient = 1e-4
	from := l.Origin
	return p.Slope <= 0 || p.Value <= from.Value+sufficient*p.Length*from.Slope || p.Value <= from.Value+l.Noise && p.Slope <= -from.Slope/2
}

// isFlat is Wolfe's test, which lets the whole step overshoot by half.
func (l Line) isFlat(p Probe) bool {
	steepness := -l.Origin.Slope
	return math.Abs(p.Slope) <= max(l.Flat*steepness, p.Noise) || p.Length == 1 && 0 < p.Slope && p.Slope <= steepness/2
}

// proposal returns the Model's length if p is the whole step and has overshot, and otherwise 0.
func (l Line) proposal(p Probe) float64 {
	if l.Model == nil || p.Length != 1 || !(p.Slope > 0) || p.Value == infinity {
		return 0
	}
	slope := l.Model()
	if slope == nil {
		return 0
	}
	return FlatLength(slope, -l.Flat*l.Origin.Slope/4)
}

// nextLength extrapolates the slope while nothing is bracketed, and otherwise interpolates.
func nextLength(previous, lo, hi Probe, decreased bool) float64 {
	if hi.Length == infinity {
		root := lo.Length - lo.Slope*(lo.Length-previous.Length)/max(lo.Slope-previous.Slope, 0)
		return min(max(root, 1.5*lo.Length), 100*lo.Length)
	}
	width := hi.Length - lo.Length
	switch {
	case lo.Length > 0 && hi.Length > 20*lo.Length:
		return math.Sqrt(lo.Length * hi.Length)
	case hi.Value == infinity && lo.Length > 0:
		return lo.Length + width/2
	case hi.Value == infinity:
		return hi.Length * min(0.5, max(hi.Length, 1e-20))
	case decreased:
		return lo.Length + width*min(max(lo.Slope/(lo.Slope-hi.Slope), 0.1), 0.9)
	}
	// The parabola suits a smooth function, and the meeting point of the tangents a kink.
	rise := hi.Value - lo.Value
	parabola, tangents := -lo.Slope*width/(2*(rise-lo.Slope*width)), (hi.Slope*width-rise)/((hi.Slope-lo.Slope)*width)
	share := min(parabola, tangents)
	if !(share > 1e-3) {
		share = 1e-3
	}
	return lo.Length + width*min(share, 0.9)
}

// FlatLength bisects for a length in [0, 1) at which the slope of a convex function is within small
// of 0, or else one just short of where it turns. The slope is negative at 0 and positive at 1.
func FlatLength(slope func(length float64) float64, small float64) float64 {
	const mostHalvings, narrow = 20, 0.97
	lo, hi := 0.0, 1.0
	for halvings := 0; halvings < mostHalvings && lo < narrow*hi; halvings++ {
		middle := (lo + hi) / 2
		switch at := slope(middle); {
		case math.Abs(at) <= small:
			return middle
		case at < 0:
			lo = middle
		default:
			hi = middle
		}
	}
	return lo
}

// ProjectedLengths yields the lengths to try along a step whose variables stop at their breaks. They fall from 1
// to first, that of the first stop, slowly and then faster, and go a little below it.
func ProjectedLengths(first float64) iter.Seq[float64] {
	const down, beyond, shortest = 6, 3, 1e-6
	if first == 1 {
		first = shortest // only variables that are pushed back against their break can spoil the step
	}
	return func(yield func(float64) bool) {
		for k := range down + 1 + beyond {
			length := math.Pow(first, float64(k*k)/(down*down))
			if k > down {
				length = math.Ldexp(first, 2*(down-k))
			}
			if !yield(length) {
				return
			}
		}
	}
}
