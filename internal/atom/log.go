package atom

import (
	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Log is the natural logarithm.
var Log = &Curve{
	Header: Header{
		Name: "log", Doc: "the natural logarithm",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			g.In(cone.Exponential(), s, g.One(), t)
		},
		Facts: always(Facts{Concave: true, Monotone: Increasing, Range: Reals, Positive: true, Strict: true, Limits: Unlimited}),
	},
	Formula: func(t Dual, _ []float64) Dual { return autodiff.Log(t) },
}
