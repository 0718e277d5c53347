package matrix

import (
	"slices"
	"sort"

	"github.com/local-curvature/lcdc/internal/lazy"
)

// BlockDiagonal is I⊗B, with Copies of B on its diagonal, and is never formed. It takes a
// matrix W of Copies rows to W·Bᵀ, both row by row.
type BlockDiagonal struct {
	B      Matrix
	Copies int
}

// Dims implements Matrix.
func (m *BlockDiagonal) Dims() (rows, cols int) {
	rows, cols = m.B.Dims()
	return rows * m.Copies, cols * m.Copies
}

// Stored implements Matrix.
func (m *BlockDiagonal) Stored() int { return m.B.Stored() * m.Copies }

// BlockRows implements Matrix.
func (m *BlockDiagonal) BlockRows() int { return m.B.BlockRows() }

// Summary implements Matrix.
func (m *BlockDiagonal) Summary() *Summary {
	s := *m.B.Summary()
	s.ColumnMax = lazy.Value(func() []float64 { return slices.Repeat(m.B.Summary().ColumnMax(), m.Copies) })
	return &s
}

// Row implements Matrix.
func (m *BlockDiagonal) Row(i int) (columns []int32, values []float64) {
	rows, cols := m.B.Dims()
	inner, values := m.B.Row(i % rows)
	columns = make([]int32, len(values))
	for p := range columns {
		j := p
		if inner != nil {
			j = int(inner[p])
		}
		columns[p] = int32(i/rows*cols + j)
	}
	return columns, values
}

// MulVec implements Matrix.
func (m *BlockDiagonal) MulVec(dst, x []float64, lo, hi int) {
	rows, cols := m.B.Dims()
	runsOf(rows, lo, hi, func(block, from, to, at int) { m.B.MulVec(dst[at:][:to-from], x[block*cols:][:cols], from, to) })
}

// AddMulT implements Matrix.
func (m *BlockDiagonal) AddMulT(dst, s []float64, lo, hi int) {
	rows, cols := m.B.Dims()
	runsOf(rows, lo, hi, func(block, from, to, at int) { m.B.AddMulT(dst[block*cols:][:cols], s[at:][:to-from], from, to) })
}

// AddGramVec implements Matrix.
func (m *BlockDiagonal) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

// AddGramDiagonal implements Matrix.
func (m *BlockDiagonal) AddGramDiagonal(dst, w []float64, lo, hi int) {
	rows, cols := m.B.Dims()
	runsOf(rows, lo, hi, func(block, from, to, at int) {
		m.B.AddGramDiagonal(dst[block*cols:][:cols], w[at:][:to-from], from, to)
	})
}

// AddGram implements Matrix.
func (m *BlockDiagonal) AddGram(dst, w []float64, columns []int, lo, hi int) {
	rows, cols := m.B.Dims()
	if columns == nil {
		columns = make([]int, cols*m.Copies)
		for j := range columns {
			columns[j] = j
		}
	}
	runsOf(rows, lo, hi, func(block, from, to, at int) {
		var inner, places []int
		for p := sort.SearchInts(columns, block*cols); p < len(columns) && columns[p] < (block+1)*cols; p++ {
			inner, places = append(inner, columns[p]-block*cols), append(places, p)
		}
		addGramAt(dst, len(columns), places, m.B, w[at:][:to-from], inner, from, to)
	})
}
