package dense

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

const roundoff = 0x1p-53

// Margin returns a λ > 0 for which A − λ·diag(A) is proven to be positive semidefinite, rounding included,
// or else −1. It is about half of the largest such λ. Only the lower triangle is read.
func (a Matrix) Margin() float64 {
	const tolerance, mostTries, retreat = 0.1, 3, 8
	scaled, l := Borrow(a.N), Borrow(a.N)
	defer scaled.Release()
	defer l.Release()
	if !scaled.setEquilibrated(a) || !l.setShiftedFactor(scaled, 0) {
		return -1
	}
	least := 1 / Largest(a.N, func(dst, v []float64) {
		for i, entry := range v {
			dst[i] = math.Sqrt(scaled.Row(i)[i]) * entry
		}
		l.Solve(dst)
		l.SolveT(dst)
		for i := range dst {
			dst[i] *= math.Sqrt(scaled.Row(i)[i])
		}
	}, tolerance, 0)
	shift := 0.6 * min(least, 1)
	for range mostTries {
		if !l.setShiftedFactor(scaled, shift) {
			shift /= retreat
			continue
		}
		lost := choleskyRounding(a.N)
		if lost > shift/2 {
			lost = min(lost, l.residual(scaled, shift))
		}
		if margin := (shift - lost - 4*roundoff) * (1 - 4*roundoff); margin > 0 {
			return margin
		}
		break
	}
	return -1
}

// setEquilibrated sets the lower triangle to that of b, scaled by powers of two to a diagonal in [1, 4). The range
// of the diagonal keeps any underflow far below the rounding.
func (a Matrix) setEquilibrated(b Matrix) bool {
	const smallest, largest = 1e-140, 1e140
	factors := make([]float64, a.N)
	for i := range factors {
		entry := b.Row(i)[i]
		if !(entry >= smallest && entry <= largest) {
			return false
		}
		factors[i] = math.Ldexp(1, -(math.Ilogb(entry) >> 1))
		kernel.Multiply(a.Row(i)[:i+1], factors[i], b.Row(i), factors)
	}
	return true
}

// setShiftedFactor sets the lower triangle to the Cholesky factor of B − shift·diag(B).
func (a Matrix) setShiftedFactor(b Matrix, shift float64) bool {
	copy(a.Data, b.Data)
	for i := range a.N {
		a.Row(i)[i] *= 1 - shift
	}
	return a.Cholesky()
}

// choleskyRounding bounds the backward error E of a Cholesky factor, relative to the diagonal D. Each entry
// has |Eᵢⱼ| ≤ γ·√(DᵢDⱼ) for γ about (n + 1)·roundoff, in any order of summation (Demmel, 1989), so E ⪯ nγ·D.
func choleskyRounding(n int) float64 { return 1.01 * float64(n) * float64(n+3) * roundoff }

// residual bounds the Frobenius norm of that E by computing it, for the factor L of an equilibrated B. It is
// smaller by about n. It overwrites L.
//
// L is split into H, of multiples of 2⁻²⁴, and a rest R. Its rows are no longer than 2, so no sum in HHᵀ is
// rounded. The others, in H·Rᵀ + R·Lᵀ, have terms that add up to less than √n·2⁻²² (Ozaki and others, 2012).
func (a Matrix) residual(b Matrix, shift float64) float64 {
	const grid = 1 << 24
	n := a.N
	high, rest, exact, small := Borrow(n), Borrow(n), Borrow(n), Borrow(n)
	for i := range n {
		clear(a.Row(i)[i+1:])
	}
	a.Transpose()
	for k, entry := range a.Data {
		high.Data[k] = math.RoundToEven(entry*grid) / grid
		rest.Data[k] = entry - high.Data[k]
	}
	exact.SetProductT(high, high)
	small.SetProductT(high, rest)
	kernel.AddProductT(small.Rows(n), 1, rest.Rows(n), a.Rows(n))
	squares := 0.0
	for i := range n {
		for j, entry := range b.Row(i)[:i+1] {
			if j == i {
				entry = float64(entry * (1 - shift))
			}
			e := (entry - exact.Row(i)[j]) - small.Row(i)[j]
			squares += 2 * e * e
		}
	}
	for _, borrowed := range []Matrix{high, rest, exact, small} {
		borrowed.Release()
	}
	order := float64(n)
	return 1.01*math.Sqrt(squares) + order*(2*order+8)*roundoff*math.Sqrt(order)*0x1p-22
}
