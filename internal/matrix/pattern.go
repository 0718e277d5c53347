package matrix

import (
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// pattern is a matrix of zeros and ones that Positions describe. Its rows are written out on first
// use, which only a solve needs.
type pattern struct {
	rows, cols, stored int
	summary            Summary
	written            func() *CSR
}

func newPattern(rows, cols, stored, longestRow int, write func() *CSR) *pattern {
	m := &pattern{rows: rows, cols: cols, stored: stored, written: lazy.Value(func() *CSR {
		memory.Claim(8*rows + 4*stored)
		return write()
	})}
	m.summary = Summary{ColumnMax: func() []float64 { return m.written().Summary().ColumnMax() }, LongestRow: longestRow, Finite: true}
	return m
}

// Selection returns the matrix that takes x, of the given length, to x[positions].
func Selection(positions *Positions, length int) Matrix {
	return newPattern(positions.count, length, positions.filled, min(positions.filled, 1), func() *CSR {
		rowStart, columns := make([]int, positions.count+1), make([]int32, 0, positions.filled)
		positions.Each(func(i, position int) { rowStart[i+1], columns = 1, append(columns, int32(position)) })
		for i := range positions.count {
			rowStart[i+1] += rowStart[i]
		}
		return NewCSR(positions.count, length, rowStart, columns, nil)
	})
}

// Adder returns the matrix that adds entry i of a vector to entry positions[i] of one of the given length.
func Adder(positions *Positions, length int) Matrix {
	write := func() *CSR { return ToCSR(Selection(positions, length)).transpose() }
	if copies := positions.Copies(length); copies > 0 {
		return newPattern(length, positions.count, positions.count, copies, write)
	}
	return write()
}

// AsCSR returns the rows of a matrix that is stored by them, or is a pattern.
func AsCSR(m Matrix) (a *CSR, ok bool) {
	if s, ok := m.(*pattern); ok {
		return s.written(), true
	}
	a, ok = m.(*CSR)
	return a, ok
}

func (m *pattern) Dims() (rows, cols int) { return m.rows, m.cols }
func (m *pattern) Stored() int            { return m.stored }
func (m *pattern) BlockRows() int         { return m.written().BlockRows() }
func (m *pattern) Summary() *Summary      { return &m.summary }

func (m *pattern) Row(i int) (columns []int32, values []float64) { return m.written().Row(i) }
func (m *pattern) MulVec(dst, x []float64, lo, hi int)           { m.written().MulVec(dst, x, lo, hi) }
func (m *pattern) AddMulT(dst, s []float64, lo, hi int)          { m.written().AddMulT(dst, s, lo, hi) }

func (m *pattern) AddGramVec(dst, v, w []float64, lo, hi int) {
	m.written().AddGramVec(dst, v, w, lo, hi)
}

func (m *pattern) AddGramDiagonal(dst, w []float64, lo, hi int) {
	m.written().AddGramDiagonal(dst, w, lo, hi)
}

func (m *pattern) AddGram(dst, w []float64, columns []int, lo, hi int) {
	m.written().AddGram(dst, w, columns, lo, hi)
}
