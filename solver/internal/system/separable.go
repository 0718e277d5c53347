package system

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// separable is the metric of a separable function, on all variables. It keeps no vector but the
// solution.
type separable struct {
	h          form.Form
	fallback   func(int) float64
	arena      *linear.Arena
	overflowed bool
}

func (m *separable) Mul(dst, v []float64) { m.h.Mul(dst, v) }

func (m *separable) Solve(_ []int, rhs []float64) []float64 {
	solution := m.h.DiagonalIn(m.arena)
	m.overflowed = !isFinite(kernel.Sum(solution))
	for i, entry := range solution {
		if !(entry > Tiny) {
			entry = m.fallback(i)
		}
		solution[i] = rhs[i] / entry
	}
	return solution
}

func (m *separable) Quality() Quality { return Quality{Overflowed: m.overflowed} }
