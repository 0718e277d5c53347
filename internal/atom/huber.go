package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

var threshold = []Parameter{{Name: "δ", Allowed: Interval{0, math.MaxFloat64}, Above: true}}

// Huber is t²/2 inside δ and linear outside. Only Huber + δ²/2 is absolutely convex.
var Huber = &Curve{
	Header: Header{
		Name: "huber", Doc: "t²/2 for |t| ≤ δ, and δ(|t| − δ/2) beyond", Parameters: threshold,
		Epigraph: huberEpigraph,
		Facts: func(p []Interval) Facts {
			delta := p[0].Hi
			return Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Absolute: true, Lift: delta * delta / 2,
				Limits: Limits{Slope: delta, Smoothness: 1, Excess: 1, Bend: delta * delta / 2},
			}
		},
	},
	Asymptotes: func(p []float64) (left, right float64) { return -p[0], p[0] },
	Formula:    huber,
}

// huberEpigraph uses that the function is the least of a²/2 + δ·|t − a|.
func huberEpigraph(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
	above, below := g.Entries(), g.Entries()
	g.Below(nil, above)
	g.Below(nil, below)
	powerBelow(g, t.Minus(above).Plus(below), 2, s.Minus(above.Plus(below).Times(p[0])).Scaled(2))
}

func huber(t Dual, p []float64) Dual {
	size, delta := math.Abs(t.Value), p[0]
	if size <= delta {
		return t.Chain(size*size/2, t.Value, 1)
	}
	return t.Chain(delta*(size-delta/2), math.Copysign(delta, t.Value), 0)
}

// SquaredHuber is huber(t, δ)², with c = min(t², δ²).
var SquaredHuber = &Curve{
	Header: Header{
		Name: "huber(t, δ)^2", Doc: "the square of huber", Parameters: threshold,
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			root := g.Entries()
			huberEpigraph(g, t, root, p)
			powerBelow(g, root, 2, s)
		},
		Facts: func(p []Interval) Facts {
			squared := p[0].Hi * p[0].Hi
			return Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Curved: true, Strict: true,
				Limits: Limits{Slope: None, Smoothness: 3 * squared, Excess: 2 * squared, Bend: None},
			}
		},
		Symbol: func(t string, _ []Interval) (float64, string) { return 1, "min(|" + t + "|, δ)²" },
	},
	Asymptotes: asymptotes(-None, None),
	Formula: func(t Dual, p []float64) Dual {
		h := huber(t, p)
		return h.Mul(h)
	},
	Lower: func(t float64, p []float64) float64 { return min(t*t, p[0]*p[0]) },
}
