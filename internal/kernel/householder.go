package kernel

import "math"

// AbsorbRows updates the upper triangular n×n r so that RᵀR grows by BᵀB, for the m×n rows B.
func AbsorbRows(r []float64, n int, rows []float64, m int) {
	u := make([]float64, n)
	for j := range n {
		norm := 0.0
		for i := range m {
			norm = math.Hypot(norm, rows[i*n+j])
		}
		if norm == 0 {
			continue
		}
		alpha := r[j*n+j]
		beta := -math.Copysign(math.Hypot(alpha, norm), alpha)
		tau, top := (beta-alpha)/beta, r[j*n+j+1:(j+1)*n]
		u = append(u[:0], top...)
		for i := range m {
			rows[i*n+j] /= alpha - beta
			Axpy(rows[i*n+j], rows[i*n+j+1:(i+1)*n], u)
		}
		r[j*n+j] = beta
		Axpy(-tau, u, top)
		for i := range m {
			Axpy(-tau*rows[i*n+j], u, rows[i*n+j+1:(i+1)*n])
		}
	}
}
