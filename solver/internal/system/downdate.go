package system

import (
	"math"
	"slices"
)

// downdate turns the factor into that of a face which lacks a few of its positions, as the faces of an
// active-set method do, and reports whether it could. Each costs O(n²), where a new factor costs O(n³).
func (m *Dense) downdate(face []int) bool {
	const positionsPerDeletion = 60
	deletions := len(m.face) - len(face)
	if deletions <= 0 || deletions*positionsPerDeletion > len(face) {
		return false
	}
	var gone []int
	for at, i := range m.face {
		if _, kept := slices.BinarySearch(face, i); !kept {
			gone = append(gone, at)
		}
	}
	if len(gone) != deletions {
		return false
	}
	for _, at := range slices.Backward(gone) {
		m.factor = withoutUnknown(m.factor, len(m.face), at)
		m.face, m.scale = slices.Delete(m.face, at, at+1), slices.Delete(m.scale, at, at+1)
	}
	return true
}

// withoutUnknown deletes a row and a column from LLᵀ, in the memory of the n×n factor L. Givens rotations
// fold the column of L into those to its right.
func withoutUnknown(factor []float64, n, gone int) []float64 {
	cos, sin := make([]float64, n), make([]float64, n)
	for i := range n {
		row := factor[i*n:][:i+1]
		if i < gone {
			copy(factor[i*(n-1):], row)
		}
		if i <= gone {
			continue
		}
		rest := row[gone]
		for j := gone + 1; j < i; j++ {
			row[j-1], rest = cos[j]*row[j]+sin[j]*rest, cos[j]*rest-sin[j]*row[j]
		}
		pivot := math.Hypot(row[i], rest)
		cos[i], sin[i], row[i-1] = row[i]/pivot, rest/pivot, pivot
		copy(factor[(i-1)*(n-1):], row[:i])
	}
	return factor[:(n-1)*(n-1)]
}
