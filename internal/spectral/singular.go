package spectral

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

// NuclearNorm is the sum of the singular values.
func NuclearNorm(args []Matrix) Result {
	return sumOfSingularValues(args, min(args[0].Rows, args[0].Cols))
}

// SpectralNorm is the largest singular value.
func SpectralNorm(args []Matrix) Result { return sumOfSingularValues(args, 1) }

// sumOfSingularValues adds up the largest few. With W = UΣVᵀ + R, the singular values of UΣVᵀ are
// those of Σ to within the distance of U and V from being orthonormal, and R adds at most √count·‖R‖_F.
func sumOfSingularValues(args []Matrix, count int) Result {
	if !args[0].isFinite() {
		return undefined(args)
	}
	w, size := args[0].normalised()
	u, sigma, vt, ok := w.decomposed()
	if !ok {
		return undefined(args)
	}
	skew := distanceFromIdentity(u.transposed(), u) + distanceFromIdentity(vt, vt.transposed())
	residual := w.negated()
	kernel.AddProduct(residual.block(), u.block(), sigma, vt.block())
	rest := frobenius(residual.Values) + frobenius(w.Errors) + gamma(len(sigma))*(frobenius(w.Values)+(1+skew)*kernel.Sum(sigma))
	value := kernel.Sum(sigma[:count])

	chosen, slopes := make([]float64, len(sigma)), zeros(w.Rows, w.Cols)
	copy(chosen, memory.Repeat(1.0, count))
	kernel.AddProduct(slopes.block(), u.block(), chosen, vt.block())
	slopes.Errors = memory.Repeat(2*(skew+gamma(count)), len(slopes.Values))
	bound := (4*skew+gamma(count))*value + math.Sqrt(float64(count))*rest
	return Result{Value: size * value, Error: size * padded(bound), Slopes: []Matrix{slopes}}
}

// decomposed returns the thin singular value decomposition.
func (m Matrix) decomposed() (u Matrix, sigma []float64, vt Matrix, ok bool) {
	var svd mat.SVD
	memory.Borrow(3 * 8 * len(m.Values))
	if !svd.Factorize(mat.NewDense(m.Rows, m.Cols, m.Values), mat.SVDThin) {
		return u, nil, vt, false
	}
	sigma = svd.Values(nil)
	u, v := zeros(m.Rows, len(sigma)), zeros(m.Cols, len(sigma))
	svd.UTo(mat.NewDense(u.Rows, u.Cols, u.Values))
	svd.VTo(mat.NewDense(v.Rows, v.Cols, v.Values))
	return u, sigma, v.transposed(), true
}
