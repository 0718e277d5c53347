package system

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// border adapts the factor L of one face to faces that differ from it in a few variables, at the
// cost of a triangular solve for each. One that joins adds a row to L. One that leaves is held at 0,
// by making L⁻¹·rhs orthogonal to L⁻¹eᵢ.
type border struct {
	// order lists the positions of the face that was factored, and then those of the rows.
	order []int
	rows  [][]float64
	// units holds L⁻¹eᵢ by place in order, and held an orthonormal basis of those that have left.
	units map[int][]float64
	held  [][]float64
}

// adapt reports whether the last factor can serve for a face, with little work and no new small pivot.
func (m *Dense) adapt(face []int) bool {
	const solvesPerFactor = 24 // the size of a face, over the solves that take as long as its factor
	if m.face == nil {
		return false
	}
	wanted, factored := make([]bool, m.K), make([]bool, m.K)
	for _, i := range face {
		wanted[i] = true
	}
	var leaving []int
	for a, i := range m.order {
		if factored[i] = true; !wanted[i] {
			leaving = append(leaving, a)
		}
	}
	joining := slices.DeleteFunc(slices.Clone(face), func(i int) bool { return factored[i] })
	if solvesPerFactor*(len(m.rows)+len(joining)+len(leaving)) > len(face) {
		return false
	}
	for _, i := range joining {
		if !m.join(i) {
			return false
		}
	}
	m.face, m.held = append(m.face[:0], face...), nil
	for _, a := range leaving {
		m.hold(a)
	}
	return true
}

func (m *Dense) join(i int) bool {
	scale, row := 1/math.Sqrt(m.Row(i)[i]), make([]float64, len(m.order))
	for a, j := range m.order {
		row[a] = scale * m.Row(i)[j] * m.scale[a]
	}
	m.forward(row, 0)
	pivot := 1 + m.ridge - kernel.Dot(row, row)
	if !(pivot > fragilePivot) {
		return false
	}
	m.order, m.scale, m.rows = append(m.order, i), append(m.scale, scale), append(m.rows, append(row, math.Sqrt(pivot)))
	return true
}

func (m *Dense) hold(a int) {
	if m.units == nil {
		m.units = map[int][]float64{}
	}
	unit := make([]float64, len(m.order))
	solved := copy(unit, m.units[a])
	if solved == 0 {
		unit[a] = 1
	}
	m.forward(unit, solved)
	m.units[a] = slices.Clone(unit)
	m.project(unit)
	m.project(unit) // twice is enough for orthogonality
	kernel.Scale(unit, 1/math.Sqrt(kernel.Dot(unit, unit)), unit)
	m.held = append(m.held, unit)
}

func (b *border) project(v []float64) {
	for _, direction := range b.held {
		kernel.Axpy(-kernel.Dot(direction, v), direction, v)
	}
}

// forward sets x ← L⁻¹x. Its first entries are solved already: none, or all but some of the border's.
func (m *Dense) forward(x []float64, solved int) {
	n := len(m.order) - len(m.rows)
	if solved == 0 {
		kernel.SolveLower(m.factor, n, x)
	}
	for a := max(solved, n); a < len(x); a++ {
		row := m.rows[a-n]
		x[a] = (x[a] - kernel.Dot(row[:a], x)) / row[a]
	}
}

// backward sets x ← L⁻ᵀx.
func (m *Dense) backward(x []float64) {
	for _, row := range slices.Backward(m.rows) {
		a := len(row) - 1
		x[a] /= row[a]
		kernel.Axpy(-x[a], row[:a], x)
	}
	kernel.SolveLowerT(m.factor, len(m.order)-len(m.rows), x)
}
