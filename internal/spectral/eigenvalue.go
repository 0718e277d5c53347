package spectral

import (
	"math"
	"math/rand/v2"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

// LargestEigenvalue is that of a symmetric matrix.
func LargestEigenvalue(args []Matrix) Result {
	m := args[0]
	result := LeastEigenvalue([]Matrix{m.negated()})
	result.Value = 0 - result.Value
	return result
}

func (m Matrix) negated() Matrix {
	negative := zeros(m.Rows, m.Cols)
	kernel.Scale(negative.Values, -1, m.Values)
	negative.Errors = m.Errors
	return negative
}

// LeastEigenvalue is that of a symmetric matrix. It lies above a shift at which the matrix is proven
// definite, and below the Rayleigh quotient of any vector.
func LeastEigenvalue(args []Matrix) Result {
	if !args[0].isFinite() {
		return undefined(args)
	}
	a, size := args[0].normalised()
	errors := largestRowSum(a.Errors, a.Rows)
	a.Errors = nil
	floor, ok := a.floorOfEigenvalues()
	if !ok {
		return undefined(args)
	}
	v := a.eigenvectorAbove(floor)
	slopes := zeros(a.Rows, a.Rows)
	for i, entry := range v {
		kernel.Scale(slopes.row(i), entry, v)
	}
	slopes.Errors = slopes.widened(2 * gamma(a.Rows)).Values
	quotient := 0.0
	for i := range a.Rows {
		quotient += kernel.Dot(slopes.row(i), a.row(i))
	}
	rounding := 4 * gamma(a.Rows) * kernel.AbsDot(slopes.Values, a.Values)
	return Result{Value: size * quotient, Error: size * padded(math.Abs(quotient-floor)+rounding+errors), Slopes: []Matrix{slopes}}
}

// floorOfEigenvalues returns a number just below the least one, for a matrix with entries up to about 1.
func (m Matrix) floorOfEigenvalues() (floor float64, ok bool) {
	const growth, leastMargin = 4, unit * unit
	work, values := zeros(m.Rows, m.Rows), make([]float64, m.Rows)
	copy(work.Values, m.Values)
	if !work.square().Eigenvalues(values) {
		return 0, false
	}
	least, ones := values[0], memory.Repeat(1.0, m.Rows)
	for margin := gamma(m.Rows)*max(math.Abs(least), m.leastDiagonalSize()) + leastMargin; margin < 1; margin *= growth {
		if floor = least - margin; m.Shifted(-floor, ones).isDefinite() {
			return floor, true
		}
	}
	return 0, false
}

func (m Matrix) leastDiagonalSize() float64 {
	least := math.Inf(1)
	for i := range m.Rows {
		least = min(least, math.Abs(m.row(i)[i]))
	}
	return least
}

// eigenvectorAbove finds a unit vector by inverse iteration, with a shift at which m is definite.
func (m Matrix) eigenvectorAbove(shift float64) []float64 {
	const steps = 3
	factor, v, random := zeros(m.Rows, m.Rows), make([]float64, m.Rows), rand.New(rand.NewPCG(1, 1))
	factor.setCholesky(m, -shift)
	for i := range v {
		v[i] = 1 + random.Float64()
	}
	for range steps {
		kernel.SolveLower(factor.Values, m.Rows, v)
		kernel.SolveLowerT(factor.Values, m.Rows, v)
		kernel.Scale(v, 1/math.Sqrt(kernel.Dot(v, v)), v)
	}
	return v
}
