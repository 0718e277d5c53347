package matrix

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// RunningSum is the lower triangle of ones, and is never formed. A product over any range of
// rows takes O(n), so its block is the whole matrix.
type RunningSum struct {
	n       int
	lastRow func() ([]int32, []float64)
}

// NewRunningSum returns the n×n matrix that takes a vector to its running sums.
func NewRunningSum(n int) *RunningSum {
	return &RunningSum{n, lazy.Values(func() ([]int32, []float64) { return Range(0, n), memory.Repeat[float64](1, n) })}
}

// Dims implements Matrix.
func (m *RunningSum) Dims() (rows, cols int) { return m.n, m.n }

// Stored counts the entries that Row gives, although a product does not read them.
func (m *RunningSum) Stored() int { return m.n * (m.n + 1) / 2 }

// BlockRows implements Matrix.
func (m *RunningSum) BlockRows() int { return m.n }

// Summary implements Matrix.
func (m *RunningSum) Summary() *Summary {
	_, ones := m.lastRow()
	return &Summary{ColumnMax: known(ones), LongestRow: m.n, Finite: true}
}

// Row implements Matrix.
func (m *RunningSum) Row(i int) (columns []int32, values []float64) {
	columns, values = m.lastRow()
	return columns[:i+1], values[:i+1]
}

// MulVec implements Matrix.
func (m *RunningSum) MulVec(dst, x []float64, lo, hi int) {
	sum := kernel.Sum(x[:lo])
	for i, v := range x[lo:hi] {
		sum += v
		dst[i] = sum
	}
}

// AddMulT implements Matrix.
func (m *RunningSum) AddMulT(dst, s []float64, lo, hi int) {
	sum := 0.0
	for j := hi - 1; j >= lo; j-- {
		sum += s[j-lo]
		dst[j] += sum
	}
	_, ones := m.lastRow()
	kernel.Axpy(sum, ones[:lo], dst[:lo])
}

// AddGramVec implements Matrix.
func (m *RunningSum) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

// AddGramDiagonal implements Matrix.
func (m *RunningSum) AddGramDiagonal(dst, w []float64, lo, hi int) { m.AddMulT(dst, w, lo, hi) }

// AddGram implements Matrix. Entry (i, j) with j ≤ i is the weight of the rows from i on.
func (m *RunningSum) AddGram(dst, w []float64, columns []int, lo, hi int) {
	tails, size := make([]float64, m.n), m.n
	if m.AddMulT(tails, w, lo, hi); columns != nil {
		size = len(columns)
	}
	_, ones := m.lastRow()
	for p := range size {
		i := p
		if columns != nil {
			i = columns[p]
		}
		kernel.Axpy(tails[i], ones[:p+1], dst[p*size:][:p+1])
	}
}

// sumsDown returns the running sums of the rows of diag(w)·b.
func sumsDown(w []float64, b Matrix) *Dense {
	c := zeros(b.Dims())
	for i := range c.Rows {
		if i > 0 {
			copy(c.row(i), c.row(i-1))
		}
		addRow(c.row(i), weight(w, i), b, i)
	}
	return c
}

// sumsLeftwards returns a·diag(w) times a RunningSum.
func sumsLeftwards(a *Dense, w []float64) *Dense {
	c := zeros(a.Dims())
	for i := range c.Rows {
		sum, row := 0.0, c.row(i)
		for j, v := range slices.Backward(a.row(i)) {
			sum += v * weight(w, j)
			row[j] = sum
		}
	}
	return c
}
