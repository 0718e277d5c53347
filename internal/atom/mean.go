package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
)

func meanFacts() Facts {
	return Facts{Concave: true, Monotone: Increasing, Range: Nonnegative, Positive: true, Homogeneous: true, Rough: true, Limits: Unlimited}
}

// completeMean finishes a call that holds the values m and the slopes of a mean whose Hessian is
// bend·(slope·slopeᵀ/m − diag(slope/t)). Its smoothing m + μ·log(1 + m/μ) raises every slope by the
// share μ/(m + μ), which is its room: any larger slopes than m's give a linear bound on it.
func completeMean(call *ir.Gathering, bend float64) {
	const rounding = 0x1p-44 // of the slopes, for logarithms that average up to 100 in size
	slacks := call.Arena.Zeros(len(call.Value))
	for group, m := range call.Value {
		call.Rest[group] = 0
		if call.Mu > 0 {
			slack := call.Mu / (m + call.Mu)
			slacks[group], call.Value[group], call.Rest[group] = slack, m+call.Mu*math.Log1p(m/call.Mu), slack*(1-slack)/(1+slack)/bend
		}
	}
	call.Room = call.Arena.Zeros(len(call.T))
	call.Groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			call.Room[i] = max(slacks[group]-rounding, 0) * call.Slope[i]
			call.Slope[i] *= 1 + slacks[group]
			call.Second[i] = -bend * call.Slope[i] / call.T[i]
		}
	})
}
