package system

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Iterative solves Hv = rhs by preconditioned conjugate gradients, with
// products by H alone.
type Iterative struct {
	on *form.Subset
	// H is diag(own) + shift·I + rest, and others is the diagonal of rest.
	rest        form.Form
	own, others []float64
	Shift       float64
	// If set, the rest is columns·columnsᵀ, and its heaviest rows make up heavy·heavyᵀ, which
	// others then leaves out.
	columns, heavy matrix.Matrix
	// symmetric is set if the rest is the Hessian of a log det of a symmetric variable.
	symmetric *form.Symmetric
	// Tolerance is on the preconditioned residual, relative to the first.
	Tolerance float64
	steps     int
	// reach, if positive, ends a solve once the quadratic model promises that much.
	reach float64
	// settles says that a proof is near, for which the intercepts must be exact.
	settles bool

	// arena, which may be nil, holds the long vectors, solutions included.
	arena *linear.Arena

	whole, product []float64
	last           Quality
	// Exhausted says that the last solve ran out of steps.
	Exhausted bool
	products  int
}

// tightResidual is the tolerance at which a solve counts as exact.
const tightResidual = 1e-4

func NewIterative(h form.Form, on *form.Subset, fallback func(int) float64) *Iterative {
	return newIterative(h, on, fallback, nil, false)
}

// NewIterativeByColumns is NewIterative for a Subproblem, whose coordinate descent needs the columns.
func NewIterativeByColumns(h form.Form, on *form.Subset, fallback func(int) float64) *Iterative {
	return newIterative(h, on, fallback, nil, true)
}

// newIterative may copy the working set's columns, for products and coordinate descent to read alone.
func newIterative(h form.Form, on *form.Subset, fallback func(int) float64, arena *linear.Arena, byColumns bool) *Iterative {
	own, rest := h.Separate()
	m := &Iterative{on: on, rest: rest, symmetric: rest.Symmetric(on), steps: 1000, arena: arena}
	diagonal := func(f form.Form) []float64 {
		if len(on.Members) < h.Dim {
			return on.Gather(f.DiagonalIn(arena))
		}
		return f.DiagonalIn(arena)
	}
	if m.own = diagonal(own); byColumns {
		m.columns = rest.Factor(on, math.MaxInt, largestFactorEntries)
	}
	if m.columns == nil {
		m.others = diagonal(rest)
	}
	for i := 0; m.columns != nil && i < len(m.own); i++ {
		_, values := m.columns.Row(i)
		m.others = append(m.others, kernel.Dot(values, values))
	}
	for i := range m.own {
		if !(m.own[i]+m.others[i] > Tiny) {
			m.own[i] = fallback(i)
		}
	}
	return m
}

func (m *Iterative) mulByColumns(dst, v []float64) {
	k, rows := m.columns.Dims()
	image := linear.Borrow(rows)
	defer image.Release()
	clear(image.Floats)
	parallel.Reduce(image.Floats, k, m.columns.Stored(), func(partial []float64, lo, hi int) { m.columns.AddMulT(partial, v[lo:hi], lo, hi) })
	parallel.Rows(k, m.columns.Stored(), func(lo, hi int) { m.columns.MulVec(dst[lo:hi], image.Floats, lo, hi) })
}

// Quality implements Metric.
func (m *Iterative) Quality() Quality {
	quality := m.last
	quality.Overflowed = !isFinite(kernel.Sum(m.own) + kernel.Sum(m.others))
	return quality
}

func (m *Iterative) Mul(dst, v []float64) { m.bend(dst, v) }

// bend sets dst = H·v, and returns vᵀHv.
func (m *Iterative) bend(dst, v []float64) float64 {
	m.on.Watch.Check()
	m.products++
	switch {
	case m.columns != nil:
		m.mulByColumns(dst, v)
	case len(v) == m.rest.Dim:
		m.rest.Mul(dst, v)
	default:
		if m.whole == nil {
			m.whole, m.product = make([]float64, m.rest.Dim), make([]float64, m.rest.Dim)
		}
		m.on.Spread(m.whole, v)
		m.rest.Mul(m.product, m.whole)
		for i, j := range m.on.Members {
			dst[i] = m.product[j]
		}
	}
	return inBlocks(len(v), func(lo, hi int) float64 {
		dst, own := dst[lo:hi], m.own[lo:hi]
		for i, entry := range v[lo:hi] {
			dst[i] += (own[i] + m.Shift) * entry
		}
		return kernel.Dot(dst, v[lo:hi])
	})
}

// inBlocks sums do over blocks of [0, n) that stay in the nearest cache, on all cores. On wide
// sparse data, the passes over the vectors cost as much as the product with the data.
func inBlocks(n int, do func(lo, hi int) float64) float64 {
	const block, workPerEntry = 512, 8
	sum := []float64{0}
	parallel.Reduce(sum, n, workPerEntry*n, func(partial []float64, lo, hi int) {
		for ; lo < hi; lo += block {
			partial[0] += do(lo, min(lo+block, hi))
		}
	})
	return sum[0]
}

func (m *Iterative) Solve(face []int, rhs []float64) []float64 {
	k := len(rhs)
	buffer := linear.Borrow(5 * k)
	defer buffer.Release()
	part := func(i int) []float64 { return buffer.Floats[i*k : (i+1)*k] }
	residual, scaled, direction, image, inverse := part(0), part(1), part(2), part(3), part(4)
	coupled := m.preconditioner(face, inverse)
	solution := m.arena.Zeros(k)
	// advance moves by length along the direction, and returns the size of the new residual.
	advance := func(length float64) float64 {
		size := inBlocks(k, func(lo, hi int) float64 {
			if length != 0 {
				kernel.Axpy(length, direction[lo:hi], solution[lo:hi])
				kernel.Axpy(-length, image[lo:hi], residual[lo:hi])
			}
			linear.Of(inverse).Multiply(scaled[lo:hi], residual[lo:hi], lo)
			return kernel.Dot(scaled[lo:hi], residual[lo:hi])
		})
		if coupled != nil {
			coupled(scaled, residual)
			size = kernel.Dot(scaled, residual)
		}
		return size
	}
	copy(residual, rhs)
	gain := 0.0
	size := advance(0)
	direction, scaled = scaled, direction
	goal := m.Tolerance * m.Tolerance * size
	for step := 0; step < m.steps && size > goal; step++ {
		// A direction of no curvature to working precision gets a little, and ends the solve.
		bend, least := m.bend(image, direction), 1e-14*size
		if !(bend > least) {
			kernel.Axpy(size/max(bend, least), direction, solution)
			break
		}
		next := advance(size / bend)
		if gain += size / bend * size / 2; gain > m.reach && m.reach > 0 {
			goal = size
			break
		}
		inBlocks(k, func(lo, hi int) float64 {
			kernel.Axpy(next/size, direction[lo:hi], scaled[lo:hi])
			return 0
		})
		direction, scaled, size = scaled, direction, next
	}
	if m.settles {
		m.settleBare(solution, residual)
	}
	m.Exhausted = size > goal
	m.last = Quality{Inexact: m.Exhausted || size < 0 || m.Tolerance > tightResidual}
	return solution
}
