package atom

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Logistic is log(1 + eᵗ). It is asymptotically linear, so no c but 0 is valid.
var Logistic = &Curve{
	Header: Header{
		Name: "logistic", Doc: "log(1 + eᵗ)",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			sharesBelowOne(g, s.Scaled(-1), t.Minus(s))
		},
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Nonnegative, Strict: true,
			// With v = h(t), h·h″ ≤ v·e⁻ᵛ ≤ 1/e.
			Limits: Limits{Slope: 1, Smoothness: 0.25, Excess: 0.25, Bend: 1 / math.E},
		}),
	},
	Asymptotes: asymptotes(0, 1),
	Formula: func(t Dual, _ []float64) Dual {
		e := math.Exp(-math.Abs(t.Value))
		slope := 1 / (1 + e)
		second := e * slope * slope
		if t.Value < 0 {
			slope *= e
		}
		return t.Chain(max(t.Value, 0)+math.Log1p(e), slope, second)
	},
	Vectorized: func(_ context.Context, batch *ir.Batch) error {
		slope, second := batch.Slope, batch.Second
		if slope == nil {
			slope = batch.Value
		}
		if second == nil {
			second = batch.Value
		}
		kernel.Logistic(batch.Value, slope, second, batch.T)
		clear(batch.Curvature)
		return nil
	},
}

// sharesBelowOne requires eᵃ + eᵇ ≤ 1.
func sharesBelowOne(g ir.Graph, a, b ir.Expression) {
	share := g.Entries()
	g.In(cone.Exponential(), a, g.One(), share)
	g.In(cone.Exponential(), b, g.One(), g.One().Minus(share))
}
