package atom

import (
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// LogSumExp is log Σ exp(vᵢ). With the shares p = softmax(v), its Hessian is diag(p) − ppᵀ.
var LogSumExp = &Reduction{
	Header: Header{
		Name: "log_sum_exp", Doc: "log Σ exp(vᵢ), without overflow",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			shares := g.Entries()
			g.In(cone.Exponential(), t.Minus(g.Spread(s)), g.Spread(g.One()), shares)
			g.Below(g.Total(linear.One, shares), g.One())
		},
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Reals, Strict: true, Translates: true,
			Limits: Limits{Slope: 1, Smoothness: 0.5, Excess: 0.5, Bend: None},
		}),
	},
	Eval: func(call *ir.Gathering) {
		softMaximum(call, 1)
		// The cost of other shares p + δ is their divergence from p, which is at most Σδ²/p.
		call.Room, call.Shares = call.Slope, true
	},
}

// softMaximum evaluates m·log Σ exp(vᵢ/m).
func softMaximum(call *ir.Gathering, m float64) {
	tops := call.Groups.Max(call.T, call.Arena)
	call.Groups.Runs(func(group, lo, hi int) {
		shares, top := call.Slope[lo:hi], tops[group]
		for i, t := range call.T[lo:hi] {
			shares[i] = t - top
		}
	})
	for i := 0; m != 1 && i < len(call.Slope); i++ {
		call.Slope[i] /= m
	}
	kernel.Exp(call.Slope, call.Slope)
	totals := call.Groups.Sum(call.Slope, call.Arena)
	for group, total := range totals {
		call.Value[group] = total - 1 // exact, since the top adds 1
	}
	kernel.Log1p(call.Value, call.Value)
	for group, top := range tops {
		call.Value[group], call.Rest[group] = top+m*call.Value[group], 0
	}
	call.Groups.Runs(func(group, lo, hi int) {
		shares, inverse := call.Slope[lo:hi], 1/totals[group]
		for i := range shares {
			shares[i] *= inverse
		}
	})
	kernel.Axpy(1/m, call.Slope, call.Second)
}
