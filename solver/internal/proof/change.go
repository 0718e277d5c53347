package proof

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
)

// LeastChange is the mirror image of the proof. For equations with the given columns, it bounds the
// 2-norm, in the given units, of a change of the variables that removes any residual within the errors:
// its square is rᵀM⁻¹r for M = A·diag(units²)·Aᵀ. It returns +Inf unless the equations are independent,
// but for combinations that follows vouches for.
func LeastChange(columns *linear.Map, units, residuals, errors []float64, follows Dependence, watch form.Watch) float64 {
	const mostForQR = 200
	m, effort := len(residuals), Cholesky
	if m == 0 {
		return 0
	}
	if m <= mostForQR {
		effort = QR
	}
	weights := linear.Of(units).Times(linear.Of(units), nil).Scaled(1 - 1e-6)
	rows := form.Form{Dim: m, Terms: []form.Term{&form.Gram{Map: columns, Weights: weights}}}
	c := newCertificate(rows, make([]float64, m), form.All(m).Watched(watch), effort, follows)
	if c.energy == nil {
		return infinity
	}
	return math.Sqrt(2*c.bound(residuals, errors)) * (1 + 1e-6)
}
