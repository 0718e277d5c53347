package matrix

import "github.com/local-curvature/lcdc/internal/kernel"

// Dense is a row-major matrix: entry (i, j) is Data[i·Stride+j].
type Dense struct {
	Rows, Cols, Stride int
	Data               []float64
	summary            lazySummary
}

// NewDense wraps data without copying it.
func NewDense(rows, cols, stride int, data []float64) *Dense {
	return &Dense{Rows: rows, Cols: cols, Stride: stride, Data: data}
}

func zeros(rows, cols int) *Dense { return NewDense(rows, cols, cols, make([]float64, rows*cols)) }

func (a *Dense) Dims() (rows, cols int)         { return a.Rows, a.Cols }
func (a *Dense) Stored() int                    { return a.Rows * a.Cols }
func (a *Dense) BlockRows() int                 { return 64 }
func (a *Dense) Row(i int) ([]int32, []float64) { return nil, a.row(i) }
func (a *Dense) row(i int) []float64            { return a.Data[i*a.Stride:][:a.Cols] }
func (a *Dense) Summary() *Summary              { return a.summary.of(a) }

func (a *Dense) MulVec(dst, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		dst[i-lo] = kernel.Dot(a.row(i), x)
	}
}

func (a *Dense) AddMulT(dst, s []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		kernel.Axpy(s[i-lo], a.row(i), dst)
	}
}

func (a *Dense) AddGramVec(dst, v, w []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		if w[i-lo] != 0 {
			kernel.Axpy(w[i-lo]*kernel.Dot(a.row(i), v), a.row(i), dst)
		}
	}
}

func (a *Dense) AddGramDiagonal(dst, w []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		for j, v := range a.row(i) {
			dst[j] += w[i-lo] * v * v
		}
	}
}

func (a *Dense) AddGram(dst, w []float64, columns []int, lo, hi int) {
	picked := make([]float64, len(columns))
	for i := lo; i < hi; i++ {
		if w[i-lo] == 0 {
			continue
		}
		row := a.row(i)
		if columns != nil {
			for p, j := range columns {
				picked[p] = row[j]
			}
			row = picked
		}
		for p, v := range row {
			kernel.Axpy(w[i-lo]*v, row[:p+1], dst[p*len(row):])
		}
	}
}
