package matrix

import "slices"

// CSR is a sparse matrix stored by rows.
type CSR struct {
	rows, cols int
	rowStart   []int
	columns    []int32
	values     []float64
	summary    lazySummary
}

// NewCSR wraps its arguments without copying them. Nil values mean all ones.
func NewCSR(rows, cols int, rowStart []int, columns []int32, values []float64) *CSR {
	if values == nil {
		values = slices.Repeat([]float64{1}, len(columns))
	}
	if columns == nil {
		columns = []int32{}
	}
	return &CSR{rows: rows, cols: cols, rowStart: rowStart, columns: columns, values: values}
}

func (a *CSR) Dims() (rows, cols int) { return a.rows, a.cols }
func (a *CSR) Stored() int            { return a.rowStart[a.rows] - a.rowStart[0] }
func (a *CSR) BlockRows() int         { return 256 }
func (a *CSR) Summary() *Summary      { return a.summary.of(a) }
func (a *CSR) Row(i int) ([]int32, []float64) {
	lo, hi := a.rowStart[i], a.rowStart[i+1]
	return a.columns[lo:hi], a.values[lo:hi]
}

func (a *CSR) MulVec(dst, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		columns, values := a.Row(i)
		sum := 0.0
		for p, j := range columns {
			sum += values[p] * x[j]
		}
		dst[i-lo] = sum
	}
}

func (a *CSR) AddMulT(dst, s []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		columns, values := a.Row(i)
		for p, j := range columns {
			dst[j] += s[i-lo] * values[p]
		}
	}
}

func (a *CSR) AddGramVec(dst, v, w []float64, lo, hi int) {
	var s [1]float64
	for i := lo; i < hi; i++ {
		if w[i-lo] != 0 {
			a.MulVec(s[:], v, i, i+1)
			s[0] *= w[i-lo]
			a.AddMulT(dst, s[:], i, i+1)
		}
	}
}

func (a *CSR) AddGramDiagonal(dst, w []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		columns, values := a.Row(i)
		for p, j := range columns {
			dst[j] += w[i-lo] * values[p] * values[p]
		}
	}
}

func (a *CSR) AddGram(dst, w []float64, columns []int, lo, hi int) {
	k := a.cols
	if columns != nil {
		k = len(columns)
	}
	var places []int
	var picked []float64
	for i := lo; i < hi; i++ {
		if w[i-lo] == 0 {
			continue
		}
		places, picked = places[:0], picked[:0]
		for j, v := range entries(a, i) {
			found := true
			if columns != nil {
				j, found = slices.BinarySearch(columns, j)
			}
			if found {
				places, picked = append(places, j), append(picked, v)
			}
		}
		for p, j := range places {
			for q, l := range places[:p+1] {
				dst[j*k+l] += w[i-lo] * picked[p] * picked[q]
			}
		}
	}
}
