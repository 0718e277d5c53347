package atom

import (
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Power is tᵖ on t > 0, for p other than 0 and 1.
var Power = &Curve{
	Header: Header{
		Name: "t^p", Doc: "tᵖ, for t > 0",
		Epigraph:   powerEpigraph,
		Parameters: []Parameter{{Name: "p", Allowed: Reals}},
		Facts:      func(p []Interval) Facts { return powerFacts(p[0].Lo) },
	},
	Asymptotes: powerAsymptotes,
	Formula: func(t Dual, p []float64) Dual {
		switch {
		case t.Value > 0:
			return autodiff.Pow(t, p[0])
		case t.Value == 0: // the edge has a value, but is no place for a step to end
			return t.Chain(math.Pow(0, p[0]), math.NaN(), math.NaN())
		}
		return autodiff.Const(math.NaN())
	},
}

// Sqrt is √t.
var Sqrt = &Curve{
	Header: Header{
		Name: "sqrt", Doc: "√t", Facts: always(powerFacts(0.5)),
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			g.In(cone.Power(0.5), t, g.One(), s)
		},
	},
	Formula: func(t Dual, _ []float64) Dual { return autodiff.Sqrt(t) },
}

func powerEpigraph(g ir.Graph, t, s ir.Expression, parameters []linear.Vec) {
	switch p := parameters[0].Scale; {
	case p < 0:
		g.In(cone.Power(1/(1-p)), s, t, g.One())
	case p < 1:
		g.In(cone.Power(p), t, g.One(), s)
	default:
		g.Below(nil, t)
		powerBelow(g, t, p, s)
	}
}

func powerAsymptotes(parameters []float64) (left, right float64) {
	switch p := parameters[0]; {
	case p < 0:
		return -None, 0
	case p < 1:
		return None, 0
	}
	return -None, None
}

// For p > 1 the function does not count as increasing, since it is +Inf left of its domain.
func powerFacts(p float64) Facts {
	facts := Facts{Range: Nonnegative, Positive: true, Strict: true, Limits: Unlimited}
	switch {
	case p < 0:
		facts.Convex, facts.Monotone = true, Decreasing
	case p < 1:
		facts.Concave, facts.Monotone = true, Increasing
	default:
		facts.Convex = true
	}
	return facts
}

// Root is tᵖ for 0 < p < 1, applied to a sum of powers whose root is known to be convex.
// Its kink is where that sum is 0.
var Root = &Curve{
	Header: Header{
		Name: "t^p", Doc: "a root of a sum of powers",
		Parameters: []Parameter{{Name: "p", Allowed: Interval{0, 1}, Above: true}},
		Facts:      always(Facts{Concave: true, Monotone: Increasing, Range: Nonnegative, Rough: true, Limits: Unlimited}),
	},
	Formula: func(t Dual, p []float64) Dual {
		if t.Value <= 0 {
			return Dual{}
		}
		return autodiff.Pow(t, p[0])
	},
	Smoothed: func(t Dual, p []float64, mu float64) Dual {
		return autodiff.Pow(autodiff.Max(t, Dual{}).Shift(mu), p[0])
	},
}
