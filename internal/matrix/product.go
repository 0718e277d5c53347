package matrix

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/internal/request"
)

// Product returns a·diag(w)·b, dense if a factor is and the other fills it. A nil w means all ones.
func Product(a Matrix, w []float64, b Matrix) Matrix {
	rows, inner := a.Dims()
	bRows, cols := b.Dims()
	if inner != bRows || w != nil && len(w) != inner {
		panic("matrix: shapes of a product do not match")
	}
	denseA, aIsDense := a.(*Dense)
	denseB, bIsDense := b.(*Dense)
	kroneckerA, _ := a.(*Kronecker)
	kroneckerB, _ := b.(*Kronecker)
	sumsA, _ := a.(*RunningSum)
	sumsB, _ := b.(*RunningSum)
	switch {
	case aIsDense && bIsDense:
		c := zeros(rows, cols)
		kernel.AddProduct(c.block(0, rows), denseA.block(0, rows), w, denseB.block(0, inner))
		return c
	case kroneckerA != nil && kroneckerB != nil && kroneckerA.K == kroneckerB.K && w == nil:
		return NewKronecker(Product(kroneckerA.A, nil, kroneckerB.A), kroneckerA.K)
	case sumsA != nil && sumsA.isSquare() && kroneckerB != nil && sumsA.Stride == kroneckerB.K && w == nil:
		return NewKronecker(Product(NewRunningSum(rows/kroneckerB.K), nil, kroneckerB.A), kroneckerB.K)
	case sumsA != nil && sumsA.isSquare() && (sumsA.Stride == 1 || bIsDense):
		return sumsA.sumsDown(w, b)
	case sumsB != nil && aIsDense:
		return sumsB.sumsLeftwards(denseA, w)
	case bIsDense || aIsDense && 2*b.Stored() > cols:
		return mixedProduct(a, w, b)
	}
	return sparseProduct(a, w, b)
}

// Compose is Product for a result that need not be stored.
func Compose(a Matrix, w []float64, b Matrix) Matrix {
	if m := movedColumns(a, b); m != nil && w == nil {
		return m
	}
	return Product(a, w, b)
}

// mixedProduct forms each row of the product as a combination of the rows of b.
func mixedProduct(a Matrix, w []float64, b Matrix) *Dense {
	rows, inner := a.Dims()
	_, cols := b.Dims()
	c := zeros(rows, cols)
	parallel.Rows(rows, a.Stored()*(b.Stored()/max(inner, 1)+1), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			request.Check()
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

// mostReserved bounds the entries that a sparse product reserves on an estimate from above.
const mostReserved = 1 << 25

// sparseProduct gathers each row of the product in a dense accumulator.
func sparseProduct(a Matrix, w []float64, b Matrix) *CSR {
	rows, _ := a.Dims()
	_, cols := b.Dims()
	rowStart, longest, room := memory.Make[int](rows+1), b.Summary().LongestRow, 0
	for i := range rows {
		length := 0
		for k, u := range entries(a, i) {
			if u*weight(w, k) != 0 {
				length += longest
			}
		}
		room += min(length, cols)
	}
	room = min(room, mostReserved)
	columns, values := memory.Make[int32](room)[:0], memory.Make[float64](room)[:0]
	memory.Borrow((8 + 1) * cols)
	sums, seen := make([]float64, cols), make([]bool, cols)
	for i := range rows {
		request.Check()
		for k, u := range entries(a, i) {
			if u *= weight(w, k); u == 0 {
				continue
			}
			for j, v := range entries(b, k) {
				if !seen[j] {
					seen[j], columns = true, append(memory.Grow(columns, 1), int32(j))
				}
				sums[j] += u * v
			}
		}
		slices.Sort(columns[rowStart[i]:])
		values = memory.Grow(values, len(columns)-rowStart[i])
		for _, j := range columns[rowStart[i]:] {
			values = append(values, sums[j])
			sums[j], seen[j] = 0, false
		}
		rowStart[i+1] = len(columns)
	}
	return NewCSR(rows, cols, rowStart, columns, values)
}
