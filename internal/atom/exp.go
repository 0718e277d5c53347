package atom

import (
	"context"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Exp is eᵗ. It flattens out on the left, so no c but 0 is valid.
var Exp = &Curve{
	Header: Header{
		Name: "exp", Doc: "eᵗ",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			g.In(cone.Exponential(), t, g.One(), s)
		},
		Facts: always(Facts{Convex: true, Monotone: Increasing, Range: Nonnegative, Strict: true, Tilt: 1, Limits: Unlimited}),
	},
	Asymptotes: asymptotes(0, None),
	Formula:    func(t Dual, _ []float64) Dual { return autodiff.Exp(t) },
	Vectorized: func(_ context.Context, batch *ir.Batch) error {
		kernel.Exp(batch.Value, batch.T)
		copy(batch.Slope, batch.Value)
		copy(batch.Second, batch.Value)
		clear(batch.Curvature)
		return nil
	},
}
