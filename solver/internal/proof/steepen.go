package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// A variable beside its kink has no slope to spare, and so is coupled. Steeper kinks give it some.
// With f ≥ Floor and a penalty P ≥ 0,
//
//	f + P − Floor ≥ (f + (1 + ε)·P − Floor)/(1 + ε),
//
// so a bound on the steeper problem gives one on F, at a loss of about ε·(f − Floor). For the
// lasso, this is the usual scaling of the residual into the dual's feasible set.

// Steepen returns an ε with which no variable beside a kink needs coupling, or else 0. It also
// reports whether rounding leaves room for one at a better point.
func (p *Prover) Steepen(at *model.Point, goal float64) (epsilon float64, within bool) {
	if p.Penalty == nil || p.Penalty.Norms != nil {
		return 0, false
	}
	most := min(goal/(at.Value+p.Penalty.Value(at.X)-p.Floor), 1)
	if !(most > 100*linear.Unit) {
		return 0, false
	}
	excess, noise, bare := 0.0, 0.0, false
	for j := range p.Penalty.Hinges {
		h, g, e := &p.Penalty.Hinges[j], at.Gradient[j], at.GradientError[j]
		bare = bare || h.Left == h.Right
		if over := e - g - h.Right; over > 0 && h.Right > 0 {
			excess, noise = max(excess, over/h.Right), max(noise, e/h.Right)
		}
		if over := e + g + h.Left; over > 0 && h.Left < 0 {
			excess, noise = max(excess, over/-h.Left), max(noise, e/-h.Left)
		}
	}
	switch within = 4*noise < most; {
	case excess == 0 || !(2*excess < most):
		return 0, within
	case bare: // the rest of the slack bears the push of the coupled variables
		return most, within
	}
	return 2*excess + 64*linear.Unit, within
}

func steepened(penalty *model.Penalty, epsilon float64) *model.Penalty {
	hinges := slices.Clone(penalty.Hinges)
	for j := range hinges {
		hinges[j].Left, hinges[j].Right = hinges[j].Left*(1+epsilon), hinges[j].Right*(1+epsilon)
	}
	return &model.Penalty{Hinges: hinges}
}

// unsteepened turns a bound on the steeper problem into one on F.
func (a *attempt) unsteepened(lower float64) float64 {
	if a.Steepening == 0 {
		return lower
	}
	height := max(lower-a.Floor, 0) / (1 + a.Steepening)
	return a.Floor + height - 16*linear.Unit*(height+math.Abs(a.Floor))
}
