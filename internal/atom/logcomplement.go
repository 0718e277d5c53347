package atom

import (
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// LogComplement is log(1 − e⁻ᵗ) for t > 0. With s = h′ = 1/(eᵗ − 1), h″ = −s(1 + s).
var LogComplement = &Curve{
	Header: Header{
		Name: "log(1 - exp(-t))", Doc: "log(1 − e⁻ᵗ), for t > 0",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			sharesBelowOne(g, s, t.Scaled(-1))
		},
		Facts: always(Facts{Concave: true, Monotone: Increasing, Range: Nonpositive, Positive: true, Strict: true, Limits: Unlimited}),
	},
	Asymptotes: asymptotes(None, 0),
	Formula: func(t Dual, _ []float64) Dual {
		if t.Value <= 0 {
			return autodiff.Log(t)
		}
		slope := 1 / math.Expm1(t.Value)
		return t.Chain(logComplement(t.Value), slope, -slope*(1+slope))
	},
}

// logComplement takes whichever form does not cancel.
func logComplement(t float64) float64 {
	if t < math.Ln2 {
		return kernel.Log(-math.Expm1(-t))
	}
	return math.Log1p(-math.Exp(-t))
}
