package solver

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// preconditioner returns an approximate inverse of the metric on a face. It keeps inverse,
// which starts at 0.
func (m *iterativeMetric) preconditioner(face []int, inverse []float64) func(dst, residual []float64) {
	// A penalty's diagonal gives wide data a cluster of equal eigenvalues, which the diagonal
	// of the data would break up. So that one counts only in part.
	share := dataShare
	if m.lowRank != nil {
		share = 1e-10
	}
	for _, i := range face {
		entry := m.own[i] + share*(m.diagonal[i]-m.own[i])
		if m.own[i] == 0 && m.lowRank == nil {
			entry = m.diagonal[i]
		}
		inverse[i] = 1 / (entry + m.extra[i])
	}
	if m.lowRank != nil {
		if woodbury := m.woodbury(inverse); woodbury != nil {
			return woodbury
		}
	}
	return func(dst, residual []float64) { linear.Of(inverse).Multiply(dst, residual, 0) }
}

var dataShare = 0.01

// woodbury applies (D + BBᵀ)⁻¹ = D⁻¹ − D⁻¹B(I + BᵀD⁻¹B)⁻¹BᵀD⁻¹.
func (m *iterativeMetric) woodbury(inverse []float64) func(dst, residual []float64) {
	b, k, rank := m.lowRank, m.lowRank.Rows, m.lowRank.Cols
	inner := make([]float64, rank*rank)
	b.AddGram(inner, inverse, nil, 0, k)
	for i := range rank {
		// The slight excess keeps the difference positive definite under rounding.
		inner[i*rank+i] = 1 + inner[i*rank+i]*(1+1e-13)
	}
	if !kernel.Cholesky(inner, rank) {
		return nil
	}
	small := make([]float64, rank)
	return func(dst, residual []float64) {
		linear.Of(inverse).Multiply(dst, residual, 0)
		clear(small)
		b.AddMulT(small, dst, 0, k)
		kernel.SolveLower(inner, rank, small)
		kernel.SolveLowerT(inner, rank, small)
		b.MulVec(dst, small, 0, k)
		for i := range dst {
			dst[i] = inverse[i] * (residual[i] - dst[i])
		}
	}
}
