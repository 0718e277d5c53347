package matrix

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
)

// These functions give a matrix that is never stored the operations that follow from its others.

// addGramVecByProducts implements AddGramVec with MulVec and AddMulT.
func addGramVecByProducts(m Matrix, dst, v, w []float64, lo, hi int) {
	step := max(min(m.BlockRows(), hi-lo), 1)
	buffer := scratch.Get(step)
	defer buffer.Release()
	for start := lo; start < hi; start += step {
		end := min(start+step, hi)
		s, weights := buffer.Floats[:end-start], w[start-lo:end-lo]
		if !slices.ContainsFunc(weights, func(weight float64) bool { return weight != 0 }) {
			continue
		}
		m.MulVec(s, v, start, end)
		for i, weight := range weights {
			if s[i] *= weight; weight == 0 {
				s[i] = 0
			}
		}
		m.AddMulT(dst, s, start, end)
	}
}

// addGramAt adds the Gram matrix of some columns of m to the lower triangle of the size×size
// matrix dst, where each has its place.
func addGramAt(dst []float64, size int, places []int, m Matrix, w []float64, columns []int, lo, hi int) {
	n := len(places)
	if _, cols := m.Dims(); n == 0 {
		return
	} else if n == cols {
		columns = nil
	}
	small := scratch.Zeros(n * n)
	defer small.Release()
	m.AddGram(small.Floats, w, columns, lo, hi)
	for p, i := range places {
		for q, j := range places[:p+1] {
			dst[max(i, j)*size+min(i, j)] += small.Floats[p*n+q]
		}
	}
}

// runsOf cuts [lo, hi) at the multiples of size. It visits each part with the number of its
// stretch, its range within that stretch, and its distance from lo.
func runsOf(size, lo, hi int, visit func(stretch, from, to, at int)) {
	for i := lo; i < hi; {
		from := i % size
		to := min(size, from+hi-i)
		visit(i/size, from, to, i-lo)
		i += to - from
	}
}

// summaryOfRows reads the marked rows of m.
func summaryOfRows(m Matrix, marked []bool) *Summary {
	_, cols := m.Dims()
	largest := memory.Make[float64](cols)
	s := &Summary{ColumnMax: known(largest), Finite: true}
	for i, read := range marked {
		if !read {
			continue
		}
		length := 0
		for j, v := range entries(m, i) {
			largest[j], length = max(largest[j], math.Abs(v)), length+1
			s.Finite = s.Finite && v-v == 0
		}
		s.LongestRow = max(s.LongestRow, length)
	}
	return s
}

// ToCSR returns m itself if it is a CSR, and otherwise a copy of its entries other than 0.
func ToCSR(m Matrix) *CSR {
	if a, ok := AsCSR(m); ok {
		return a
	}
	rows, cols := m.Dims()
	b := NewBuilder(rows, cols)
	for i := range rows {
		for j, v := range entries(m, i) {
			b.Add(j, v)
		}
		b.EndRow()
	}
	return b.CSR()
}

// Builder collects a sparse matrix row by row.
type Builder struct {
	cols     int
	rowStart []int
	columns  []int32
	values   []float64
}

// NewBuilder starts a matrix, with room for about the given rows.
func NewBuilder(rows, cols int) *Builder {
	return &Builder{cols: cols, rowStart: memory.Make[int](rows + 1)[:1]}
}

// Add appends an entry, unless it is 0. The columns of a row must ascend.
func (b *Builder) Add(column int, value float64) {
	if value != 0 {
		b.columns, b.values = append(memory.Grow(b.columns, 1), int32(column)), append(memory.Grow(b.values, 1), value)
	}
}

// EndRow completes a row.
func (b *Builder) EndRow() { b.rowStart = append(b.rowStart, len(b.columns)) }

// CSR returns the completed rows.
func (b *Builder) CSR() *CSR {
	return NewCSR(len(b.rowStart)-1, b.cols, b.rowStart, b.columns, b.values)
}
