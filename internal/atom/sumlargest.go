package atom

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// SumLargest is the sum of the k largest entries, which must lie in one process. It has no
// smoothing, since linear rows always describe it.
var SumLargest = &Reduction{
	Header: Header{
		Name: "sum_largest", Doc: "the sum of the k largest entries, for a whole number k",
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			// The sum is the least of k·τ + Σ pos(t − τ).
			level, excess := g.Values(), g.Entries()
			g.Below(nil, excess)
			g.Below(t, g.Spread(level).Plus(excess))
			g.Below(level.Times(p[0]).Plus(g.Total(linear.One, excess)), s)
		},
		Parameters: []Parameter{{Name: "k", Allowed: Interval{1, None}}},
		Facts: func(p []Interval) Facts {
			return Facts{
				Convex: true, Monotone: Increasing, Range: Reals, Flat: true, Rough: true, Support: true, Ranks: true,
				Limits: Limits{Slope: p[0].Hi, Smoothness: None, Excess: None, Bend: None},
			}
		},
	},
	Eval: func(call *ir.Gathering) {
		starts, members := call.Groups.Members()
		chosen := call.Arena.Zeros(len(call.T))
		for group := range call.Value {
			ranked := members[starts[group]:starts[group+1]]
			slices.SortStableFunc(ranked, func(i, j int32) int { return cmp.Compare(call.T[j], call.T[i]) })
			for rank, i := range ranked {
				if rank < int(call.Parameters[0]) {
					call.Slope[i], chosen[i] = 1, call.T[i]
				} else if math.IsNaN(call.T[i]) { // outside a domain, and sorted last
					chosen[i] = call.T[i]
				}
			}
		}
		call.Value = call.Groups.Sum(chosen, call.Arena)
	},
}
