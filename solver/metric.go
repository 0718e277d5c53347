package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// metric is a positive semidefinite matrix H on a working set of variables.
type metric interface {
	mul(dst, v []float64)
	// solve returns H⁻¹·rhs on the face of the given positions, with 0 elsewhere.
	solve(face []int, rhs []float64) []float64
	// quality describes the last solve.
	quality() quality
}

type quality struct {
	// inexact says that the solution may understate rhsᵀH⁻¹rhs; singular, that this is
	// because H had to be regularised.
	inexact, singular bool
	// curbed says that the regularisation has shortened the solution.
	curbed bool
	// fragile says that the factorisation lost many digits.
	fragile bool
	// deficient says that H is singular to working precision.
	deficient bool
}

// denseMetric solves by Cholesky's method, after equilibration, so that the scales of the
// columns make no difference.
type denseMetric struct {
	k       int
	entries []float64
	// patched says that some diagonal entries are stand-ins; stale, that all are of an earlier point.
	patched, stale bool
	last           quality

	// The factor of the last face is kept for further right-hand sides.
	face          []int
	factor, scale []float64
	ridge         float64
}

// again readies the metric to serve at another point.
func (m *denseMetric) again() *denseMetric {
	m.face, m.last, m.stale = nil, quality{}, true
	return m
}

// form sets the metric to h. A variable without curvature gets the stand-in fallback(position).
func (m *denseMetric) form(h form.Form, on *form.Subset, fallback func(int) float64) *denseMetric {
	*m = denseMetric{k: len(on.Members), entries: h.DenseIn(m.entries, on), factor: m.factor}
	if h.Cancels() {
		// What is left of a diagonal entry whose terms cancel may be noise, which must not be divided by.
		for i, magnitude := range on.Gather(h.Diagonal()) {
			if entry := &m.entries[i*m.k+i]; *entry < lostPivot*magnitude {
				*entry, m.last.singular, m.patched = lostPivot*magnitude, true, true
			}
		}
	}
	for i := range m.k {
		if entry := &m.entries[i*m.k+i]; !(*entry > tiny) {
			*entry, m.patched = fallback(i), true
		}
	}
	return m
}

// Below these squared pivots of the equilibrated matrix, many digits are lost, or nearly all.
const fragilePivot, lostPivot = 1e-6, 1e-11

// tiny is a curvature too small to divide by.
const tiny = 1e-290

func (m *denseMetric) row(i int) []float64 { return m.entries[i*m.k:][:m.k] }

func (m *denseMetric) quality() quality { return m.last }

func (m *denseMetric) mul(dst, v []float64) {
	clear(dst)
	for i, value := range v {
		if value != 0 {
			kernel.Axpy(value, m.row(i), dst)
		}
	}
}

func (m *denseMetric) solve(face []int, rhs []float64) []float64 {
	if m.face == nil || !slices.Equal(face, m.face) {
		m.factorize(face)
	}
	part := make([]float64, len(face))
	for a, i := range face {
		part[a] = m.scale[a] * rhs[i]
	}
	kernel.SolveLower(m.factor, len(face), part)
	size := kernel.Dot(part, part)
	kernel.SolveLowerT(m.factor, len(face), part)
	m.last.curbed = m.ridge*kernel.Dot(part, part) > 0.1*size
	solution := make([]float64, m.k)
	for a, i := range face {
		solution[i] = m.scale[a] * part[a]
	}
	return solution
}

func (m *denseMetric) factorize(face []int) {
	n := len(face)
	m.face, m.factor, m.scale = append([]int{}, face...), slices.Grow(m.factor[:0], n*n)[:n*n], make([]float64, n)
	clear(m.factor)
	for a, i := range face {
		m.scale[a] = 1 / math.Sqrt(m.entries[i*m.k+i])
	}
	ridge := 0.0
	if m.last.singular {
		ridge = lostPivot
	}
	for ; ridge < 1e3; ridge = max(100*ridge, lostPivot) {
		for a, i := range face {
			row, from := m.factor[a*n:], m.row(i)
			for b, j := range face[:a+1] {
				row[b] = m.scale[a] * from[j] * m.scale[b]
			}
			row[a] += ridge
		}
		if !kernel.Cholesky(m.factor, n) {
			continue
		}
		pivot := 1.0
		for a := range n {
			pivot = min(pivot, m.factor[a*n+a]*m.factor[a*n+a])
		}
		if ridge > 0 || pivot > lostPivot {
			m.ridge, m.last = ridge, quality{inexact: ridge > 0, singular: ridge > 0, fragile: pivot < fragilePivot || ridge > 0}
			return
		}
	}
	linear.Uniform(math.NaN()).Expand(m.factor, 0)
}
