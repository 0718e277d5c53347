package matrix

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Product returns a·diag(w)·b, sparse if both factors are. A nil w means all ones.
func Product(a Matrix, w []float64, b Matrix) Matrix {
	rows, inner := a.Dims()
	bRows, cols := b.Dims()
	if inner != bRows || w != nil && len(w) != inner {
		panic("matrix: shapes of a product do not match")
	}
	sparseA, aIsSparse := a.(*CSR)
	sparseB, bIsSparse := b.(*CSR)
	switch {
	case aIsSparse && bIsSparse:
		return sparseProduct(sparseA, w, sparseB)
	case aIsSparse || bIsSparse:
		return mixedProduct(a, w, b)
	}
	c := zeros(rows, cols)
	kernel.AddProduct(c.block(0, rows), ToDense(a).block(0, rows), w, ToDense(b).block(0, inner))
	return c
}

// mixedProduct forms each row of the product as a combination of the rows of b.
func mixedProduct(a Matrix, w []float64, b Matrix) *Dense {
	rows, inner := a.Dims()
	_, cols := b.Dims()
	c := zeros(rows, cols)
	parallel.Rows(rows, a.Stored()*(b.Stored()/max(inner, 1)+1), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := c.row(i)
			for k, v := range entries(a, i) {
				addRow(row, v*weight(w, k), b, k)
			}
		}
	})
	return c
}

// addRow adds alpha times row i of m to dst.
func addRow(dst []float64, alpha float64, m Matrix, i int) {
	if columns, values := m.Row(i); columns == nil {
		kernel.Axpy(alpha, values, dst)
	} else {
		for p, j := range columns {
			dst[j] += alpha * values[p]
		}
	}
}

func weight(w []float64, k int) float64 {
	if w == nil {
		return 1
	}
	return w[k]
}

// sparseProduct gathers each row of the product in a dense accumulator.
func sparseProduct(a *CSR, w []float64, b *CSR) *CSR {
	rowStart := make([]int, a.rows+1)
	var columns []int32
	var values []float64
	sums, seen := make([]float64, b.cols), make([]bool, b.cols)
	for i := range a.rows {
		for k, u := range entries(a, i) {
			u *= weight(w, k)
			for j, v := range entries(b, k) {
				if !seen[j] {
					seen[j], columns = true, append(columns, int32(j))
				}
				sums[j] += u * v
			}
		}
		slices.Sort(columns[rowStart[i]:])
		for _, j := range columns[rowStart[i]:] {
			values = append(values, sums[j])
			sums[j], seen[j] = 0, false
		}
		rowStart[i+1] = len(columns)
	}
	return NewCSR(a.rows, b.cols, rowStart, columns, values)
}
