package system

import (
	"math"
	"testing"
)

func TestFlatLengthEndsAtOrJustShortOfTheLeastPoint(t *testing.T) {
	const small = 0.01
	for _, least := range []float64{1e-5, 0.02, 0.5, 0.95} {
		for name, slope := range map[string]func(float64) float64{
			"parabola":      func(s float64) float64 { return s/least - 1 },
			"squared hinge": func(s float64) float64 { return 1e6*max(s-least, 0) - 1 },
			"kink":          func(s float64) float64 { return math.Copysign(1, s-least) },
		} {
			got := FlatLength(slope, small)
			flat := math.Abs(slope(got)) <= small
			if !flat && !(slope(got) < 0 && got >= 0.9*least) {
				t.Errorf("%s, least at %g: the length is %g, with the slope %g", name, least, got, slope(got))
			}
		}
	}
}
