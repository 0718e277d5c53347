package atom

// Pinball is the loss of quantile regression.
var Pinball = kinked(Curve{
	Header: Header{
		Name: "pinball", Doc: "max(τt, (τ − 1)t)",
		Parameters: []Parameter{{Name: "τ", Allowed: Interval{0, 1}}},
		Facts: func(p []Interval) Facts {
			facts := kinkFacts()
			facts.Flat = p[0].Lo == 0 || p[0].Hi == 1
			facts.Even = p[0] == Interval{0.5, 0.5}
			facts.Absolute, facts.Tilt = facts.Even, (p[0].Lo+p[0].Hi-1)/2
			return facts
		},
	},
	Slopes: func(p []float64) (left, right float64) { return p[0] - 1, p[0] },
})
