package atom

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Norm is ‖v‖ₚ.
var Norm = &Reduction{
	Header: Header{
		Name: "norm", Doc: "‖v‖ₚ for p ≥ 1 or inf; of a constant matrix, with p = 2, the largest singular value",
		Parameters: []Parameter{{Name: "p", Allowed: Interval{1, None}, Default: 2}},
		Facts: func(p []Interval) Facts {
			facts := Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Absolute: true,
				Rough: true, Support: true, Flat: math.IsInf(p[0].Lo, 1), Limits: Unlimited,
			}
			if p[0].Lo >= 2 {
				facts.Limits.Slope = 1
			}
			return facts
		},
	},
	Eval: func(call *ir.Gathering) {
		if p := call.Parameters[0]; math.IsInf(p, 1) {
			largest(call, true)
		} else {
			normPower(call, p, 1)
		}
	},
}

// NormPower is ‖v‖ₚ^q for 2 ≤ p < ∞ and q > 1. For q ≥ 2 it has C = q·‖v‖^(q−p)·diag|v|ᵖ⁻².
var NormPower = &Reduction{
	Header: Header{
		Name: "norm(v, p)^q", Doc: "a power of a norm",
		Parameters: []Parameter{{Name: "p", Allowed: Interval{2, math.MaxFloat64}}, {Name: "q", Allowed: Interval{1, None}, Above: true}},
		Facts: func(parameters []Interval) Facts {
			p, q := parameters[0].Lo, parameters[1].Lo
			facts := Facts{
				Convex: true, Monotone: Valley, Even: true, Range: Nonnegative, Degree: q,
				Curved: q >= 2, Rough: q < 2, Limits: Unlimited,
			}
			if q == 2 {
				facts.Limits.Smoothness, facts.Limits.Excess = 2*(p-1), 2*(p-1)
			}
			return facts
		},
		Symbol: func(t string, parameters []Interval) (float64, string) {
			p, q := parameters[0].Lo, parameters[1].Lo
			if p == 2 {
				return q, raised("‖"+t+"‖", q-2)
			}
			return q, fmt.Sprintf("%s·%s", raised("|"+t+"|", p-2), raised("‖"+t+"‖ₚ", q-p))
		},
	},
	Eval: func(call *ir.Gathering) { normPower(call, call.Parameters[0], call.Parameters[1]) },
}

// normPower evaluates N^q for N = ‖r‖ₚ and rᵢ = √(vᵢ² + μ²), scaled against overflow.
func normPower(call *ir.Gathering, p, q float64) {
	radii, terms, top := call.Second, call.Slope, 0.0
	for i, t := range call.T {
		if radii[i] = math.Abs(t); call.Mu > 0 {
			radii[i] = math.Hypot(t, call.Mu)
		}
		top = max(top, radii[i])
	}
	if top = call.Split.MaxOf(top); top == 0 {
		atOrigin(call, q)
		return
	}
	for i, r := range radii {
		terms[i] = power(r/top, p)
	}
	norm := top * power(call.Split.SumOf(linear.PreciseSum(terms)), 1/p)
	call.Value = power(norm, q)
	call.Coupling = (1 - p/q) / call.Value
	outer := q * power(norm, q-2)
	for i, t := range call.T {
		r, weight, lean := radii[i], 0.0, 0.0
		if r > 0 || p == 2 {
			weight = outer * power(r/norm, p-2)
		}
		if r > 0 {
			lean = t / r
		}
		call.Slope[i], call.Second[i], call.Curvature[i] = weight*t, weight*(1+(p-2)*lean*lean), weight
	}
}

// atOrigin takes the subgradient 0. A square has no one Hessian there, and 2·I stands in.
func atOrigin(call *ir.Gathering, q float64) {
	call.Value, call.Coupling = 0, 0
	clear(call.Slope)
	clear(call.Second)
	clear(call.Curvature)
	if q == 2 {
		linear.Uniform(2).Expand(call.Second, 0)
	}
}
