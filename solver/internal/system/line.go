package system

import "math"

// FlatLength returns a length in [0, 1) at which the slope of a convex function is within small of 0,
// or else one short of where it turns. The slope is below < 0 at the length 0, and above > 0 at 1.
// The method is false position, with a bisection whenever that has not halved the bracket.
func FlatLength(slope func(length float64) float64, below, above, small float64) float64 {
	const mostTries, margin, narrow = 20, 0.1, 0.97
	lo, hi, halved := 0.0, 1.0, true
	for try := 0; try < mostTries && lo < narrow*hi; try++ {
		width, share := hi-lo, 0.5
		if secant := below / (below - above); halved && !math.IsNaN(secant) {
			share = min(max(secant, margin), 1-margin)
		}
		middle := lo + share*width
		switch at := slope(middle); {
		case math.Abs(at) <= small:
			return middle
		case at < 0:
			lo, below = middle, at
		default:
			hi, above = middle, at
		}
		halved = share == 0.5 || hi-lo <= width/2
	}
	return lo
}
