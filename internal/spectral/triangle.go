// Package spectral computes functions of eigenvalues and singular values, each with a proven bound on its
// error, and tests matrices for definiteness. A symmetric matrix is stored as its triangle: the entries on
// and below the diagonal, row by row.
package spectral

import (
	"math"

	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Entries counts those of a triangle.
func Entries(order int) int { return dense.Triangle(order) }

// Order is the inverse of Entries.
func Order(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// Index returns the place of entry (i, j), or of its mirror image, in a triangle.
func Index(i, j int) int { return Entries(max(i, j)) + min(i, j) }

// Place is the inverse of Index, with j ≤ i.
func Place(index int) (i, j int) {
	i = (int(math.Sqrt(float64(8*index+1))) - 1) / 2
	return i, index - Entries(i)
}

// SetIdentity sets a triangle to that of the identity.
func SetIdentity(triangle []float64) {
	clear(triangle)
	for i := range Order(len(triangle)) {
		triangle[Index(i, i)] = 1
	}
}

// Whole returns both triangles, row by row. It returns nil for nil.
func Whole(triangle []float64) []float64 {
	if triangle == nil {
		return nil
	}
	n := Order(len(triangle))
	whole := memory.Make[float64](n * n)
	for i := range n {
		for j, entry := range triangle[Entries(i):][:i+1] {
			whole[i*n+j], whole[j*n+i] = entry, entry
		}
	}
	return whole
}

// Lower returns the triangle of a whole square matrix.
func Lower(whole []float64, order int) []float64 {
	triangle := memory.Make[float64](Entries(order))
	for i := range order {
		copy(triangle[Entries(i):], whole[i*order:][:i+1])
	}
	return triangle
}

// Folded returns the slopes by the entries of a triangle, given those by the entries of the whole matrix.
func Folded(whole []float64, order int) []float64 {
	triangle := Lower(whole, order)
	for i := range order {
		for j := range i {
			triangle[Index(i, j)] += whole[j*order+i]
		}
	}
	return triangle
}

// Unfolded returns the symmetric matrix of which the slopes are Folded.
func Unfolded(slopes []float64) []float64 {
	whole, n := Whole(slopes), Order(len(slopes))
	for at := range whole {
		if at/n != at%n {
			whole[at] /= 2
		}
	}
	return whole
}
