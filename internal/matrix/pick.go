package matrix

import (
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Nowhere stands, in a list of positions, for an entry or a row of zeros.
const Nowhere = -1

// Range lists the positions [lo, hi).
func Range(lo, hi int) []int32 {
	positions := make([]int32, hi-lo)
	for i := range positions {
		positions[i] = int32(lo + i)
	}
	return positions
}

// IsRange reports whether the positions follow one another, and are not Nowhere.
func IsRange(positions []int32) bool {
	for i, p := range positions {
		if p != positions[0]+int32(i) {
			return false
		}
	}
	return len(positions) > 0 && positions[0] != Nowhere
}

// Selection returns the matrix that takes x, of the given length, to x[positions].
func Selection(positions []int32, length int) *CSR {
	rowStart, columns := make([]int, len(positions)+1), make([]int32, 0, len(positions))
	for i, p := range positions {
		if p != Nowhere {
			columns = append(columns, p)
		}
		rowStart[i+1] = len(columns)
	}
	return NewCSR(len(positions), length, rowStart, columns, nil)
}

// Ones returns a column of ones that takes no memory.
func Ones(rows int) *Dense {
	a := NewDense(rows, 1, 0, []float64{1})
	a.summary.once.Do(func() { a.summary.value = Summary{ColumnMax: []float64{1}, LongestRow: 1, Finite: true} })
	return a
}

// PickRows returns the given rows of m. Only those of a sparse matrix are copied.
func PickRows(m Matrix, rows []int32) Matrix {
	switch a := m.(type) {
	case *CSR:
		return ToCSR(newPicked(a, rows))
	case *picked:
		through := slices.Clone(rows)
		for i, row := range rows {
			if row != Nowhere {
				through[i] = a.rows[row]
			}
		}
		return newPicked(a.whole, through)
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
	return sparseProduct(m, nil, Selection(columns, cols).transpose())
}

// picked is some rows of a matrix, in any order.
type picked struct {
	whole   Matrix
	rows    []int32
	summary func() *Summary
	stored  func() int
}

func newPicked(whole Matrix, rows []int32) *picked {
	m := &picked{whole: whole, rows: rows}
	height, _ := whole.Dims()
	uses := sync.OnceValue(func() []int32 {
		counts := make([]int32, height)
		for _, i := range rows {
			if i != Nowhere {
				counts[i]++
			}
		}
		return counts
	})
	used := func(yield func(int) bool) {
		for i, count := range uses() {
			if count > 0 && !yield(i) {
				return
			}
		}
	}
	m.summary = sync.OnceValue(func() *Summary { return summaryOfRows(whole, used) })
	m.stored = sync.OnceValue(func() (stored int) {
		for i := range used {
			_, values := whole.Row(i)
			stored += int(uses()[i]) * len(values)
		}
		return stored
	})
	return m
}

func (m *picked) Dims() (rows, cols int) {
	_, cols = m.whole.Dims()
	return len(m.rows), cols
}

func (m *picked) Stored() int       { return m.stored() }
func (m *picked) BlockRows() int    { return m.whole.BlockRows() }
func (m *picked) Summary() *Summary { return m.summary() }

func (m *picked) Row(i int) (columns []int32, values []float64) {
	if m.rows[i] == Nowhere {
		return []int32{}, nil
	}
	return m.whole.Row(int(m.rows[i]))
}

// runs visits each stretch of [lo, hi) whose rows follow one another in the whole matrix, with
// its distance from lo.
func (m *picked) runs(lo, hi int, visit func(from, to, at int)) {
	for start := lo; start < hi; {
		end, first := start+1, int(m.rows[start])
		if first != Nowhere {
			for end < hi && int(m.rows[end]) == first+end-start {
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
