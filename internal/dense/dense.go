// Package dense holds the algebra of square matrices on the tuned kernels.
package dense

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Plain loops are faster than packing panels up to the order tiny for a product, and up to small for a factor.
const tiny, small = 6, 12

// Matrix is a square matrix of order N, row by row.
type Matrix struct {
	N    int
	Data []float64
	// lent holds the memory of a matrix that is borrowed.
	lent *scratch.Buffer
}

// New returns a matrix of zeros.
func New(n int) Matrix { return Matrix{N: n, Data: scratch.Make(n * n)} }

// Borrow returns a matrix with arbitrary entries, for use until Release.
func Borrow(n int) Matrix {
	buffer := scratch.Get(n * n)
	return Matrix{n, buffer.Floats, buffer}
}

// Release gives back a matrix from Borrow.
func (a Matrix) Release() { a.lent.Release() }

// Row returns row i.
func (a Matrix) Row(i int) []float64 { return a.Data[i*a.N:][:a.N] }

// Part returns the block of so many rows and columns whose first entry is (i, j).
func (a Matrix) Part(i, j, rows, cols int) kernel.Block {
	return kernel.Block{Rows: rows, Cols: cols, Stride: a.N, Data: a.Data[min(i*a.N+j, len(a.Data)):]}
}

// Rows returns the first rows as a block.
func (a Matrix) Rows(count int) kernel.Block { return a.Part(0, 0, count, a.N) }

// SetProductT sets A = leftᵀ·right.
func (a Matrix) SetProductT(left, right Matrix) { a.SetProductOfRows(left, right, a.N) }

// SetProductOfRows is SetProductT over the first rows of the factors.
func (a Matrix) SetProductOfRows(left, right Matrix, rows int) {
	clear(a.Data)
	if a.N > tiny {
		kernel.AddProductT(a.Rows(a.N), 1, left.Rows(rows), right.Rows(rows))
		return
	}
	for k := range rows {
		from := right.Row(k)
		for i, factor := range left.Row(k) {
			row := a.Row(i)[:len(from)]
			for j, entry := range from {
				row[j] += factor * entry
			}
		}
	}
}

// MulVec sets dst = A·x.
func (a Matrix) MulVec(dst, x []float64) { kernel.MulVec(dst, a.Rows(a.N), x, 0) }

// line is the number of entries in a cache line.
const line = 8

// Transpose replaces A by Aᵀ.
func (a Matrix) Transpose() {
	n, data := a.N, a.Data
	for left := 0; left < n; left += line {
		for i := left + 1; i < n; i++ {
			row, at := data[i*n+left:i*n+min(left+line, i)], left*n+i
			for j, entry := range row {
				row[j], data[at] = data[at], entry
				at += n
			}
		}
	}
}

// Mirror copies the lower triangle to the upper.
func (a Matrix) Mirror() {
	n, data := a.N, a.Data
	for left := 0; left < n; left += line {
		for i := left + 1; i < n; i++ {
			at := left*n + i
			for _, entry := range data[i*n+left : i*n+min(left+line, i)] {
				data[at] = entry
				at += n
			}
		}
	}
}

// Fold adds the transpose of the strict upper triangle to the lower one.
func (a Matrix) Fold() {
	n, data := a.N, a.Data
	for left := 0; left < n; left += line {
		for i := left + 1; i < n; i++ {
			row, at := data[i*n+left:i*n+min(left+line, i)], left*n+i
			for j := range row {
				row[j] += data[at]
				at += n
			}
		}
	}
}

// Triangle is the number of entries in the lower triangle of a matrix of order n. So it is also the place
// at which row n starts, where a triangle is packed row by row.
func Triangle(n int) int { return n * (n + 1) / 2 }

// SetLower sets the lower triangle to a packed one, times a factor off the diagonal.
func (a Matrix) SetLower(packed []float64, offDiagonal float64) {
	for i := range a.N {
		from, row := packed[Triangle(i):], a.Row(i)
		kernel.Scale(row[:i], offDiagonal, from)
		row[i] = from[i]
	}
}

// Pack sets dst to the lower triangle, times a factor off the diagonal.
func (a Matrix) Pack(dst []float64, offDiagonal float64) {
	for i := range a.N {
		to, row := dst[Triangle(i):], a.Row(i)
		kernel.Scale(to[:i], offDiagonal, row)
		to[i] = row[i]
	}
}
