package atom

// RiskSum is the part of Cox's loss that is not linear: the sum, over the events, of log_sum_exp
// of the rows at risk. Its parameter counts the events.
var RiskSum = Header{
	Name: "cox", Doc: "a sum of log_sum_exp over nested sets",
	Parameters: []Parameter{{Name: "events", Allowed: Nonnegative}},
	Facts: func(p []Interval) Facts {
		events := p[0].Hi
		return Facts{
			Convex: true, Monotone: Increasing, Range: Reals,
			Limits: Limits{Slope: events, Smoothness: events / 2, Excess: events / 2, Bend: None},
		}
	},
}
