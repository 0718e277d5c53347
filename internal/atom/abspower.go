package atom

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// AbsPower is |t|ᵖ for p > 1. For p ≥ 2 it has c = p·|t|ᵖ⁻².
var AbsPower = &Curve{
	Header: Header{
		Name: "abs(t)^p", Doc: "|t|ᵖ",
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			powerBelow(g, t, p[0].Scale, s)
		},
		Parameters: []Parameter{{Name: "p", Allowed: Interval{1, None}, Above: true}},
		Facts: func(p []Interval) Facts {
			return Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Degree: p[0].Lo,
				Curved: p[0].Lo >= 2, Rough: p[0].Lo < 2, Strict: true, Limits: Unlimited,
			}
		},
		Symbol: func(t string, p []Interval) (float64, string) {
			return p[0].Lo, raised("|"+t+"|", p[0].Lo-2)
		},
	},
	Asymptotes: asymptotes(-None, None),
	Formula: func(t Dual, p []float64) Dual {
		size := math.Abs(t.Value)
		if size == 0 && p[0] != 2 {
			return Dual{}
		}
		steep := power(size, p[0]-1)
		return t.Chain(steep*size, math.Copysign(p[0]*steep, t.Value), p[0]*(p[0]-1)*power(size, p[0]-2))
	},
	Lower: func(t float64, p []float64) float64 { return p[0] * power(math.Abs(t), p[0]-2) },
	Smoothed: func(t Dual, p []float64, mu float64) Dual {
		return autodiff.Pow(hypot(t, mu), p[0])
	},
}

// power is tᵖ for t ≥ 0, quickly for the usual exponents.
func power(t, p float64) float64 {
	switch p {
	case 0:
		return 1
	case 0.5:
		return math.Sqrt(t)
	case 1:
		return t
	case 2:
		return t * t
	case 3:
		return t * t * t
	}
	return math.Pow(t, p)
}

// raised writes baseᵖ.
func raised(base string, p float64) string {
	switch p {
	case 0:
		return ""
	case 1:
		return base
	case 2:
		return base + "²"
	}
	return fmt.Sprintf("%s^%g", base, p)
}

// powerBelow requires |t|ᵖ ≤ s for p > 1.
func powerBelow(g ir.Graph, t ir.Expression, p float64, s ir.Expression) {
	g.In(cone.Power(1/p), s, g.One(), t)
}
