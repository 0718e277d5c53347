package matrix

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// RunningSum takes x to some of the sums sₜ = sₜ₋ₖ + Σ vⱼxⱼ, over the columns j that enter at step t. It is never
// formed. A product over any range of rows is one pass, so its block is the whole matrix.
type RunningSum struct {
	// Steps counts the sums, and Stride is k.
	Steps, Stride int
	// Entries says where the columns enter. If it is nil, column t enters at step t with the factor 1.
	Entries *Entries
	// Rows gives the step of each row, or is nil for all steps.
	Rows *Positions

	lastRow func() ([]int32, []float64)
	measure func() (stored int, summary *Summary)
}

// Entries holds the step, or Nowhere, and the factor of each column.
type Entries struct {
	steps   []int32
	factors []float64
}

// NewRunningSum returns the n×n matrix that takes a vector to its running sums.
func NewRunningSum(n int) *RunningSum { return newRunningSum(n, 1, nil, nil) }

func newRunningSum(steps, stride int, entries *Entries, rows *Positions) *RunningSum {
	m := &RunningSum{Steps: steps, Stride: stride, Entries: entries, Rows: rows}
	m.lastRow = lazy.Values(func() ([]int32, []float64) { return Range(0, steps), memory.Repeat[float64](1, steps) })
	m.measure = lazy.Values(m.summarise)
	return m
}

// OnColumns returns a⊗I for the identity of size k.
func OnColumns(a Matrix, k int) Matrix {
	if m, ok := a.(*RunningSum); ok && m.isSquare() {
		return newRunningSum(m.Steps*k, m.Stride*k, nil, nil)
	}
	return NewKronecker(a, k)
}

func (m *RunningSum) isSquare() bool { return m.Entries == nil && m.Rows == nil }

// AllRows returns the matrix that has a row for each step.
func (m *RunningSum) AllRows() *RunningSum { return newRunningSum(m.Steps, m.Stride, m.Entries, nil) }

func (m *RunningSum) picked(rows *Positions) *RunningSum {
	if m.Rows != nil {
		rows = m.Rows.Among(rows)
	}
	return newRunningSum(m.Steps, m.Stride, m.Entries, rows)
}

// RunningSumOf returns a·diag(w)·b if one factor is a RunningSum and the product is seen to be one, and otherwise nil.
func RunningSumOf(a Matrix, w []float64, b Matrix) *RunningSum {
	if m, ok := a.(*RunningSum); ok {
		return m.after(w, b)
	}
	if m, ok := b.(*RunningSum); ok {
		return m.mixedBy(a, w)
	}
	return nil
}

// mixedBy returns a·diag(w)·m if that takes the same combination of m's chains at every step, as a sum by rows does.
func (m *RunningSum) mixedBy(a Matrix, w []float64) *RunningSum {
	rows, _ := a.Dims()
	if m.Rows != nil || rows*m.Stride != m.Steps || a.Stored() > m.Steps {
		return nil
	}
	mixture, row := make([]float64, m.Stride), make([]float64, m.Stride)
	for i := range rows {
		clear(row)
		for j, v := range entries(a, i) {
			if j/m.Stride != i {
				return nil
			}
			row[j%m.Stride] = v * weight(w, j)
		}
		if i == 0 {
			copy(mixture, row)
		} else if !slices.Equal(row, mixture) {
			return nil
		}
	}
	_, cols := m.Dims()
	e := &Entries{memory.Repeat[int32](Nowhere, cols), memory.Make[float64](cols)}
	for j := range cols {
		if step, factor := m.Column(j); step != Nowhere {
			e.steps[j], e.factors[j] = int32(step/m.Stride), factor*mixture[step%m.Stride]
		}
	}
	return newRunningSum(rows, 1, e, nil)
}

// after returns m·diag(w)·b if b has at most one entry in each column.
func (m *RunningSum) after(w []float64, b Matrix) *RunningSum {
	rows, cols := b.Dims()
	if b.Stored() > cols {
		return nil
	}
	e, seen := &Entries{memory.Repeat[int32](Nowhere, cols), memory.Make[float64](cols)}, make([]bool, cols)
	for i := range rows {
		step, factor := m.Column(i)
		for j, v := range entries(b, i) {
			if seen[j] {
				return nil
			}
			seen[j], e.steps[j], e.factors[j] = true, int32(step), factor*weight(w, i)*v
		}
	}
	return newRunningSum(m.Steps, m.Stride, e, m.Rows)
}

// Column returns the step at which a column enters, or Nowhere, and its factor.
func (m *RunningSum) Column(j int) (step int, factor float64) {
	if m.Entries == nil {
		return j, 1
	}
	return int(m.Entries.steps[j]), m.Entries.factors[j]
}

// StepOf returns the step of a row, or Nowhere.
func (m *RunningSum) StepOf(i int) int {
	if m.Rows == nil {
		return i
	}
	return int(m.Rows.List()[i])
}

// Increments returns the matrix that takes x to sₜ − sₜ₋ₖ.
func (m *RunningSum) Increments() *CSR {
	_, cols := m.Dims()
	byColumns := NewBuilder(cols, m.Steps)
	for j := range cols {
		if step, factor := m.Column(j); step != Nowhere {
			byColumns.Add(step, factor)
		}
		byColumns.EndRow()
	}
	return byColumns.CSR().transpose()
}

// Dims implements Matrix.
func (m *RunningSum) Dims() (rows, cols int) {
	rows, cols = m.Steps, m.Steps
	if m.Rows != nil {
		rows = m.Rows.Len()
	}
	if m.Entries != nil {
		cols = len(m.Entries.steps)
	}
	return rows, cols
}

// Stored counts the entries that Row gives, although a product does not read them.
func (m *RunningSum) Stored() int {
	stored, _ := m.measure()
	return stored
}

// BlockRows implements Matrix.
func (m *RunningSum) BlockRows() int {
	rows, _ := m.Dims()
	return rows
}

// Summary implements Matrix.
func (m *RunningSum) Summary() *Summary {
	_, summary := m.measure()
	return summary
}

func (m *RunningSum) summarise() (stored int, s *Summary) {
	rows, cols := m.Dims()
	lengths, largest := memory.Make[float64](rows), memory.Make[float64](cols)
	m.SumRows(lengths, 0, rows, func(int, float64) float64 { return 1 })
	s = &Summary{ColumnMax: known(largest)}
	for i, length := range lengths {
		stored, s.LongestRow, lengths[i] = stored+int(length), max(s.LongestRow, int(length)), 1
	}
	m.addTails(largest, lengths, 0, rows, func(factor, readers float64) float64 { return math.Abs(factor) * min(readers, 1) })
	s.Finite = kernel.AllFinite(largest)
	return stored, s
}

// Row implements Matrix.
func (m *RunningSum) Row(i int) (columns []int32, values []float64) {
	last := m.StepOf(i)
	if m.Entries == nil && m.Stride == 1 {
		columns, values = m.lastRow()
		return columns[:last+1], values[:last+1]
	}
	_, cols := m.Dims()
	columns = []int32{}
	for j := range cols {
		if step, factor := m.Column(j); step != Nowhere && step <= last && (last-step)%m.Stride == 0 {
			columns, values = append(columns, int32(j)), append(values, factor)
		}
	}
	return columns, values
}

// SumRows sets dst to the sums of a term of each entry, over each of the rows [lo, hi).
func (m *RunningSum) SumRows(dst []float64, lo, hi int, term func(j int, factor float64) float64) {
	buffer := scratch.Zeros(m.Steps)
	defer buffer.Release()
	sums := buffer.Floats
	_, cols := m.Dims()
	for j := range cols {
		if step, factor := m.Column(j); step != Nowhere {
			sums[step] += term(j, factor)
		}
	}
	for t := m.Stride; t < len(sums); t++ {
		sums[t] += sums[t-m.Stride]
	}
	for i := lo; i < hi; i++ {
		dst[i-lo] = 0
		if step := m.StepOf(i); step != Nowhere {
			dst[i-lo] = sums[step]
		}
	}
}

// tails returns, for each step, the sum of s over those of the rows [lo, hi) that it reaches.
func (m *RunningSum) tails(s []float64, lo, hi int) *scratch.Buffer {
	buffer := scratch.Zeros(m.Steps)
	tails := buffer.Floats
	for i := lo; i < hi; i++ {
		if step := m.StepOf(i); step != Nowhere {
			tails[step] += s[i-lo]
		}
	}
	for t := len(tails) - 1 - m.Stride; t >= 0; t-- {
		tails[t] += tails[t+m.Stride]
	}
	return buffer
}

func (m *RunningSum) addTails(dst, s []float64, lo, hi int, term func(factor, tail float64) float64) {
	tails := m.tails(s, lo, hi)
	defer tails.Release()
	_, cols := m.Dims()
	for j := range cols {
		if step, factor := m.Column(j); step != Nowhere {
			dst[j] += term(factor, tails.Floats[step])
		}
	}
}

// MulVec implements Matrix.
func (m *RunningSum) MulVec(dst, x []float64, lo, hi int) {
	m.SumRows(dst, lo, hi, func(j int, factor float64) float64 { return factor * x[j] })
}

// AddMulT implements Matrix.
func (m *RunningSum) AddMulT(dst, s []float64, lo, hi int) {
	m.addTails(dst, s, lo, hi, func(factor, tail float64) float64 { return factor * tail })
}

// AddGramVec implements Matrix.
func (m *RunningSum) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

// AddGramDiagonal implements Matrix.
func (m *RunningSum) AddGramDiagonal(dst, w []float64, lo, hi int) {
	m.addTails(dst, w, lo, hi, func(factor, tail float64) float64 { return factor * factor * tail })
}

// AddGram implements Matrix. Two columns of one chain share the rows from the later one's step on.
func (m *RunningSum) AddGram(dst, w []float64, columns []int, lo, hi int) {
	tails := m.tails(w, lo, hi)
	defer tails.Release()
	_, size := m.Dims()
	if columns != nil {
		size = len(columns)
	}
	steps, chains, factors := make([]int, size), make([]int, size), make([]float64, size)
	for p := range size {
		j := p
		if columns != nil {
			j = columns[p]
		}
		steps[p], factors[p] = m.Column(j)
		chains[p] = steps[p] % m.Stride
		for q, step := range steps[:p+1] {
			if min(step, steps[p]) != Nowhere && chains[q] == chains[p] {
				dst[p*size+q] += factors[p] * factors[q] * tails.Floats[max(step, steps[p])]
			}
		}
	}
}

// sumsDown returns the running sums of the rows of diag(w)·b, for a square m.
func (m *RunningSum) sumsDown(w []float64, b Matrix) *Dense {
	c := zeros(b.Dims())
	for i := range c.Rows {
		if i >= m.Stride {
			copy(c.row(i), c.row(i-m.Stride))
		}
		addRow(c.row(i), weight(w, i), b, i)
	}
	return c
}

// sumsLeftwards returns a·diag(w)·m.
func (m *RunningSum) sumsLeftwards(a *Dense, w []float64) *Dense {
	_, cols := m.Dims()
	c, weighed := zeros(a.Rows, cols), make([]float64, a.Cols)
	for i := range c.Rows {
		for j, v := range a.row(i) {
			weighed[j] = v * weight(w, j)
		}
		m.AddMulT(c.row(i), weighed, 0, a.Cols)
	}
	return c
}
