package kernel

import "math"

// Cholesky overwrites the lower triangle of the row-major n×n matrix a with L, a = LLᵀ.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n:][:i+1]
		SolveLower(a, n, row[:i])
		pivot := row[i] - Dot(row[:i], row[:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// SolveLower sets x ← L⁻¹x.
func SolveLower(l []float64, n int, x []float64) {
	for i := range min(n, len(x)) {
		x[i] = (x[i] - Dot(l[i*n:][:i], x)) / l[i*n+i]
	}
}

// SolveLowerT sets x ← L⁻ᵀx.
func SolveLowerT(l []float64, n int, x []float64) {
	for i := n - 1; i >= 0; i-- {
		x[i] /= l[i*n+i]
		Axpy(-x[i], l[i*n:][:i], x)
	}
}
