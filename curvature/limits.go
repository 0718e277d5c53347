package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// limiter derives upper bounds, on demand, since each needs the norm of a matrix. For a
// vector v, Slope bounds the norm of its Jacobian, and the others bound Σ yᵢ·(…)ᵢ for |yᵢ| ≤ 1.
type limiter struct {
	*builder
	known map[*node]atom.Limits
}

func (l limiter) limits(n *node) atom.Limits {
	limits, ok := l.known[n]
	if !ok {
		limits = l.derive(n)
		l.known[n] = limits
	}
	return limits
}

func (l limiter) derive(n *node) atom.Limits {
	switch n.Op {
	case ir.Linear:
		return l.ofLinear(n)
	case ir.Curve, ir.Reduce, ir.RiskSum:
		return composed(n, l.limits(l.arg(n, 0)), l.arg(n, 0).IsAffine())
	case ir.Sum:
		return l.ofSum(n)
	case ir.Join:
		f, g := l.limits(l.arg(n, 0)), l.limits(l.arg(n, 1))
		return composed(n, atom.Limits{Slope: f.Slope + g.Slope, Smoothness: f.Smoothness + g.Smoothness}, false)
	case ir.Quadratic:
		root, _ := n.Root()
		return atom.Limits{Slope: atom.None, Smoothness: 2 * (1 + 1e-10) * form.SquaredNormBound(root), Bend: atom.None}
	case ir.Choice:
		limits := l.limits(l.arg(n, 0))
		limits.Smoothness = min(limits.Smoothness, l.smoothnessByRule(n))
		limits.Excess = limits.Smoothness
		return limits
	}
	return atom.Unlimited
}

func (l limiter) ofLinear(n *node) atom.Limits {
	var total atom.Limits
	if len(n.Map.Blocks) > 0 {
		total.Slope = math.Sqrt(form.SquaredNormBound(n.Map))
	}
	for _, term := range n.Terms {
		part, weight := l.limits(l.of(term.Node)), term.Weight.Magnitude(n.Split)
		copies := float64(n.Total() / term.Node.Total())
		total.Slope += weight * math.Sqrt(copies) * part.Slope
		total.Smoothness += weight * copies * part.Smoothness
		total.Excess += weight * copies * part.Excess
		total.Bend = times(weight*weight*copies, part.Bend) + times(n.Offset.Magnitude(n.Split), total.Smoothness)
	}
	if len(n.Terms) > 1 || len(n.Terms) == 1 && len(n.Map.Blocks) > 0 {
		total.Bend = atom.None
	}
	return total
}

// composed uses ∇²h(g) = h″·∇g∇gᵀ + h′·∇²g. Since C ⪰ 0, a smoothness constant is an L_C too.
func composed(n *node, g atom.Limits, affine bool) atom.Limits {
	h, stretch := n.facts.Limits, g.Slope*g.Slope
	if affine {
		return atom.Limits{
			Slope: times(h.Slope, g.Slope), Smoothness: times(h.Smoothness, stretch),
			Excess: times(h.Excess, stretch), Bend: times(h.Bend, stretch),
		}
	}
	inner := times(h.Slope, g.Smoothness)
	if n.facts.Second != 0 {
		inner = n.facts.Second * g.Bend // for a square, h′·∇²g = 2g·∇²g
	}
	smoothness := times(h.Smoothness, stretch) + inner
	return atom.Limits{Slope: times(h.Slope, g.Slope), Smoothness: smoothness, Excess: smoothness, Bend: atom.None}
}

func (l limiter) ofSum(n *node) atom.Limits {
	part, weight := l.arg(n, 0), n.Weights.Magnitude(n.rowExtent().Split)
	limits := l.limits(part)
	slope := weight * math.Sqrt(float64(part.Total())) * limits.Slope
	if !n.Weights.IsUniform() && part.Op == ir.Curve && l.arg(part, 0).IsAffine() && n.class != unknown {
		weighted := l.arg(part, 0).Map.Scaled(mapped(n.Weights, math.Sqrt), nil)
		limits, weight = composed(part, atom.Limits{Slope: math.Sqrt(form.SquaredNormBound(weighted))}, true), 1+4*linear.Unit
	}
	return atom.Limits{Slope: slope, Smoothness: weight * limits.Smoothness, Excess: weight * limits.Excess, Bend: atom.None}
}
