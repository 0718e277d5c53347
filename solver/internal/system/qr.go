package system

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Root holds H as S⁻¹RᵀRS⁻¹, from a QR factorisation of the weighted rows, for when the
// normal equations lose the digits. Where H is singular it gives the shortest solution.
type Root struct {
	K           int
	root, scale []float64
	// errors is the rounding error of a right-hand side, below which a flat direction is ignored.
	errors []float64
	last   Quality

	// What reveal found on the last face is kept for further right-hand sides.
	face, order []int
	lower       []float64
	null        [][]float64
}

// rankTolerance is the smallest singular value of the equilibrated rows that counts.
const rankTolerance = 1e-13

// NewRoot returns nil if h is not given by its rows.
func NewRoot(h form.Form, on *form.Subset, fallback func(int) float64) *Root {
	diagonal, k := on.Gather(h.Diagonal()), len(on.Members)
	var flat []int
	for i := range diagonal {
		if !(diagonal[i] > Tiny) {
			diagonal[i], flat = fallback(i), append(flat, i)
		}
	}
	m := &Root{K: k, scale: inverseRoots(diagonal)}
	if m.root, _ = h.Root(on, m.scale); m.root == nil {
		return nil
	}
	rows := make([]float64, len(flat)*k)
	for row, i := range flat {
		rows[row*k+i] = 1
	}
	kernel.AbsorbRows(m.root, k, rows, len(flat))
	return m
}

func (m *Root) Quality() Quality { return m.last }

func (m *Root) Mul(dst, v []float64) {
	scaled := make([]float64, m.K)
	for i := range scaled {
		scaled[i] = v[i] / m.scale[i]
	}
	clear(dst)
	for i := range m.K {
		row := m.root[i*m.K+i : (i+1)*m.K]
		kernel.Axpy(kernel.Dot(row, scaled[i:]), row, dst[i:])
	}
	for i := range dst {
		dst[i] /= m.scale[i]
	}
}

func (m *Root) Solve(face []int, rhs []float64) []float64 {
	solution := make([]float64, m.K)
	if len(face) == 0 {
		return solution
	}
	if !slices.Equal(face, m.face) {
		m.face = slices.Clone(face)
		m.order, m.lower, m.null = m.reveal(face)
	}
	order, lower, null := m.order, m.lower, m.null
	n, rank := len(face), len(face)-len(null)
	v, doubt := make([]float64, n), make([]float64, n)
	for a, i := range order {
		v[a], doubt[a] = m.scale[i]*rhs[i], m.scale[i]*m.errors[i]
	}
	size, outside := norm(v), project(v, null)
	kernel.SolveLower(lower, rank, v[:rank])
	leak := 100*norm(doubt) + 10*rankTolerance*(size+norm(v[:rank]))
	kernel.SolveLowerT(lower, rank, v[:rank])
	clear(v[rank:])
	project(v, null)
	m.last = Quality{Fragile: true, Deficient: len(null) > 0}
	if norm(outside) > leak {
		kernel.Axpy(1/(rankTolerance*rankTolerance), outside, v)
		m.last.Deficient = false
	}
	for a, i := range order {
		solution[i] = m.scale[i] * v[a]
	}
	return solution
}

// reveal factors the face's columns with pivoting. It returns their new order, the
// transposed factor of the independent ones, and an orthonormal basis of the null space.
func (m *Root) reveal(face []int) (order []int, lower []float64, null [][]float64) {
	n := len(face)
	columns := linear.Make(m.K * n)
	for i := range m.K {
		for a, j := range face {
			columns[i*n+a] = m.root[i*m.K+j]
		}
	}
	order = slices.Repeat([]int{-1}, n)
	work := make([]float64, 66*(n+1))
	gonum.Implementation{}.Dgeqp3(m.K, n, columns, n, order, make([]float64, n), work, len(work))
	rank := 0
	for rank < n && math.Abs(columns[rank*n+rank]) > rankTolerance {
		rank++
	}
	lower = linear.Make(rank * rank)
	for i := range rank {
		for j := i; j < rank; j++ {
			lower[j*rank+i] = columns[i*n+j]
		}
	}
	for dependent := rank; dependent < n; dependent++ {
		v := make([]float64, n)
		for i := range rank {
			v[i] = -columns[i*n+dependent]
		}
		kernel.SolveLowerT(lower, rank, v[:rank])
		v[dependent] = 1
		project(v, null)
		project(v, null)
		kernel.Axpy(1/norm(v)-1, slices.Clone(v), v)
		null = append(null, v)
	}
	for a := range order {
		order[a] = face[order[a]]
	}
	return order, lower, null
}

// project removes from v its part in the span of an orthonormal basis, and returns that part.
func project(v []float64, basis [][]float64) []float64 {
	part := make([]float64, len(v))
	for _, b := range basis {
		along := kernel.Dot(b, v)
		kernel.Axpy(-along, b, v)
		kernel.Axpy(along, b, part)
	}
	return part
}
