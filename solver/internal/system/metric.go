package system

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Metric is a positive semidefinite matrix H on a working set of variables.
type Metric interface {
	Mul(dst, v []float64)
	// Solve returns H⁻¹·rhs on the face of the given positions, with 0 elsewhere.
	Solve(face []int, rhs []float64) []float64
	// Quality describes the last solve.
	Quality() Quality
}

// Quality says how far a solution can be trusted.
type Quality struct {
	// Inexact says that the solution may understate rhsᵀH⁻¹rhs; singular, that this is
	// because H had to be regularised.
	Inexact, Singular bool
	// Curbed says that the regularisation has shortened the solution.
	Curbed bool
	// Fragile says that the factorisation lost many digits.
	Fragile bool
	// Deficient says that H is singular to working precision.
	Deficient bool
	// Overflowed says that some curvature is infinite, which hides any gain in its variable.
	Overflowed bool
}

// Dense solves by Cholesky's method, after equilibration, so that the scales of the
// columns make no difference.
type Dense struct {
	K       int
	Entries []float64
	// patched says that some diagonal entries are stand-ins.
	patched bool
	last    Quality

	// The factor of the last face is kept for further right-hand sides.
	face          []int
	factor, scale []float64
	ridge         float64
}

// again readies the metric to serve at another point.
func (m *Dense) again() *Dense {
	m.face, m.last = nil, Quality{}
	return m
}

// Form sets the metric to h. A variable without curvature gets the stand-in fallback(position).
func (m *Dense) Form(h form.Form, on *form.Subset, fallback func(int) float64) *Dense {
	*m = Dense{K: len(on.Members), Entries: h.DenseIn(squareIn(m.Entries, len(on.Members)), on), factor: m.factor}
	if h.Cancels() {
		// What is left of a diagonal entry whose terms cancel may be noise, which must not be divided by.
		for i, magnitude := range on.Gather(h.Diagonal()) {
			if entry := &m.Entries[i*m.K+i]; *entry < lostPivot*magnitude {
				*entry, m.last.Singular, m.patched = lostPivot*magnitude, true, true
			}
		}
	}
	for i := range m.K {
		if entry := &m.Entries[i*m.K+i]; !(*entry > Tiny) {
			*entry, m.patched = fallback(i), true
		}
	}
	return m
}

// squareIn returns n² floats, in the given memory if that is large enough. Otherwise it allows
// for a working set that goes on growing.
func squareIn(memory []float64, n int) []float64 {
	if memory == nil {
		return linear.Make(n * n)
	}
	if cap(memory) < n*n {
		memory = linear.Make(2 * n * n)
	}
	return memory[:n*n]
}

// Below these squared pivots of the equilibrated matrix, many digits are lost, or nearly all.
const fragilePivot, lostPivot = 1e-6, 1e-11

// Tiny is a curvature too small to divide by.
const Tiny = 1e-290

func (m *Dense) Row(i int) []float64 { return m.Entries[i*m.K:][:m.K] }

// Quality implements Metric.
func (m *Dense) Quality() Quality {
	quality := m.last
	for i := range m.K {
		quality.Overflowed = quality.Overflowed || !isFinite(m.Row(i)[i])
	}
	return quality
}

func (m *Dense) Mul(dst, v []float64) {
	clear(dst)
	for i, value := range v {
		if value != 0 {
			kernel.Axpy(value, m.Row(i), dst)
		}
	}
}

func (m *Dense) Solve(face []int, rhs []float64) []float64 {
	if m.face == nil || !slices.Equal(face, m.face) && !m.downdate(face) {
		m.factorize(face)
	}
	part := make([]float64, len(face))
	for a, i := range face {
		part[a] = m.scale[a] * rhs[i]
	}
	kernel.SolveLower(m.factor, len(face), part)
	size := kernel.Dot(part, part)
	kernel.SolveLowerT(m.factor, len(face), part)
	m.last.Curbed = m.ridge*kernel.Dot(part, part) > 0.1*size
	solution := make([]float64, m.K)
	for a, i := range face {
		solution[i] = m.scale[a] * part[a]
	}
	return solution
}

func (m *Dense) factorize(face []int) {
	n := len(face)
	m.face, m.factor, m.scale = append([]int{}, face...), squareIn(m.factor, n), make([]float64, n)
	for a, i := range face {
		m.scale[a] = 1 / math.Sqrt(m.Entries[i*m.K+i])
	}
	ridge := 0.0
	if m.last.Singular {
		ridge = lostPivot
	}
	for ; ridge < 1e3; ridge = max(100*ridge, lostPivot) {
		parallel.Rows(n, n*n, func(lo, hi int) {
			for a := lo; a < hi; a++ {
				row, from, scale := m.factor[a*n:][:n], m.Row(face[a]), m.scale[a]
				for b, j := range face[:a+1] {
					row[b] = scale * from[j] * m.scale[b]
				}
				row[a] += ridge
				clear(row[a+1:])
			}
		})
		if !kernel.Cholesky(m.factor, n) {
			continue
		}
		pivot := 1.0
		for a := range n {
			pivot = min(pivot, m.factor[a*n+a]*m.factor[a*n+a])
		}
		if ridge > 0 || pivot > lostPivot {
			m.ridge, m.last = ridge, Quality{Inexact: ridge > 0, Singular: ridge > 0, Fragile: pivot < fragilePivot || ridge > 0}
			return
		}
	}
	linear.Uniform(math.NaN()).Expand(m.factor, 0)
}
