package atom

import (
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Entropy is −t·log t. Its domain is closed: at 0 it is 0, with an infinite slope.
var Entropy = &Curve{
	Header: Header{
		Name: "entr", Doc: "−t·log t, and 0 at 0",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			g.In(cone.Exponential(), s, t, g.One())
		},
		Facts: always(Facts{Concave: true, Range: Interval{-None, 1 / math.E}, Positive: true, Strict: true, Limits: Unlimited}),
	},
	Formula: func(t Dual, _ []float64) Dual {
		switch {
		case t.Value == 0:
			return t.Chain(0, math.Inf(1), math.Inf(-1))
		case t.Value < 0:
			return autodiff.Const(math.NaN())
		}
		log := kernel.Log(t.Value)
		return t.Chain(0-t.Value*log, -1-log, -1/t.Value)
	},
}
