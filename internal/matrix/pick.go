package matrix

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Ones returns a column of ones that takes no memory.
func Ones(rows int) *Dense {
	a := NewDense(rows, 1, 0, []float64{1})
	a.summary.cell.Get(func() *Summary { return &Summary{ColumnMax: known([]float64{1}), LongestRow: 1, Finite: true} })
	return a
}

// PickRows returns the given rows of m. Only those of a sparse matrix are copied.
func PickRows(m Matrix, rows *Positions) Matrix {
	switch a := m.(type) {
	case *CSR, *pattern:
		return ToCSR(newPicked(a, rows))
	case *picked:
		return newPicked(a.whole, a.rows.Among(rows))
	case *RunningSum:
		return a.picked(rows)
	case *Kronecker:
		if column := a.column(rows); column != nil {
			return column
		}
	}
	return newPicked(m, rows)
}

// PickColumns returns the given columns of a stored matrix, sparse if it is. A range of dense
// columns shares its storage.
func PickColumns(m Matrix, columns []int32) Matrix {
	rows, cols := m.Dims()
	if a, ok := m.(*Dense); ok && IsRange(columns) {
		return NewDense(rows, len(columns), a.Stride, a.Data[min(int(columns[0]), len(a.Data)):])
	} else if ok {
		c := zeros(rows, len(columns))
		for i := range rows {
			from, to := a.row(i), c.row(i)
			for p, j := range columns {
				to[p] = from[j]
			}
		}
		return c
	}
	if repetition, ok := RepetitionOf(m); ok {
		if part := repetition.pick(columns); part != nil {
			return part
		}
	}
	return sparseProduct(m, nil, Adder(Listed(columns), cols))
}

// picked is some rows of a matrix, in any order.
type picked struct {
	whole   Matrix
	rows    *Positions
	summary func() *Summary
	stored  func() int
}

func newPicked(whole Matrix, rows *Positions) *picked {
	m := &picked{whole: whole, rows: rows}
	height, _ := whole.Dims()
	read := lazy.Value(func() *Summary {
		memory.Borrow(height)
		used := make([]bool, height)
		rows.Each(func(_, i int) { used[i] = true })
		return summaryOfRows(whole, used)
	})
	// Rows of one length need no reading to be counted.
	even := func() bool {
		return rows.filled > 0 && whole.Summary().Finite && whole.Stored() == height*whole.Summary().LongestRow
	}
	m.summary = lazy.Value(func() *Summary {
		if !even() {
			return read()
		}
		return &Summary{ColumnMax: func() []float64 { return read().ColumnMax() }, LongestRow: whole.Summary().LongestRow, Finite: true}
	})
	m.stored = lazy.Value(func() (stored int) {
		if even() {
			return rows.filled * whole.Summary().LongestRow
		}
		rows.Each(func(_, i int) {
			_, values := whole.Row(i)
			stored += len(values)
		})
		return stored
	})
	return m
}

func (m *picked) Dims() (rows, cols int) {
	_, cols = m.whole.Dims()
	return m.rows.Len(), cols
}

func (m *picked) Stored() int       { return m.stored() }
func (m *picked) BlockRows() int    { return m.whole.BlockRows() }
func (m *picked) Summary() *Summary { return m.summary() }

func (m *picked) Row(i int) (columns []int32, values []float64) {
	if row := m.rows.List()[i]; row != Nowhere {
		return m.whole.Row(int(row))
	}
	return []int32{}, nil
}

// runs visits each stretch of [lo, hi) whose rows follow one another in the whole matrix, with
// its distance from lo.
func (m *picked) runs(lo, hi int, visit func(from, to, at int)) {
	rows := m.rows.List()
	for start := lo; start < hi; {
		end, first := start+1, int(rows[start])
		if first != Nowhere {
			for end < hi && int(rows[end]) == first+end-start {
				end++
			}
			visit(first, first+end-start, start-lo)
		}
		start = end
	}
}

func (m *picked) MulVec(dst, x []float64, lo, hi int) {
	clear(dst[:hi-lo])
	m.runs(lo, hi, func(from, to, at int) { m.whole.MulVec(dst[at:][:to-from], x, from, to) })
}

func (m *picked) AddMulT(dst, s []float64, lo, hi int) {
	m.runs(lo, hi, func(from, to, at int) { m.whole.AddMulT(dst, s[at:][:to-from], from, to) })
}

func (m *picked) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

// weightsInWhole adds up the weights that each row of the whole matrix gets, over the range of
// rows that get any.
func (m *picked) weightsInWhole(w []float64, lo, hi int) (weights []float64, first, end int) {
	first, _ = m.whole.Dims()
	m.runs(lo, hi, func(from, to, _ int) { first, end = min(first, from), max(end, to) })
	first = min(first, end)
	weights = make([]float64, end-first)
	m.runs(lo, hi, func(from, to, at int) { kernel.Axpy(1, w[at:][:to-from], weights[from-first:]) })
	return weights, first, end
}

func (m *picked) AddGramDiagonal(dst, w []float64, lo, hi int) {
	weights, first, end := m.weightsInWhole(w, lo, hi)
	m.whole.AddGramDiagonal(dst, weights, first, end)
}

func (m *picked) AddGram(dst, w []float64, columns []int, lo, hi int) {
	weights, first, end := m.weightsInWhole(w, lo, hi)
	m.whole.AddGram(dst, weights, columns, first, end)
}
