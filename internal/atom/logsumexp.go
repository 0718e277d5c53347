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
			Convex: true, Monotone: Increasing, Range: Reals, Strict: true,
			Limits: Limits{Slope: 1, Smoothness: 0.5, Excess: 0.5, Bend: None},
		}),
	},
	Eval: func(call *ir.Gathering) {
		top := greatest(call, []float64{1})
		for i, t := range call.T {
			call.Slope[i] = t - top
		}
		kernel.Exp(call.Slope, call.Slope)
		total := call.Split.SumOf(linear.PreciseSum(call.Slope))
		call.Value, call.Coupling = top+math.Log(total), -1
		linear.Uniform(1/total).Multiply(call.Slope, call.Slope, 0)
		copy(call.Second, call.Slope)
		clear(call.Curvature)
	},
}
