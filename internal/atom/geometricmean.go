package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// GeometricMean is (Π vᵢ)^(1/n).
var GeometricMean = WeightedGeometricMean(linear.One)

// WeightedGeometricMean returns (Π vᵢ^wᵢ)^(1/Σw) for a positive weight of each entry.
func WeightedGeometricMean(weights linear.Vec) *Reduction {
	return &Reduction{
		Header: Header{
			Name: "geo_mean", Doc: "(Π vᵢ)^(1/n); geo_mean(v, w) is (Π vᵢ^wᵢ)^(1/Σw), for constant weights w ≥ 0",
			Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
				// Σ wᵢ·s·log(tᵢ/s) ≥ 0
				logs := g.Entries()
				g.In(cone.Exponential(), logs, g.Spread(s), t)
				g.Below(nil, g.Total(weights, logs))
			},
			Facts: always(meanFacts()),
		},
		Weights: weights,
		Eval: func(call *ir.Gathering) {
			totals := call.Groups.Sum(weights.Expand(call.Arena.Floats(len(call.T)), 0), call.Arena)
			call.Value = geometricMeans(call, weights, totals)
			call.Groups.Runs(func(group, lo, hi int) {
				for i := lo; i < hi; i++ {
					call.Slope[i] = weights.At(i) * call.Value[group] / (totals[group] * call.T[i])
				}
			})
			completeMean(call, 1)
		},
	}
}

// geometricMeans corrects a first estimate by the logarithms relative to it, which are small
// whatever the units.
func geometricMeans(call *ir.Gathering, weights linear.Vec, totals []float64) []float64 {
	means, logs := call.Groups.Max(call.T, call.Arena), call.Arena.Floats(len(call.T))
	for range 2 {
		call.Groups.Runs(func(group, lo, hi int) {
			for i := lo; i < hi; i++ {
				ratio := call.T[i]
				if means[group] != 0 {
					ratio /= means[group]
				}
				logs[i] = weights.At(i) * kernel.Log(ratio)
			}
		})
		for group, sum := range call.Groups.Sum(logs, call.Arena) {
			if means[group] *= math.Exp(sum / totals[group]); means[group] < 0 {
				means[group] = math.NaN()
			}
		}
	}
	return means
}
