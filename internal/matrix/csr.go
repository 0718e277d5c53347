package matrix

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// csrBlockEntries keeps a block's indices and values in the second-level cache.
const csrBlockEntries = 1 << 14

// CSR is a sparse matrix stored by rows.
type CSR struct {
	rows, cols int
	rowStart   []int
	columns    []int32
	// values is nil if all are 1. Row then lends a part of ones.
	values, ones []float64
	longestRow   int
	summary      lazySummary
}

// NewCSR wraps its arguments without copying them. Row i has the entries from rowStart[i]
// up to rowStart[i+1]. Their columns must ascend and lie in [0, cols): the kernels do not
// check them. Nil values mean all ones.
func NewCSR(rows, cols int, rowStart []int, columns []int32, values []float64) *CSR {
	if rows == 0 {
		rowStart = []int{0}
	}
	if columns == nil {
		columns = []int32{}
	}
	a := &CSR{rows: rows, cols: cols, rowStart: rowStart[:rows+1], columns: columns, values: values}
	for i := range rows {
		a.longestRow = max(a.longestRow, rowStart[i+1]-rowStart[i])
	}
	if values == nil || allOnes(values[rowStart[0]:rowStart[rows]]) {
		a.values, a.ones = nil, slices.Repeat([]float64{1}, a.longestRow)
	}
	return a
}

func allOnes(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != 1 })
}

// Dims implements Matrix.
func (a *CSR) Dims() (rows, cols int) { return a.rows, a.cols }

// Stored implements Matrix.
func (a *CSR) Stored() int { return a.rowStart[a.rows] - a.rowStart[0] }

// BlockRows implements Matrix.
func (a *CSR) BlockRows() int {
	meanRow := a.Stored()/max(a.rows, 1) + 1
	return max(8, min(maxBlockRows, csrBlockEntries/meanRow)&^7)
}

// Row implements Matrix.
func (a *CSR) Row(i int) (columns []int32, values []float64) {
	start, end := a.rowStart[i], a.rowStart[i+1]
	if a.values == nil {
		return a.columns[start:end], a.ones[:end-start]
	}
	return a.columns[start:end], a.values[start:end]
}

// Dot returns the product of row i with x.
func (a *CSR) Dot(i int, x []float64) float64 {
	columns, values := a.Row(i)
	if a.values == nil {
		return uncheck(x, a.cols).sum(columns)
	}
	return uncheck(x, a.cols).dot(columns, values)
}

// AddRow adds a multiple of row i to dst.
func (a *CSR) AddRow(dst []float64, factor float64, i int) {
	columns, values := a.Row(i)
	uncheck(dst, a.cols).axpy(factor, columns, values)
}

// MulVec implements Matrix.
func (a *CSR) MulVec(dst, x []float64, lo, hi int) {
	source, starts := uncheck(x, a.cols), a.rowStart[lo:hi+1]
	for i := range dst[:hi-lo] {
		start, end := starts[i], starts[i+1]
		if a.values == nil {
			dst[i] = source.sum(a.columns[start:end])
		} else {
			dst[i] = source.dot(a.columns[start:end], a.values[start:end])
		}
	}
}

// fetcher runs a few rows ahead of a loop that skips those of weight 0. The processor's own prefetcher
// loses its stream at each gap, and waiting for the next row would take most of the time.
type fetcher struct {
	*CSR
	// weights are those of the rows from row on.
	weights []float64
	row     int
}

func (a *CSR) fetcher(weights []float64, lo int) fetcher {
	const lead, shortRow = 3, 24
	if a.Stored() < shortRow*a.rows {
		return fetcher{} // the gaps are shorter than what the processor fetches anyway
	}
	f := fetcher{a, weights, lo}
	for range lead {
		f.next()
	}
	return f
}

// next fetches one more row that has a weight.
func (f *fetcher) next() {
	for at, weight := range f.weights {
		if weight != 0 {
			kernel.Prefetch(f.Row(f.row + at))
			f.weights, f.row = f.weights[at+1:], f.row+at+1
			return
		}
	}
	f.weights = nil
}

// MulVecWhere is MulVec for the rows whose weight is not 0. It sets the others to 0.
func (a *CSR) MulVecWhere(dst, x, w []float64, lo int) {
	source := uncheck(x, a.cols)
	ahead := a.fetcher(w, lo)
	for i, weight := range w {
		if weight != 0 {
			ahead.next()
		}
		switch columns, values := a.Row(lo + i); {
		case weight == 0:
			dst[i] = 0
		case a.values == nil:
			dst[i] = source.sum(columns)
		default:
			dst[i] = source.dot(columns, values)
		}
	}
}

// AddMulT implements Matrix.
func (a *CSR) AddMulT(dst, s []float64, lo, hi int) {
	target, starts := uncheck(dst, a.cols), a.rowStart[lo:hi+1]
	for i, factor := range s[:hi-lo] {
		if factor == 0 {
			continue
		}
		start, end := starts[i], starts[i+1]
		if a.values == nil {
			target.add(factor, a.columns[start:end])
		} else {
			target.axpy(factor, a.columns[start:end], a.values[start:end])
		}
	}
}

// AddGramVec implements Matrix.
func (a *CSR) AddGramVec(dst, v, w []float64, lo, hi int) {
	source, target := uncheck(v, a.cols), uncheck(dst, a.cols)
	ahead := a.fetcher(w[:hi-lo], lo)
	for i, weight := range w[:hi-lo] {
		if weight == 0 {
			continue
		}
		ahead.next()
		if columns, values := a.Row(lo + i); a.values == nil {
			target.add(weight*source.sum(columns), columns)
		} else {
			target.axpy(weight*source.dot(columns, values), columns, values)
		}
	}
}

// AddGramDiagonal implements Matrix.
func (a *CSR) AddGramDiagonal(dst, w []float64, lo, hi int) {
	if a.values == nil {
		a.AddMulT(dst, w, lo, hi)
		return
	}
	target := uncheck(dst, a.cols)
	ahead := a.fetcher(w[:hi-lo], lo)
	for i, weight := range w[:hi-lo] {
		if weight == 0 {
			continue
		}
		ahead.next()
		columns, values := a.Row(lo + i)
		for p, v := range values[:len(columns)] {
			*target.at(columns[p]) += weight * v * v
		}
	}
}

// LongestRow is that of the Summary, without the cost of its maximum for each column.
func (a *CSR) LongestRow() int { return a.longestRow }
