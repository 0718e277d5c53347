package system

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// dataShare is how much the diagonal of the data counts beside that of a penalty. On wide
// data the latter gives a cluster of equal eigenvalues, which the former would break up.
const dataShare = 0.01

// largestFactorEntries bounds the memory of a copy of some rows or columns of the data.
const largestFactorEntries = 1 << 24

// includeRows makes the preconditioner exact for the heaviest rows of the data.
func (m *Iterative) includeRows(most int) {
	if m.heavy = m.rest.Factor(m.on, most, largestFactorEntries); m.heavy == nil {
		return
	}
	for i := range m.others {
		_, row := m.heavy.Row(i)
		m.others[i] = max(m.others[i]-kernel.Dot(row, row), 1e-10*m.others[i])
	}
}

// preconditioner sets inverse to a diagonal that approximates H⁻¹ on a face. If there are heavy
// rows, it returns a function that improves on inverse∘residual, which it finds in dst.
func (m *Iterative) preconditioner(face []int, inverse []float64) func(dst, residual []float64) {
	clear(inverse)
	for _, i := range face {
		entry := m.own[i] + dataShare*m.others[i]
		if m.own[i] == 0 || m.columns != nil {
			entry = m.own[i] + m.others[i]
		}
		inverse[i] = 1 / (entry + m.Shift)
	}
	if m.symmetric != nil {
		return func(dst, residual []float64) { m.symmetric.Precondition(dst, residual, face) }
	}
	if m.heavy == nil && len(face) == len(inverse) && m.Shift == 0 {
		if solve := tensorInverse(m.rest.Tensor(m.on), m.own, m.others); solve != nil {
			return solve
		}
		return m.centredInverse(inverse)
	} else if m.heavy == nil {
		return nil
	}
	return woodbury(m.heavy, inverse, m.on.Watch.Check)
}

// woodbury applies (D + BBᵀ)⁻¹ = D⁻¹ − D⁻¹B(I + BᵀD⁻¹B)⁻¹BᵀD⁻¹.
func woodbury(b matrix.Matrix, inverse []float64, interrupt func()) func(dst, residual []float64) {
	interrupt()
	k, rank := b.Dims()
	inner := linear.Make(rank * rank)
	parallel.Reduce(inner, k, b.Stored()*rank, func(partial []float64, lo, hi int) {
		b.AddGram(partial, inverse[lo:hi], nil, lo, hi)
	})
	for i := range rank {
		// The slight excess keeps the difference positive definite under rounding.
		inner[i*rank+i] = 1 + inner[i*rank+i]*(1+1e-13)
	}
	if interrupt(); !kernel.Cholesky(inner, rank) {
		return nil
	}
	small := make([]float64, rank)
	return func(dst, residual []float64) {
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
