package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// LogSumExp is log Σ exp(vᵢ). With the shares p = softmax(v), its Hessian is diag(p) − ppᵀ.
var LogSumExp = &Reduction{
	Header: Header{
		Name: "log_sum_exp", Doc: "log Σ exp(vᵢ), without overflow",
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
		for i := lo; i < hi; i++ {
			call.Slope[i] = (call.T[i] - tops[group]) / m
		}
	})
	kernel.Exp(call.Slope, call.Slope)
	totals := call.Groups.Sum(call.Slope, call.Arena)
	for group, total := range totals {
		call.Value[group], call.Rest[group] = tops[group]+m*math.Log(total), 0
	}
	call.Groups.Runs(func(group, lo, hi int) {
		linear.Uniform(1/totals[group]).Multiply(call.Slope[lo:hi], call.Slope[lo:hi], 0)
	})
	linear.Uniform(1/m).Multiply(call.Second, call.Slope, 0)
}
