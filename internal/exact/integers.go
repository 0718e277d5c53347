package exact

import "math"

// chance is the most that tolerance·denominator² may be. Any number lies within 1/q² of
// a fraction with a denominator up to q, so only a much closer fit means something.
const chance = 1e-2

// Integers returns small integers without a common factor that are nearly a positive multiple
// of v, or nil if there are none. It takes the closest fit, with errors from 1e-14 to 1e-5 of
// the largest entry. The result is a guess, to be verified with a Sum.
func Integers(v []float64) []float64 {
	largest := 0.0
	for _, entry := range v {
		largest = max(largest, math.Abs(entry))
	}
	if largest == 0 || !finite(largest) {
		return nil
	}
	for _, tolerance := range []float64{1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-5} {
		if scale := commonDenominator(v, largest, tolerance); scale > 0 {
			integers := make([]float64, len(v))
			for i, entry := range v {
				if rounded := math.Round(entry / largest * scale); rounded != 0 {
					integers[i] = rounded
				}
			}
			return integers
		}
	}
	return nil
}

// commonDenominator returns that of fractions within tolerance of each entry of v/largest, or 0.
func commonDenominator(v []float64, largest, tolerance float64) float64 {
	common, most := 1.0, math.Sqrt(chance/tolerance)
	for _, entry := range v {
		if common *= denominator(math.Abs(entry)/largest*common, tolerance*common, most/common); common == 0 {
			return 0
		}
	}
	return common
}

// denominator returns that of the first convergent of x's continued fraction that is within
// tolerance of x, or 0 if it exceeds most.
func denominator(x, tolerance, most float64) float64 {
	for rest, before, q := x, 0.0, 1.0; q <= most; {
		if math.Abs(x*q-math.Round(x*q)) <= tolerance*q {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		before, q = q, math.Floor(rest)*q+before
	}
	return 0
}
