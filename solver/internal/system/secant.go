package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// Secants correct a sampled metric by the changes of the gradient over the last steps, as
// L-BFGS does.
type Secants struct{ steps, changes [][]float64 }

func (s *Secants) Add(from, to *model.Point) {
	const memory = 8
	step, change := slices.Clone(to.X), slices.Clone(to.Gradient)
	kernel.Axpy(-1, from.X, step)
	kernel.Axpy(-1, from.Gradient, change)
	keep := max(0, len(s.steps)+1-memory)
	s.steps, s.changes = append(s.steps[keep:], step), append(s.changes[keep:], change)
}

func (s *Secants) Apply(gradient []float64, m Metric, solve func([]float64) []float64) []float64 {
	// A pair that disagrees with today's metric was measured where the Hessian was another.
	const agreement = 1.25
	image := make([]float64, len(gradient))
	for k := len(s.steps) - 1; k >= 0; k-- {
		m.Mul(image, s.steps[k])
		if ratio := kernel.Dot(s.steps[k], s.changes[k]) / kernel.Dot(s.steps[k], image); !(ratio < agreement && ratio > 1/agreement) {
			s.steps, s.changes = s.steps[k+1:], s.changes[k+1:]
			break
		}
	}
	v, shares := slices.Clone(gradient), make([]float64, len(s.steps))
	for k, step := range slices.Backward(s.steps) {
		shares[k] = kernel.Dot(step, v) / kernel.Dot(step, s.changes[k])
		kernel.Axpy(-shares[k], s.changes[k], v)
	}
	v = solve(v)
	for k, step := range s.steps {
		kernel.Axpy(shares[k]-kernel.Dot(s.changes[k], v)/kernel.Dot(step, s.changes[k]), step, v)
	}
	return v
}
