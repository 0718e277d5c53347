package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// shrinkFace holds at their breaks the variables that a step would carry past them, and solves again for the
// others, until the step crosses none. Where the variables are tightly coupled, merely stopping some of them
// spoils a step. It takes the result if that gains, and reports whether it did.
func (s *Subproblem) shrinkFace(residual, step []float64, face []int) bool {
	const attempts = 12
	k := len(step)
	to, change, image, slope := make([]float64, k), make([]float64, k), make([]float64, k), make([]float64, k)
	copy(to, s.Z)
	face = slices.Clone(face)
	for attempt := 0; ; attempt++ {
		before := len(face)
		face = slices.DeleteFunc(face, func(i int) bool {
			lo, hi := s.Hinges[i].Piece(s.Z[i], -residual[i])
			free := to[i] + step[i]
			to[i] = min(max(free, lo), hi)
			change[i] = to[i] - s.Z[i]
			return to[i] != free
		})
		s.Metric.Mul(image, change)
		if len(face) == before || attempt == attempts {
			break
		}
		clear(slope)
		for _, i := range face {
			slope[i] = -residual[i] - image[i]
		}
		step = s.Metric.Solve(face, slope)
	}
	gain := -kernel.Dot(change, residual) - kernel.Dot(change, image)/2
	if !(gain > 0) {
		return false
	}
	s.Z, s.Gain = to, s.Gain+gain
	kernel.Axpy(1, image, s.Slope)
	return true
}
