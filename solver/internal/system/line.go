package system

import "math"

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
