package dense

import "math"

const roundoff = 0x1p-53

// Margin returns a λ ≥ 0 for which A − λ·diag(A) is proven to be positive semidefinite, rounding included,
// or else −1. It is about half of the largest such λ. Only the lower triangle is read.
func (a Matrix) Margin() float64 {
	const tolerance, mostTries, retreat = 0.1, 3, 8
	l := Borrow(a.N)
	defer l.Release()
	roots := make([]float64, a.N)
	for i := range roots {
		roots[i] = math.Sqrt(a.Row(i)[i])
	}
	copy(l.Data, a.Data)
	if !l.Cholesky() {
		return -1
	}
	least := 1 / Largest(a.N, func(dst, v []float64) {
		for i, root := range roots {
			dst[i] = root * v[i]
		}
		l.Solve(dst)
		l.SolveT(dst)
		for i, root := range roots {
			dst[i] *= root
		}
	}, tolerance, 0)
	margin := (min(least, 1) - choleskyRounding(a.N)) / 2
	for try := 0; try < mostTries && margin > 0; try++ {
		if a.exceeds(l, margin) {
			return margin
		}
		margin /= retreat
	}
	return -1
}

// choleskyRounding bounds the backward error E of a Cholesky factor, relative to the diagonal D. Each entry
// has |Eᵢⱼ| ≤ γ·√(DᵢDⱼ) for γ about (n + 1)·roundoff, in any order of summation (Demmel, 1989), so E ⪯ nγ·D.
// The rest covers the rounding of a shift of the diagonal.
func choleskyRounding(n int) float64 { return 1.01 * float64(n+4) * float64(n+1) * roundoff }

// exceeds proves that A ⪰ margin·diag(A), by a Cholesky factor of A less that and less the factor's own
// rounding. The range of the diagonal keeps underflow far below that rounding.
func (a Matrix) exceeds(work Matrix, margin float64) bool {
	const smallest, largest = 1e-140, 1e140
	copy(work.Data, a.Data)
	kept := 1 - (margin + choleskyRounding(a.N))
	for i := range a.N {
		entry := &work.Row(i)[i]
		if !(*entry >= smallest && *entry <= largest) {
			return false
		}
		*entry *= kept
	}
	return work.Cholesky()
}
