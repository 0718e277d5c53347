package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// HarmonicMean is n/Σ(1/vᵢ).
var HarmonicMean = &Reduction{
	Header: Header{
		Name: "harmonic_mean", Doc: "n/Σ(1/vᵢ), and 0 if an entry is",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			// Σ (s²/tᵢ − s) ≤ 0
			excess, mean := g.Entries(), g.Spread(s)
			g.In(cone.Power(0.5), mean.Plus(excess), t, mean)
			g.Below(g.Total(linear.One, excess), nil)
		},
		Facts: always(meanFacts()),
	},
	Eval: harmonicMean,
}

// harmonicMean works with the ratios q = min(v)/v, which cannot overflow. The slopes are n·(q/Σq)².
func harmonicMean(call *ir.Gathering) {
	ratios := linear.Of(call.T).Scaled(-1).Expand(call.Arena.Floats(len(call.T)), 0)
	least, counts := call.Groups.Max(ratios, call.Arena), sizes(call)
	for group := range least {
		least[group] = 0 - least[group]
	}
	call.Groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			ratios[i] = 1
			if call.T[i] != least[group] {
				ratios[i] = least[group] / call.T[i]
			}
		}
	})
	totals := call.Groups.Sum(ratios, call.Arena)
	for group, total := range totals {
		call.Value[group] = counts[group] * least[group] / total
		if least[group] < 0 {
			call.Value[group] = math.NaN()
		}
	}
	call.Groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			share := ratios[i] / totals[group]
			call.Slope[i] = counts[group] * share * share
		}
	})
	completeMean(call, 2)
	for i, t := range call.T {
		if t == 0 { // the slopes are bounded, and still give a tangent
			call.Second[i] = 0
		}
	}
}
