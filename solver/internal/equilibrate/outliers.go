package equilibrate

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// outlying is how many times the median square an outlier's is. One would set the units of all others,
// and hide them in its rounding.
const outlying = 1e14

// median is about that of the values that are positive, or +Inf.
func median(n int, value func(int) float64) float64 {
	const probes = 255
	var values []float64
	for i := 0; i < n; i += max(n/probes, 1) {
		if v := value(i); v > 0 {
			values = append(values, v)
		}
	}
	if values == nil {
		return infinity
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// forbidden lists the variables that an outlying cost presses against a bound on which they lie, and
// takes their slopes out.
func (f *finder) forbidden(slopes, columns []float64) (variables []int) {
	scaled := func(j int) float64 { return slopes[j] * columns[j] }
	limit := outlying * median(f.Dim, scaled)
	for j, g := range f.Gradient {
		if h := &f.Hinges[j]; scaled(j) > limit && (g > 0 && f.X[j] == h.Lower || g < 0 && f.X[j] == h.Upper) {
			variables, slopes[j] = append(variables, j), 0
		}
	}
	return variables
}

// shortenKinks gives each kink of an outlying length the scale at which it is typical.
func (f *finder) shortenKinks() {
	// The written rows are the same in all processes, but their places are not.
	var kinks []int
	for i := range f.Limits {
		if f.IsKink(i) && f.A.Starts[i] < f.A.Starts[i+1] {
			kinks = append(kinks, i)
		}
	}
	length := func(k int) float64 {
		_, values := f.A.Row(kinks[k])
		return f.rows[kinks[k]] * kernel.Dot(values, values)
	}
	typical := median(len(kinks), length)
	for k, i := range kinks {
		if square := length(k); square > outlying*typical {
			f.rows[i] *= typical / square
		}
	}
}
