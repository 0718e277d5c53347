package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// PseudoHuber is √(δ² + t²).
var PseudoHuber = &Curve{
	Header: Header{
		Name: "pseudo_huber", Doc: "√(δ² + t²)", Parameters: threshold,
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			g.In(cone.SecondOrder{}, s, g.One().Times(p[0]), t)
		},
		Facts: func(p []Interval) Facts {
			delta := p[0].Lo
			return Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Interval{delta, None}, Absolute: true, Strict: true,
				Limits: Limits{Slope: 1, Smoothness: 1 / delta, Excess: 1 / delta, Bend: 1},
			}
		},
	},
	Asymptotes: asymptotes(-1, 1),
	Formula:    func(t Dual, p []float64) Dual { return hypot(t, p[0]) },
}

func hypot(t Dual, delta float64) Dual {
	r := math.Hypot(t.Value, delta)
	return t.Chain(r, t.Value/r, (delta/r)*(delta/r)/r)
}
