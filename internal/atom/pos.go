package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Pos is max(t, 0).
var Pos = kinked(Curve{
	Header: Header{
		Name: "pos", Doc: "max(t, 0)",
		Facts: func([]Interval) Facts {
			facts := kinkFacts()
			facts.Monotone, facts.Rectifies, facts.Flat, facts.Tilt = Increasing, true, true, 0.5
			return facts
		},
	},
	Slopes: func([]float64) (left, right float64) { return 0, 1 },
})

// PosPower is max(t, 0)ᵖ for p > 1. It is flat on the left, so no c but 0 is valid.
var PosPower = &Curve{
	Header: Header{
		Name: "pos(t)^p", Doc: "max(t, 0)ᵖ",
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			above := g.Entries()
			g.Below(t, above)
			powerBelow(g, above, p[0].Scale, s)
		},
		Parameters: []Parameter{{Name: "p", Allowed: Interval{1, None}, Above: true}},
		Facts: func(p []Interval) Facts {
			facts := Facts{Convex: true, Monotone: Increasing, Range: Nonnegative, Flat: true, Degree: p[0].Lo, Limits: Unlimited}
			if p[0].Lo == 2 {
				facts.Limits.Smoothness, facts.Limits.Excess = 2, 2
			}
			return facts
		},
	},
	Asymptotes: asymptotes(0, None),
	Formula: func(t Dual, p []float64) Dual {
		if t.Value <= 0 {
			return Dual{}
		}
		bend := power(math.Abs(t.Value), p[0]-2)
		return t.Chain(bend*t.Value*t.Value, p[0]*bend*t.Value, p[0]*(p[0]-1)*bend)
	},
}
