package atom

import (
	"context"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Square is t².
var Square = &Curve{
	Header: Header{
		Name: "square", Doc: "t²",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			powerBelow(g, t, 2, s)
		},
		Facts: always(Facts{
			Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Degree: 2,
			Curved: true, Second: 2, Strict: true,
			Limits: Limits{Slope: None, Smoothness: 2, Excess: 0, Bend: None},
		}),
		Symbol: func(string, []Interval) (float64, string) { return 2, "" },
	},
	Formula: func(t Dual, _ []float64) Dual { return t.Mul(t) },
	Lower:   func(float64, []float64) float64 { return 2 },
	Vectorized: func(_ context.Context, batch *ir.Batch) error {
		linear.Of(batch.T).Multiply(batch.Value, batch.T, 0)
		linear.Uniform(2).Multiply(batch.Slope, batch.T, 0)
		linear.Uniform(2).Expand(batch.Second, 0)
		linear.Uniform(2).Expand(batch.Curvature, 0)
		return nil
	},
}
