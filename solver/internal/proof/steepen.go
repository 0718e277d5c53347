package proof

import (
	"math"
	"slices"
	"sync"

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
	const margin = 1.25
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
		if over := e - g - h.Right; over > 0 && h.Right > 0 && h.Kink < h.Upper {
			excess, noise = max(excess, over/h.Right), max(noise, e/h.Right)
		}
		if over := e + g + h.Left; over > 0 && h.Left < 0 && h.Kink > h.Lower {
			excess, noise = max(excess, over/-h.Left), max(noise, e/-h.Left)
		}
	}
	switch within = 2*margin*noise < most; {
	case excess == 0 || !(margin*excess < most):
		return 0, within
	case bare: // the rest of the slack bears the push of the coupled variables
		return min(max(most/2, 2*excess), most), within
	}
	return margin*excess + 64*linear.Unit, within
}

// spentPenalties spares a path a fresh copy of all hinges for each of its proofs.
var spentPenalties = sync.Pool{New: func() any { return new(model.Penalty) }}

// steepened returns a penalty to put in spentPenalties after use.
func steepened(penalty *model.Penalty, epsilon float64) *model.Penalty {
	steeper := spentPenalties.Get().(*model.Penalty)
	steeper.Hinges = slices.Grow(steeper.Hinges[:0], len(penalty.Hinges))
	for _, h := range penalty.Hinges {
		h.Left, h.Right = h.Left*(1+epsilon), h.Right*(1+epsilon)
		steeper.Hinges = append(steeper.Hinges, h)
	}
	return steeper
}

// unsteepened turns a bound on the steeper problem into one on F.
func (a *attempt) unsteepened(lower float64) float64 {
	if a.Steepening == 0 {
		return lower
	}
	height := max(lower-a.Floor, 0) / (1 + a.Steepening)
	return a.Floor + height - 16*linear.Unit*(height+math.Abs(a.Floor))
}
