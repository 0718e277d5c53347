package atom

import "github.com/local-curvature/lcdc/autodiff"

// Log is the natural logarithm.
var Log = &Curve{
	Header: Header{
		Name: "log", Doc: "the natural logarithm",
		Facts: always(Facts{Concave: true, Monotone: Increasing, Range: Reals, Positive: true, Strict: true, Limits: Unlimited}),
	},
	Formula: func(t Dual, _ []float64) Dual { return autodiff.Log(t) },
}
