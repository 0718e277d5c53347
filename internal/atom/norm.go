package atom

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Norm is ‖v‖ₚ.
var Norm = &Reduction{
	Header: Header{
		Name: "norm", Doc: "‖v‖ₚ for p ≥ 1 or inf; of a constant matrix, with p = 2, the largest singular value. Of an affine matrix, " +
			`norm(W, "spectral") is that, and norm(W, "nuclear") the sum of all`,
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			normBelow(g, t, p[0].Scale, s)
		},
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
			largestMagnitude(call)
		} else {
			normPower(call, p, 1)
		}
	},
}

// NormPower is ‖v‖ₚ^q for 2 ≤ p < ∞ and q > 1. For q ≥ 2 it has C = q·‖v‖^(q−p)·diag|v|ᵖ⁻².
var NormPower = &Reduction{
	Header: Header{
		Name: "norm(v, p)^q", Doc: "a power of a norm",
		Epigraph: func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
			norm := g.Values()
			normBelow(g, t, p[0].Scale, norm)
			powerBelow(g, norm, p[1].Scale, s)
		},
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

// normBelow requires ‖t‖ₚ ≤ s, which is Σ|tᵢ|ᵖ/sᵖ⁻¹ ≤ s.
func normBelow(g ir.Graph, t ir.Expression, p float64, s ir.Expression) {
	switch {
	case p == 2:
		g.Norm(s, t)
	case math.IsInf(p, 1):
		g.Below(t, g.Spread(s))
		g.Below(t.Scaled(-1), g.Spread(s))
	default:
		shares := g.Entries()
		g.In(cone.Power(1/p), shares, g.Spread(s), t)
		g.Below(g.Total(linear.One, shares), s)
	}
}

// normPower evaluates N^q for N = ‖r‖ₚ and rᵢ = √(vᵢ² + μ²), scaled against overflow. With
// μ > 0 it takes away the value at v = 0. At N = 0 the slope is 0, and for a square, which has no
// one Hessian there, 2·I stands in.
func normPower(call *ir.Gathering, p, q float64) {
	r, groups := radii(call), call.Groups
	norms := groups.Max(r, call.Arena)
	groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi && norms[group] > 0; i++ {
			call.Slope[i] = power(r[i]/norms[group], p)
		}
	})
	for group, sum := range groups.Sum(call.Slope, call.Arena) {
		norms[group] = max(norms[group], 0) * power(sum, 1/p) // a group may be empty
		call.Value[group] = power(norms[group], q)
	}
	groups.Runs(func(group, lo, hi int) {
		norm := norms[group]
		outer := q * power(norm, q-2)
		for i := lo; i < hi; i++ {
			weight, lean := 0.0, 0.0
			if norm > 0 && (r[i] > 0 || p == 2) {
				weight = outer * power(r[i]/norm, p-2)
			}
			if r[i] > 0 {
				lean = call.T[i] / r[i]
			}
			call.Slope[i], call.Second[i], call.Curvature[i] = weight*call.T[i], weight*(1+(p-2)*lean*lean), weight
			if norm == 0 && q == 2 {
				call.Second[i] = 2
			}
		}
	})
	if call.Mu > 0 && q == 1 {
		shrinkNorm(call, p)
		return
	}
	couple(call, func(group int) float64 { return (1 - p/q) / call.Value[group] })
	if call.Mu > 0 {
		for group, count := range sizes(call) {
			call.Value[group] -= power(call.Mu*power(count, 1/p), q)
		}
	}
}

// shrinkNorm turns N into φ(N) − φ(N at 0), for φ(N) = N − μ·log(N + μ). The slopes then lie
// inside the unit ball of the dual norm, by 1 − φ′.
func shrinkNorm(call *ir.Gathering, p float64) {
	mu, counts := call.Mu, sizes(call)
	call.Room = call.Arena.Floats(len(call.T))
	call.Groups.Runs(func(group, lo, hi int) {
		const rounding = 0x1p-46 // of the slopes' dual norm, with pow good to a few units
		norm := call.Value[group]
		room := max(mu/(norm+mu)-p*rounding, 0) / power(counts[group], max(0.5-1/p, 0))
		for i := lo; i < hi; i++ {
			call.Slope[i] *= norm / (norm + mu)
			call.Second[i] *= norm / (norm + mu)
			call.Room[i] = room
		}
	})
	couple(call, func(group int) float64 {
		norm := call.Value[group]
		return ((1-p)*(norm+mu) + mu) / (norm * norm)
	})
	for group, norm := range call.Value {
		least := mu * power(counts[group], 1/p)
		call.Value[group] = norm - least - mu*math.Log((norm+mu)/(least+mu))
	}
}
