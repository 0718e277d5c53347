package solver

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// exactlySingular reports whether the directions that the last Cholesky factor could not
// resolve have no curvature at all, as with one-hot columns, so that QR would find nothing
// more. It strips a fixed vector of all that the factor resolves, by products with the data.
func (n *newton) exactlySingular() bool {
	m, rounds := &n.dense, 6
	if m.Stale {
		rounds = 24 // each may leave a fifth
	}
	v, whole, product := make([]float64, m.K), make([]float64, n.Dim), make([]float64, n.Dim)
	for a, i := range m.Face {
		v[i] = m.Scale[a] * math.Sin(float64(1+a*a))
	}
	for range rounds {
		n.working.Spread(whole, v)
		n.here.Hessian.Mul(product, whole)
		size := 0.0
		for a, i := range m.Face {
			size += v[i] / m.Scale[a] * v[i] / m.Scale[a]
		}
		if math.Abs(kernel.Dot(whole, product)) <= size*system.RankTolerance*system.RankTolerance {
			return size > 1e-8
		}
		kernel.Axpy(-1, m.Solve(m.Face, n.working.Gather(product)), v)
	}
	return false
}
