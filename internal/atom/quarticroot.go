package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// QuarticRoot is √(at⁴ + b), with c = 2at²/h.
var QuarticRoot = &Curve{
	Header: Header{
		Name: "sqrt(a*t^4 + b)", Doc: "√(at⁴ + b)",
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			square := g.Entries()
			powerBelow(g, t, 2, square)
			g.In(cone.SecondOrder{}, s, square.Times(mapped(p[0], math.Sqrt)), g.One().Times(mapped(p[1], math.Sqrt)))
		},
		Parameters: []Parameter{{Name: "a", Allowed: Nonnegative, Above: true}, {Name: "b", Allowed: Nonnegative, Above: true}},
		Facts: func(p []Interval) Facts {
			limit := math.Sqrt(8 * p[0].Hi)
			return Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Interval{math.Sqrt(p[1].Lo), None}, Curved: true, Strict: true,
				Limits: Limits{Slope: None, Smoothness: limit, Excess: limit, Bend: None},
			}
		},
		Symbol: func(t string, _ []Interval) (float64, string) {
			return 2, "a|" + t + "|²/√(a|" + t + "|⁴ + b)"
		},
	},
	Asymptotes: asymptotes(-None, None),
	Formula:    func(t Dual, p []float64) Dual { return hypot(t.Mul(t).Scale(math.Sqrt(p[0])), math.Sqrt(p[1])) },
	Lower: func(t float64, p []float64) float64 {
		root := math.Sqrt(p[0])
		return 2 * root / math.Hypot(1, math.Sqrt(p[1])/(root*t*t))
	},
}

func mapped(v linear.Vec, f func(float64) float64) linear.Vec {
	if v.IsUniform() {
		return linear.Uniform(f(v.Scale))
	}
	values := make([]float64, len(v.Values))
	for i := range values {
		values[i] = f(v.At(i))
	}
	return linear.Of(values)
}
