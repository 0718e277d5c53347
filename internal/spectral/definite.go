package spectral

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// IsSemidefinite proves that of every symmetric matrix within the errors. It can do so only for one that
// is definite apart from rows that are exactly 0.
func (m Matrix) IsSemidefinite() bool { return m.withoutNullRows().isDefinite() }

func (m Matrix) withoutNullRows() Matrix {
	var kept []int
	for i := range m.Rows {
		if kernel.AbsSum(m.row(i)) != 0 || m.Errors != nil && kernel.AbsSum(m.Errors[i*m.Cols:][:m.Cols]) != 0 {
			kept = append(kept, i)
		}
	}
	if len(kept) == m.Rows {
		return m
	}
	part := zeros(len(kept), len(kept))
	part.Errors = memory.Make[float64](len(part.Values))
	for p, i := range kept {
		for q, j := range kept {
			part.Values[p*part.Cols+q], part.Errors[p*part.Cols+q] = m.Values[i*m.Cols+j], m.errorAt(i*m.Cols+j)
		}
	}
	return part
}

// isDefinite uses that a computed Cholesky factor of A − σI has LLᵀ = A − σI + Δ with |Δ| ≤ γ|L||Lᵀ|.
// So A + E is definite if σ > ‖Δ‖₂ + ‖E‖₂. A first factor, of A itself, says how large Δ will be. Where that
// bound is too wide, Margin computes Δ.
func (m Matrix) isDefinite() bool {
	const spare = 1.25
	a, _, ok := m.equilibrated()
	if !ok || a.Rows == 0 {
		return ok
	}
	factor := zeros(a.Rows, a.Rows)
	if !factor.setCholesky(a, 0) {
		return false
	}
	errors := largestRowSum(a.Errors, a.Rows)
	shift := spare*factor.backwardError() + padded(errors)
	return factor.setCholesky(a, -shift) && factor.backwardError()+errors < shift || a.square().Margin()*a.leastDiagonalSize() > padded(errors)
}

// setCholesky sets the lower triangle to the factor of a + shift·I.
func (m Matrix) setCholesky(a Matrix, shift float64) bool {
	request.Check()
	copy(m.Values, a.Values)
	for i := range m.Rows {
		m.row(i)[i] += shift
	}
	return m.square().Cholesky()
}

// backwardError bounds ‖γ|L||Lᵀ|‖₂ for a factor L, by the largest row sum.
func (m Matrix) backwardError() (largest float64) {
	columnSums := make([]float64, m.Rows)
	for i := range m.Rows {
		for j, entry := range m.row(i)[:i+1] {
			columnSums[j] += math.Abs(entry)
		}
	}
	for i := range m.Rows {
		largest = max(largest, kernel.AbsDot(m.row(i)[:i+1], columnSums))
	}
	return padded(gamma(m.Rows) * largest)
}

// Shifted returns m + share·diag(units), with the rounding of that among its errors.
func (m Matrix) Shifted(share float64, units []float64) Matrix {
	shifted := zeros(m.Rows, m.Cols)
	shifted.Errors = memory.Make[float64](len(m.Values))
	copy(shifted.Values, m.Values)
	copy(shifted.Errors, m.Errors)
	for i, size := range units {
		at := i*m.Cols + i
		shifted.Values[at] += share * size
		shifted.Errors[at] += 2 * unit * (math.Abs(shifted.Values[at]) + math.Abs(share*size))
	}
	return shifted
}

// Shortfall returns a θ for which m + θ·diag(units) is proven semidefinite. That is within a fifth of
// the least such θ, unless rounding sets the level. It returns 1 if none below 1 will do.
func (m Matrix) Shortfall(units []float64) float64 {
	const leastExponent, resolution = -64, 0.25
	work := zeros(m.Rows, m.Rows)
	if work.factors(m, 0, units) && m.IsSemidefinite() {
		return 0
	}
	lo, hi := float64(leastExponent), 0.0
	for middle := -resolution; hi-lo > resolution; middle = (lo + hi) / 2 {
		if work.factors(m, math.Exp2(middle), units) {
			hi = middle
		} else {
			lo = middle
		}
	}
	// The proof may need more than the plain factor did.
	isProven := func(exponent float64) bool { return m.Shifted(math.Exp2(exponent), units).IsSemidefinite() }
	for step := 1.0; hi < 0 && !isProven(hi); step *= 2 {
		lo, hi = hi, hi+step
	}
	for middle := (lo + hi) / 2; hi-lo > 1; middle = (lo + hi) / 2 {
		if isProven(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return math.Exp2(min(hi, 0))
}

// factors reports whether a + share·diag(units) seems definite, apart from rows of zeros. It overwrites m.
func (m Matrix) factors(a Matrix, share float64, units []float64) bool {
	request.Check()
	copy(m.Values, a.Values)
	for i, size := range units {
		row := m.row(i)
		row[i] += share * size
		if row[i] == 0 && kernel.AbsSum(row) == 0 {
			row[i] = 1
		}
		if !(row[i] > 0) {
			return false
		}
	}
	return m.square().Cholesky()
}
