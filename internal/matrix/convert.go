package matrix

import (
	"iter"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// transposeRows is how many rows a dense transposition reads side by side.
const transposeRows = 64

// entries yields the column and value of each stored entry of row i.
func entries(m Matrix, i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		columns, values := m.Row(i)
		for j, v := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// ToDense returns m itself if it is dense, and otherwise a dense copy.
func ToDense(m Matrix) *Dense {
	if dense, ok := m.(*Dense); ok {
		return dense
	}
	dense := zeros(m.Dims())
	for i := range dense.Rows {
		row := dense.row(i)
		for j, v := range entries(m, i) {
			row[j] = v
		}
	}
	return dense
}

// SliceRows returns the rows [lo, hi) of m, sharing its storage.
func SliceRows(m Matrix, lo, hi int) Matrix {
	if rows, _ := m.Dims(); lo == 0 && hi == rows {
		return m
	}
	switch a := m.(type) {
	case *CSR:
		return NewCSR(hi-lo, a.cols, a.rowStart[lo:hi+1], a.columns, a.values)
	case *Dense:
		return NewDense(hi-lo, a.Cols, a.Stride, a.block(lo, hi).Data)
	case *Kronecker:
		if lo%a.K == 0 && hi%a.K == 0 {
			return NewKronecker(SliceRows(a.A, lo/a.K, hi/a.K), a.K)
		}
	}
	return PickRows(m, Stretch(lo, hi-lo))
}

// Transpose returns a copy of mᵀ, dense only if m is.
func Transpose(m Matrix) Matrix {
	switch a := m.(type) {
	case *Dense:
		return a.transpose()
	case *Kronecker:
		return NewKronecker(Transpose(a.A), a.K)
	}
	return ToCSR(m).transpose()
}

func (a *Dense) transpose() *Dense {
	t := zeros(a.Cols, a.Rows)
	parallel.Rows(t.Rows, t.Stored(), func(lo, hi int) {
		for top := 0; top < a.Rows; top += transposeRows {
			for j := lo; j < hi; j++ {
				row := t.row(j)
				for i := top; i < min(top+transposeRows, a.Rows); i++ {
					row[i] = a.Data[i*a.Stride+j]
				}
			}
		}
	})
	return t
}

func (a *CSR) transpose() *CSR {
	// next[j+1] is where the next entry of column j goes, and so ends as the start of j+1.
	next := memory.Make[int](a.cols + 2)
	for _, j := range a.columns[a.rowStart[0]:a.rowStart[a.rows]] {
		next[j+2]++
	}
	for j := range a.cols {
		next[j+2] += next[j+1]
	}
	columns, values := memory.Make[int32](a.Stored()), memory.Make[float64](a.Stored())
	for i := range a.rows {
		for j, v := range entries(a, i) {
			columns[next[j+1]], values[next[j+1]] = int32(i), v
			next[j+1]++
		}
	}
	return NewCSR(a.cols, a.rows, next[:a.cols+1], columns, values)
}
