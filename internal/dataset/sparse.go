package dataset

import (
	"slices"
	"sort"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// sparseRows is a matrix in compressed rows. Nil values mean all ones.
type sparseRows struct {
	width   int
	starts  []int
	columns []int32
	values  []float64
}

func (m *sparseRows) rows() int { return len(m.starts) - 1 }

func (m *sparseRows) matrix() matrix.Matrix {
	return matrix.NewCSR(m.rows(), m.width, m.starts, m.columns, m.values)
}

// entries sorts the entries of a row by column.
type entries struct {
	columns []int32
	values  []float64
}

func (e entries) Len() int           { return len(e.columns) }
func (e entries) Less(a, b int) bool { return e.columns[a] < e.columns[b] }
func (e entries) Swap(a, b int) {
	e.columns[a], e.columns[b] = e.columns[b], e.columns[a]
	if e.values != nil {
		e.values[a], e.values[b] = e.values[b], e.values[a]
	}
}

// order sorts the entries, and returns a column that occurs twice, if there is one.
func (e entries) order() (repeated int32, found bool) {
	if !slices.IsSorted(e.columns) {
		sort.Sort(e)
	}
	for k := 1; k < len(e.columns); k++ {
		if e.columns[k] == e.columns[k-1] {
			return e.columns[k], true
		}
	}
	return 0, false
}

func (m *sparseRows) row(lo, hi int) entries {
	if m.values == nil {
		return entries{columns: m.columns[lo:hi]}
	}
	return entries{m.columns[lo:hi], m.values[lo:hi]}
}

// project keeps the selected columns, in place, and returns the targets row by row.
func (m *sparseRows) project(s *selection) (targets []float64) {
	targets = make([]float64, m.rows()*len(s.targets))
	kept, from := 0, 0
	for i := range m.rows() {
		for ; from < m.starts[i+1]; from++ {
			if r := s.roles[m.columns[from]]; r == targetRole {
				targets[i*len(s.targets)+slices.Index(s.targets, int(m.columns[from]))] = m.values[from]
			} else if r >= 0 {
				m.columns[kept] = int32(r)
				if m.values != nil {
					m.values[kept] = m.values[from]
				}
				kept++
			}
		}
		m.row(m.starts[i], kept).order()
		m.starts[i+1] = kept
	}
	all := m.row(0, kept)
	m.width, m.columns, m.values = len(s.features), all.columns, all.values
	return targets
}

// sumRepeats sorts each row and adds up the entries of one column, in place. It needs values.
func (m *sparseRows) sumRepeats() {
	kept, from := 0, 0
	for i := range m.rows() {
		m.row(from, m.starts[i+1]).order()
		for ; from < m.starts[i+1]; from++ {
			if kept > m.starts[i] && m.columns[kept-1] == m.columns[from] {
				m.values[kept-1] += m.values[from]
			} else {
				m.columns[kept], m.values[kept] = m.columns[from], m.values[from]
				kept++
			}
		}
		m.starts[i+1] = kept
	}
	m.columns, m.values = m.columns[:kept], m.values[:kept]
}
