package matrix

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
)

// moved is a matrix whose column j stands at places[j] among cols columns, the others being 0.
// It is A·S for a selection S that takes nothing twice, as in A*W' or A*W[:, 1:2].
type moved struct {
	whole  Matrix
	places []int32
	cols   int
}

// movedColumns returns a·s without forming it, or nil if s is no such selection, or if moving
// the vector for each block of rows would cost more than the product.
func movedColumns(a, s Matrix) Matrix {
	rows, inner := a.Dims()
	chosen, ok := AsCSR(s)
	if !ok || chosen.values != nil || chosen.longestRow != 1 || chosen.Stored() != inner || a.Stored()/max(rows, 1)*min(a.BlockRows(), rows) < 8*inner {
		return nil
	}
	places, taken := chosen.columns[chosen.rowStart[0]:][:inner], memory.Make[bool](chosen.cols)
	for _, j := range places {
		if taken[j] {
			return nil
		}
		taken[j] = true
	}
	return &moved{a, places, chosen.cols}
}

func (m *moved) Dims() (rows, cols int) {
	rows, _ = m.whole.Dims()
	return rows, m.cols
}

func (m *moved) Stored() int    { return m.whole.Stored() }
func (m *moved) BlockRows() int { return m.whole.BlockRows() }

func (m *moved) Summary() *Summary {
	s, largest := *m.whole.Summary(), memory.Make[float64](m.cols)
	for j, magnitude := range s.ColumnMax() {
		largest[m.places[j]] = magnitude
	}
	s.ColumnMax = known(largest)
	return &s
}

func (m *moved) Row(i int) (columns []int32, values []float64) {
	inner, values := m.whole.Row(i)
	if columns = m.places; inner != nil {
		columns = make([]int32, len(inner))
		for p, j := range inner {
			columns[p] = m.places[j]
		}
	}
	if slices.IsSorted(columns) {
		return columns, values
	}
	order, sorted := Range(0, len(columns)), make([]float64, len(values))
	slices.SortFunc(order, func(p, q int32) int { return cmp.Compare(columns[p], columns[q]) })
	for k, p := range order {
		order[k], sorted[k] = columns[p], values[p]
	}
	return order, sorted
}

func (m *moved) MulVec(dst, x []float64, lo, hi int) {
	part := scratch.Get(len(m.places))
	defer part.Release()
	for j, place := range m.places {
		part.Floats[j] = x[place]
	}
	m.whole.MulVec(dst, part.Floats, lo, hi)
}

// addMoved adds to dst what an operation of the whole matrix adds to a vector of its width.
func (m *moved) addMoved(dst []float64, add func(dst, s []float64, lo, hi int), s []float64, lo, hi int) {
	part := scratch.Zeros(len(m.places))
	defer part.Release()
	add(part.Floats, s, lo, hi)
	for j, place := range m.places {
		dst[place] += part.Floats[j]
	}
}

func (m *moved) AddMulT(dst, s []float64, lo, hi int) { m.addMoved(dst, m.whole.AddMulT, s, lo, hi) }

func (m *moved) AddGramDiagonal(dst, w []float64, lo, hi int) {
	m.addMoved(dst, m.whole.AddGramDiagonal, w, lo, hi)
}

func (m *moved) AddGramVec(dst, v, w []float64, lo, hi int) {
	addGramVecByProducts(m, dst, v, w, lo, hi)
}

func (m *moved) AddGram(dst, w []float64, columns []int, lo, hi int) {
	size := m.cols
	if columns != nil {
		size = len(columns)
	}
	var inner, places []int
	for j, column := range m.places {
		place, found := int(column), true
		if columns != nil {
			place, found = slices.BinarySearch(columns, place)
		}
		if found {
			inner, places = append(inner, j), append(places, place)
		}
	}
	addGramAt(dst, size, places, m.whole, w, inner, lo, hi)
}
