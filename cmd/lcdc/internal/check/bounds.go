package check

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/model"
)

const (
	// safety widens the evaluator's error bounds, since a false alarm is worse than a miss.
	safety = 10
	// sumError covers the sums made here and the product with C, which carry no error bound.
	sumError = 1e-10
	// A test counts only if the quantities compared exceed their rounding this many times.
	clearance = 100
)

// testBounds tests the models that are built at y against the value at x.
func (r *Report) testBounds(x, y *model.Point, lc float64) {
	d, bent := make([]float64, len(x.X)), make([]float64, len(x.X))
	floats.SubTo(d, x.X, y.X)
	y.Curvature.Mul(bent, d)
	slope, _, slopeRounding := slopeAlong(y, d)
	c := Counterexample{X: x.X, Y: y.X, Claimed: floats.Dot(bent, d) / 2, Actual: x.Value - y.Value - slope}
	c.Rounding = safety*(x.Error+y.Error) + slopeRounding + sumError*math.Abs(c.Actual)
	r.Lower.judge(c, c.Actual-c.Claimed)
	if isFinite(lc) {
		c.Claimed += lc * floats.Dot(d, d) / 2
		r.Upper.judge(c, c.Claimed-c.Actual)
	}
}

// slopeAlong returns ⟨∇f, d⟩, the sum of the magnitudes of its terms, and its rounding error.
func slopeAlong(p *model.Point, d []float64) (slope, size, rounding float64) {
	for j, g := range p.Gradient {
		slope += g * d[j]
		size += math.Abs(g * d[j])
		rounding += math.Abs(d[j]) * p.GradientError[j]
	}
	return slope, size, safety*rounding + sumError*size
}

// judge records a test whose slack should not be negative. A slack of NaN fails.
func (f *Finding) judge(c Counterexample, slack float64) {
	switch size := max(math.Abs(c.Claimed), math.Abs(c.Actual)); {
	case !isFinite(c.Rounding):
	case !(slack >= -c.Rounding):
		f.fail(c)
	case size <= clearance*c.Rounding:
	case slack <= c.Rounding:
		f.pass(0)
	case isFinite(size):
		f.pass(slack / size)
	}
}
