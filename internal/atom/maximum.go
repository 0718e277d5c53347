package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Maximum is the largest entry of a vector.
var Maximum = &Reduction{
	Header: Header{
		Name: "max", Doc: "the largest entry",
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Reals, Rectifies: true, Flat: true, Rough: true, Support: true,
			Limits: Limits{Slope: 1, Smoothness: None, Excess: None, Bend: None},
		}),
	},
	Eval: func(call *ir.Gathering) { largest(call, call.Mu, false) },
}

// LogSumExp is log Σ exp(vᵢ).
var LogSumExp = &Reduction{
	Header: Header{
		Name: "log_sum_exp", Doc: "log Σ exp(vᵢ), without overflow",
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Reals, Strict: true,
			Limits: Limits{Slope: 1, Smoothness: 0.5, Excess: 0.5, Bend: None},
		}),
	},
	Eval: func(call *ir.Gathering) { largest(call, 1, false) },
}

// largest evaluates μ·log Σ exp(vᵢ/μ), over both v and −v if mirrored. For μ = 0 that is the
// maximum, and the slope is shared among the entries that reach it.
func largest(call *ir.Gathering, mu float64, mirrored bool) {
	top := math.Inf(-1)
	for _, t := range call.T {
		if top = max(top, t); mirrored {
			top = max(top, -t)
		}
	}
	top = call.Split.MaxOf(top)
	share := func(t float64) float64 {
		if t == top {
			return 1
		}
		return math.Exp((t - top) / mu)
	}
	for i, t := range call.T {
		up, down := share(t), 0.0
		if mirrored {
			down = share(-t)
		}
		call.Slope[i], call.Second[i] = up-down, up+down
	}
	total := call.Split.SumOf(linear.PreciseSum(call.Second))
	call.Value, call.Coupling = top+mu*math.Log(total), 0
	linear.Uniform(1/total).Multiply(call.Slope, call.Slope, 0)
	clear(call.Curvature)
	if mu == 0 {
		clear(call.Second)
		return
	}
	call.Coupling = -1 / mu
	linear.Uniform(1/(total*mu)).Multiply(call.Second, call.Second, 0)
}
