package system

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/sparse"
)

// mostEntries bounds the memory of a sparse factor.
const mostEntries = 1 << 27

// factorisation is an assembly with its LDLᵀ. The ordering is kept while the pattern stays.
type factorisation struct {
	form.Assembly
	rows, columns []int32
	unknowns      int
	factor        *sparse.Factor
	least         []float64
}

// analyse reports whether the factor takes at most the given multiply-adds.
func (f *factorisation) analyse(work float64) bool {
	if !f.Finish() {
		return false
	}
	if f.factor != nil && f.unknowns == len(f.Diagonal) && slices.Equal(f.rows, f.Rows) && slices.Equal(f.columns, f.Columns) {
		return true
	}
	memory.Claim((4 + 4) * len(f.Rows))
	f.rows, f.columns, f.unknowns, f.factor = slices.Clone(f.Rows), slices.Clone(f.Columns), len(f.Diagonal), nil
	pattern := sparse.Analyse(f.unknowns, f.rows, f.columns, int(min(mostEntries, work)))
	if pattern == nil || pattern.Work() > work {
		return false
	}
	f.factor = pattern.NewFactor()
	return true
}

// compute adds a ridge to the first unknowns, and factors. A pivot that rounding has brought below
// its least possible size is dropped, so that its unknown does not move.
func (f *factorisation) compute(ridge []float64, watch form.Watch) (replaced int, ok bool) {
	const noise = 1e-15
	kernel.Axpy(1, ridge, f.Diagonal)
	f.least = slices.Grow(f.least[:0], f.unknowns)[:f.unknowns]
	for i, entry := range f.Diagonal {
		if f.least[i] = noise * math.Abs(entry); i < len(ridge) {
			f.least[i] = max(f.least[i], ridge[i]/2)
		} else if f.Negative[i] {
			f.least[i] = -entry / 2
		}
	}
	lost, ok := f.factor.Compute(f.Values, f.Diagonal, sparse.Pivots{Negative: f.Negative, Least: f.least, Stop: watch.Pending})
	watch.Check()
	return len(lost), ok
}

// Sparse solves by a sparse LDLᵀ, on all of its subset.
type Sparse struct {
	factorisation
	h       form.Form
	on      *form.Subset
	ridge   []float64
	vectors linear.Arena
	last    Quality
}

// Form factors h, unless that takes more than the given multiply-adds.
func (m *Sparse) Form(h form.Form, on *form.Subset, fallback func(int) float64, work float64) bool {
	m.h, m.on, m.last = h, on, Quality{}
	if m.Reset(on, false); m.unknowns == 0 {
		m.Foresee(h, 0, 0)
	}
	for _, term := range h.Terms {
		m.Add(term)
	}
	if !m.analyse(work) {
		return false
	}
	m.vectors.Reset()
	diagonal, magnitudes := append(m.vectors.Floats(len(m.Diagonal))[:0], m.Diagonal...), h.DiagonalIn(&m.vectors)
	if len(on.Members) < h.Dim {
		magnitudes = on.Gather(magnitudes)
	}
	m.ridge = m.vectors.Floats(len(magnitudes))
	for share := 1e-15; share < 1; share = max(1e4*share, lostPivot) {
		for i, magnitude := range magnitudes {
			if m.ridge[i] = share * magnitude; !(magnitude > Tiny) {
				m.ridge[i] = fallback(i)
			}
			m.last.Overflowed = m.last.Overflowed || math.IsInf(magnitude, 0)
		}
		copy(m.Diagonal, diagonal)
		if replaced, ok := m.compute(m.ridge, on.Watch); ok && replaced == 0 {
			break
		}
		m.last.Inexact, m.last.Singular = true, true
	}
	return true
}

// Mul implements Metric.
func (m *Sparse) Mul(dst, v []float64) {
	whole, product := make([]float64, m.h.Dim), make([]float64, m.h.Dim)
	m.on.Spread(whole, v)
	m.h.Mul(product, whole)
	copy(dst, m.on.Gather(product))
}

// Solve implements Metric, for the face of all positions.
func (m *Sparse) Solve(_ []int, rhs []float64) []float64 {
	solution := linear.Make(m.unknowns)
	copy(solution, rhs)
	m.factor.Solve(solution)
	return solution[:len(rhs)]
}

// Quality implements Metric.
func (m *Sparse) Quality() Quality { return m.last }
