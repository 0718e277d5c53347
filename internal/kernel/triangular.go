package kernel

// SolveLower sets x ← L⁻¹x, for the lower triangle L of the row-major n×n matrix l.
func SolveLower(l []float64, n int, x []float64) {
	for i := range n {
		x[i] = (x[i] - Dot(l[i*n:][:i], x)) / l[i*n+i]
	}
}

// SolveLowerT sets x ← L⁻ᵀx, for the lower triangle L of the row-major n×n matrix l.
func SolveLowerT(l []float64, n int, x []float64) {
	for i := n - 1; i >= 0; i-- {
		x[i] /= l[i*n+i]
		Axpy(-x[i], l[i*n:][:i], x)
	}
}
