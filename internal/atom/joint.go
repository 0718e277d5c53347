package atom

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
)

// Jointly returns the Vectorized of a function of several arguments. Dual numbers carry one
// direction, so an entry off the Hessian's diagonal comes from the second derivative along two axes at once.
func Jointly(formula func(t []Dual, p []float64) Dual) func(context.Context, *ir.Batch) error {
	return func(_ context.Context, batch *ir.Batch) error {
		k := batch.Width
		duals, steps := make([]Dual, k), make([]float64, k)
		var row, p []float64
		along := func(a int, stepA float64, b int, stepB float64) Dual {
			for j, t := range row {
				duals[j] = Dual{Value: t}
			}
			duals[a].Slope += stepA
			duals[b].Slope += stepB
			return formula(duals, p)
		}
		for i := range batch.Rows() {
			row, p = batch.Row(i), batch.ParametersOf(i, p)
			if batch.Slope == nil && batch.Second == nil {
				store(&ir.Batch{Value: batch.Value}, i, along(0, 0, 0, 0))
				continue
			}
			for a := range k {
				h := along(a, 1, a, 0)
				if batch.Value != nil {
					batch.Value[i] = h.Value
				}
				if batch.Slope != nil {
					batch.Slope[i*k+a] = h.Slope
				}
				if batch.Second == nil {
					continue
				}
				hessian := batch.Second[i*k*k:]
				hessian[a*k+a], steps[a] = h.Second, balancedStep(h.Second)
				for b := range a {
					both := along(a, steps[a], b, steps[b]).Second
					alone := steps[a]*steps[a]*hessian[a*k+a] + steps[b]*steps[b]*hessian[b*k+b]
					hessian[a*k+b] = (both - alone) / (2 * steps[a] * steps[b])
					hessian[b*k+a] = hessian[a*k+b]
				}
			}
		}
		return nil
	}
}

// balancedStep is a power of 2 near 1/√second, so that neither of two axes drowns the other.
func balancedStep(second float64) float64 {
	const mostBits = 100
	_, exponent := math.Frexp(second)
	return math.Ldexp(1, max(-mostBits, min(-exponent/2, mostBits)))
}

// Mapping is the curvature that a rule gives to a function of a vector.
type Mapping struct {
	Header
	ir.Mapping
}
