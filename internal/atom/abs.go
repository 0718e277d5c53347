package atom

// Abs is |t|.
var Abs = kinked(Curve{
	Header: Header{
		Name: "abs", Doc: "|t|",
		Facts: func([]Interval) Facts {
			facts := kinkFacts()
			facts.Even, facts.Absolute = true, true
			return facts
		},
	},
	Slopes: func([]float64) (left, right float64) { return -1, 1 },
})
