package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

// matrixSlacks gives each entry of a matrix inequality the standing of the whole. Its distance is the
// least eigenvalue of the larger side less the smaller, and 0 if it binds.
func (s surveyor) matrixSlacks(link *tree.Link, x []float64) []model.Slack {
	n := link.Order
	lesser, greater, terms := valueAt(link.Lesser, x), valueAt(link.Greater, x), s.termSizes(link)
	triangle, sizes := memory.Make[float64](spectral.Entries(n)), make([]float64, n)
	for i := range n {
		for j := range i + 1 {
			triangle[spectral.Index(i, j)] = greater.At(i*n+j) - lesser.At(i*n+j)
		}
		sizes[i] = max(math.Abs(greater.At(i*n+i))+math.Abs(lesser.At(i*n+i)), terms.At(spectral.Index(i, i)))
	}
	m := spectral.Symmetric(triangle, nil)
	slack := model.Slack{Binds: true}
	if m.Shifted(-nearness, sizes).IsSemidefinite() || !m.Shifted(nearness, sizes).IsSemidefinite() {
		slack.Distance = spectral.LeastEigenvalue([]spectral.Matrix{m}).Value
		slack.Binds = slack.Distance == 0
	}
	return memory.Repeat(slack, n*n)
}
