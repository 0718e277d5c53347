package solver

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// iterativeMetric solves (H + shift·I)v = rhs by preconditioned conjugate gradients, with
// products by H alone.
type iterativeMetric struct {
	h  form.Form
	on *form.Subset
	// own is the diagonal of the terms that are diagonal, and others that of the rest.
	own, others []float64
	// If set, the rest is columns·columnsᵀ, and its heaviest rows make up heavy·heavyᵀ, which
	// others then leaves out.
	columns, heavy matrix.Matrix
	// extra is added to the diagonal.
	extra []float64
	// tolerance is on the preconditioned residual, relative to the first.
	tolerance float64
	steps     int

	whole, product []float64
	last           quality
	// exhausted says that the last solve ran out of steps.
	exhausted bool
	products  int
}

// tightResidual is the tolerance at which a solve counts as exact.
const tightResidual = 1e-4

func newIterativeMetric(h form.Form, on *form.Subset, fallback func(int) float64) *iterativeMetric {
	own, rest := h.Separate()
	m := &iterativeMetric{
		h: h, on: on, own: on.Gather(own.Diagonal()), others: on.Gather(rest.Diagonal()), extra: make([]float64, len(on.Members)),
		steps: 1000,
	}
	for i := range m.own {
		if !(m.own[i]+m.others[i] > tiny) {
			m.extra[i] = fallback(i)
		}
	}
	return m
}

// copyColumns lets products and coordinate descent read the working set's columns alone.
func (m *iterativeMetric) copyColumns() {
	_, rest := m.h.Separate()
	m.columns = rest.Factor(m.on, math.MaxInt, largestFactorEntries)
}

func (m *iterativeMetric) mulByColumns(dst, v []float64) {
	k, rows := m.columns.Dims()
	image := linear.Borrow(rows)
	defer image.Release()
	clear(image.Floats)
	parallel.Reduce(image.Floats, k, m.columns.Stored(), func(partial []float64, lo, hi int) { m.columns.AddMulT(partial, v[lo:hi], lo, hi) })
	parallel.Rows(k, m.columns.Stored(), func(lo, hi int) { m.columns.MulVec(dst[lo:hi], image.Floats, lo, hi) })
	for i, own := range m.own {
		dst[i] += own * v[i]
	}
}

func (m *iterativeMetric) quality() quality { return m.last }

func (m *iterativeMetric) mul(dst, v []float64) {
	m.on.Watch.Check()
	m.products++
	switch {
	case m.columns != nil:
		m.mulByColumns(dst, v)
	case len(v) == m.h.Dim:
		m.h.Mul(dst, v)
	default:
		if m.whole == nil {
			m.whole, m.product = make([]float64, m.h.Dim), make([]float64, m.h.Dim)
		}
		m.on.Spread(m.whole, v)
		m.h.Mul(m.product, m.whole)
		for i, j := range m.on.Members {
			dst[i] = m.product[j]
		}
	}
	for i, extra := range m.extra {
		dst[i] += extra * v[i]
	}
}

func (m *iterativeMetric) solve(face []int, rhs []float64) []float64 {
	k := len(rhs)
	buffer := linear.Borrow(5 * k)
	defer buffer.Release()
	clear(buffer.Floats)
	part := func(i int) []float64 { return buffer.Floats[i*k : (i+1)*k] }
	residual, scaled, direction, image := part(0), part(1), part(2), part(3)
	precondition := m.preconditioner(face, part(4))
	copy(residual, rhs)
	precondition(direction, residual)
	solution, size := make([]float64, k), kernel.Dot(direction, residual)
	goal := m.tolerance * m.tolerance * size
	for step := 0; step < m.steps && size > goal; step++ {
		m.mul(image, direction)
		// A direction of no curvature to working precision gets a little, and ends the solve.
		bend, least := kernel.Dot(direction, image), 1e-14*size
		kernel.Axpy(size/max(bend, least), direction, solution)
		if !(bend > least) {
			break
		}
		kernel.Axpy(-size/bend, image, residual)
		precondition(scaled, residual)
		next := kernel.Dot(scaled, residual)
		kernel.Axpy(next/size, direction, scaled)
		direction, scaled, size = scaled, direction, next
	}
	m.exhausted = size > goal
	m.last = quality{inexact: m.exhausted || m.tolerance > tightResidual}
	return solution
}
