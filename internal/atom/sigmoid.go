package atom

// Sigmoid is 1/(1 + e⁻ᵗ), the slope of Logistic. It is neither convex nor concave, so the
// calculus writes it out, and its formula serves for constants.
var Sigmoid = &Curve{
	Header: Header{
		Name: "sigmoid", Doc: "1/(1 + e⁻ᵗ); of constants, or under log",
		Facts: always(Facts{Monotone: Increasing, Range: Interval{0, 1}, Limits: Limits{Slope: 0.25, Smoothness: 0.1, Excess: 0.1, Bend: None}}),
	},
	Formula: func(t Dual, _ []float64) Dual {
		h := Logistic.Formula(Dual{Value: t.Value, Slope: 1}, nil)
		return t.Chain(h.Slope, h.Second, h.Second*(1-2*h.Slope))
	},
}
