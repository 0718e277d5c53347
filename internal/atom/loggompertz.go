package atom

import "math"

// LogGompertz is log(1 − exp(−eᵗ)), the log-likelihood of an event under the complementary
// log-log link. With s = eᵗ, h′ = s/(eˢ − 1) and h″ = h′·(1 − s − h′), which is above −0.42.
var LogGompertz = &Curve{
	Header: Header{
		Name: "log(1 - exp(-exp(t)))", Doc: "log(1 − exp(−eᵗ))",
		Facts: always(Facts{
			Concave: true, Monotone: Increasing, Range: Nonpositive, Strict: true,
			Limits: Limits{Slope: 1, Smoothness: 0.42, Excess: 0.42, Bend: None},
		}),
	},
	Formula: func(t Dual, _ []float64) Dual {
		// Below small, 1 − h′ would cancel, and the series are exact to rounding. Above large, e⁻ˢ is 0.
		const small, large = 1e-3, 750
		s := min(math.Exp(t.Value), large)
		if s < small {
			return t.Chain(t.Value-s/2+s*s/24, 1-s/2+s*s/12*(1-s*s/60), -s/2+s*s/6*(1-s*s/30))
		}
		slope := s / math.Expm1(s)
		return t.Chain(logComplement(s), slope, slope*(1-s-slope))
	},
}
