package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// GeometricMean is g = (Π vᵢ)^(1/n). Its smoothing g + μ·log(1 + g/μ) raises every slope by the
// share μ/(g + μ), which is its room: any larger slopes than g's give a linear bound on it.
var GeometricMean = &Reduction{
	Header: Header{
		Name: "geo_mean", Doc: "(Π vᵢ)^(1/n)",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			// Σ s·log(tᵢ/s) ≥ 0
			logs := g.Entries()
			g.In(cone.Exponential(), logs, g.Spread(s), t)
			g.Below(nil, g.Total(linear.One, logs))
		},
		Facts: always(Facts{Concave: true, Monotone: Increasing, Range: Nonnegative, Positive: true, Homogeneous: true, Rough: true, Limits: Unlimited}),
	},
	Eval: func(call *ir.Gathering) {
		const rounding = 0x1p-44 // of the slopes, for logarithms that average up to 100 in size
		means, counts := geometricMeans(call)
		call.Room = call.Arena.Zeros(len(call.T))
		call.Groups.Runs(func(group, lo, hi int) {
			g, slack := means[group], 0.0
			if call.Value[group], call.Rest[group] = g, 0; call.Mu > 0 {
				slack = call.Mu / (g + call.Mu)
				call.Value[group], call.Rest[group] = g+call.Mu*math.Log1p(g/call.Mu), slack*(1-slack)/(1+slack)
			}
			for i := lo; i < hi; i++ {
				slope := g / (counts[group] * call.T[i])
				call.Slope[i], call.Second[i], call.Room[i] = (1+slack)*slope, -(1+slack)*slope/call.T[i], max(slack-rounding, 0)*slope
			}
		})
	},
}

// geometricMeans corrects a first estimate by the logarithms relative to it, which are small
// whatever the units.
func geometricMeans(call *ir.Gathering) (means, counts []float64) {
	means, counts = call.Groups.Max(call.T, call.Arena), sizes(call)
	logs := call.Arena.Floats(len(call.T))
	for range 2 {
		call.Groups.Runs(func(group, lo, hi int) {
			for i := lo; i < hi; i++ {
				if logs[i] = math.Log(call.T[i] / means[group]); means[group] == 0 {
					logs[i] = math.Log(call.T[i])
				}
			}
		})
		for group, sum := range call.Groups.Sum(logs, call.Arena) {
			if means[group] *= math.Exp(sum / counts[group]); means[group] < 0 {
				means[group] = math.NaN()
			}
		}
	}
	return means, counts
}
