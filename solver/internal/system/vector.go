// Package system holds the ways to solve for a step.
package system

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

func isFinite(value float64) bool { return value-value == 0 }

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

func inverseRoots(values []float64) []float64 {
	roots := make([]float64, len(values))
	for i, value := range values {
		roots[i] = 1 / math.Sqrt(value)
	}
	return roots
}
