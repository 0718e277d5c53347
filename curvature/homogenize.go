package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// timesQuotients returns u∘v if v is a function f(t/s), u is a multiple of an affine s ≥ 0, and the
// perspective s·f(t/s) is convex or concave. Otherwise it returns nil.
func (b *builder) timesQuotients(u, v *node) *node {
	if !u.IsAffine() || len(v.Map.Blocks) > 0 {
		return nil
	}
	s, weight := b.divisorIn(v, u)
	if s == nil {
		return nil
	}
	result := homogenizer{b, map[[2]*node]*node{}}.times(s, v)
	if result == nil || result.class == unknown {
		return nil
	}
	return b.scaled(weight, result)
}

// divisorIn finds an s ≥ 0 with u = weight∘s. It prefers one that v divides by, since the weight may
// have zeros. In a reduction by group, v holds only copies of s.
func (b *builder) divisorIn(v, u *node) (s *node, weight linear.Vec) {
	var candidates []*node
	for _, n := range b.reachable(v) {
		if n.isReciprocal() || n.Op == ir.Perspective {
			candidates = append(candidates, b.arg(n, len(n.Args)-1))
		}
	}
	if candidates == nil {
		return nil, weight
	}
	for _, s := range append(candidates, u, b.scaled(linear.Uniform(-1), u)) {
		if s.span.Lo < 0 || s.Extent != linear.Single && s.Extent != u.Extent {
			continue
		}
		if weight, ok := b.ratioOf(u, s); ok {
			return s, weight
		}
	}
	return nil, weight
}

func (n *node) isReciprocal() bool { return n.curve == atom.Power && n.ranges[0] == point(-1) }

// ratioOf returns u/v if that is constant. Either may be a scalar.
func (b *builder) ratioOf(u, v *node) (ratio linear.Vec, ok bool) {
	extent := wider(u.Extent, v.Extent)
	if v.Extent != linear.Single && v.Extent != extent {
		return ratio, false
	}
	ratio, rest, ok := proportion(b.widened(v, extent), b.widened(u, extent))
	return ratio, ok && rest.IsZero()
}

// homogenizer moves a factor s ≥ 0 down an expression, by s·h(g) = s·h((s·g)/s), until it cancels
// the divisors. Each step is an identity, and the usual rules then judge the result.
type homogenizer struct {
	*builder
	known map[[2]*node]*node
}

// times returns s∘n, or nil if the factor does not cancel. s is a scalar or has the extent of n.
func (h homogenizer) times(s, n *node) *node {
	key := [2]*node{s, n}
	if _, known := h.known[key]; !known {
		h.known[key] = h.multiply(s, n)
	}
	return h.known[key]
}

func (h homogenizer) multiply(s, n *node) *node {
	if s.Extent != linear.Single && s.Extent != n.Extent {
		return nil
	}
	switch n.Op {
	case ir.Linear:
		return h.ofLinear(s, n)
	case ir.Product:
		return h.ofProduct(s, n)
	case ir.Choice:
		return h.times(s, h.arg(n, 0))
	case ir.Curve:
		return h.ofCurve(s, n)
	case ir.Sum, ir.Reduce:
		return h.ofReduction(s, n)
	case ir.Join, ir.Perspective, ir.PowerProduct:
		return h.ofPair(s, n)
	}
	return nil
}

func (h homogenizer) ofLinear(s, n *node) *node {
	if len(n.Map.Blocks) > 0 {
		return nil
	}
	result := h.newSum(n.Extent).add(n.Offset, s)
	for _, term := range n.Terms {
		part := h.times(s, h.of(term.Node))
		if part == nil {
			return nil
		}
		result.add(term.Weight, part)
	}
	return result.node()
}

// ofProduct cancels s in one of the two factors.
func (h homogenizer) ofProduct(s, n *node) *node {
	for k := 0; k < 2 && n.Degree == 0; k++ {
		if factor := h.times(s, h.arg(n, k)); factor != nil && factor.isConstant() {
			return h.scaled(factor.Offset, h.arg(n, 1-k))
		}
	}
	return nil
}

func (h homogenizer) ofCurve(s, n *node) *node {
	g := h.arg(n, 0)
	if n.isReciprocal() {
		if ratio, ok := h.ratioOf(s, g); ok {
			return h.constant(ratio, n.Extent)
		}
	}
	if n.curve == atom.Log {
		return h.ofLogarithm(s, g)
	}
	a := h.times(s, g)
	switch {
	case a == nil || n.Epigraph == nil:
		return nil
	case a.isConstant() && (n.facts.Support || n.facts.Positive && bounds(a.Offset, a.Extent).Lo <= 0):
		return nil
	case n.facts.Support:
		return h.curve(n.curve, a, n.Parameters...)
	case n.curve == atom.Power && n.facts.Concave && a.class.is(concave):
		return h.powerProduct(a, h.widened(s, n.Extent), n.ranges[0].Lo)
	case n.curve == atom.Power && n.facts.Concave:
		return h.ofRoot(s, n)
	case n.curve == atom.Square || n.curve == atom.Entropy || n.curve.Asymptotes != nil:
		return h.perspective(n.curve, a, s, n.Parameters...)
	}
	return nil
}

// ofLogarithm returns s·log g. The logarithm of a quotient may have been taken apart, so that the
// terms s·log s cancel only in the sum.
func (h homogenizer) ofLogarithm(s, g *node) *node {
	a := h.times(s, g)
	switch {
	case a == nil: // s·log g = s·log(g/s) + s·log s
		return h.newSum(g.Extent).add(linear.One, h.perspective(atom.Entropy, s, g)).add(linear.Uniform(-1), h.curve(atom.Entropy, s)).node()
	case !a.isConstant():
		return h.perspective(atom.Entropy, s, a)
	case bounds(a.Offset, a.Extent).Lo > 0:
		return h.newSum(g.Extent).add(mapped(a.Offset, math.Log), s).add(linear.One, h.curve(atom.Entropy, s)).node()
	}
	return nil
}

// ofRoot uses s·√(c + q) = √(c·s² + s²·q), which is a norm if q is a sum of squares of quotients.
func (h homogenizer) ofRoot(s, n *node) *node {
	g := h.arg(n, 0)
	once := h.times(s, h.withoutOffset(g))
	if once == nil || n.ranges[0] != point(0.5) {
		return nil
	}
	twice := h.times(s, once)
	if twice == nil {
		return nil
	}
	return h.power(h.newSum(n.Extent).add(g.Offset, h.power(s, 2)).add(linear.One, twice).node(), 0.5)
}

func (h homogenizer) ofReduction(s, n *node) *node {
	a := h.times(h.spread(s, n.Groups), h.arg(n, 0))
	switch {
	case a == nil:
		return nil
	case n.Op == ir.Sum:
		return h.totalBy(n.Groups, n.Weights, a)
	case n.reduction == atom.LogSumExp:
		return h.softMaximum(n.Groups, a, s)
	case a.isConstant():
		return nil
	case n.reduction == atom.NormPower:
		return h.perspective(atom.AbsPower, h.normPower(n.Groups, a, n.ranges[0].Lo, 1), s, n.Parameters[1])
	case n.facts.Support || n.facts.Homogeneous:
		return h.reduced(n.reduction, n.Groups, a, n.scalarParameters()...)
	}
	return nil
}

// ofPair takes the functions of two arguments, which are all homogeneous but log(eᵃ + eᵇ).
func (h homogenizer) ofPair(s, n *node) *node {
	curve, _ := n.Curve.(*atom.Curve)
	if n.Op == ir.Perspective && curve == atom.Square {
		if ratio, ok := h.ratioOf(s, h.arg(n, 1)); ok {
			return h.scaled(ratio, h.power(h.arg(n, 0), 2))
		}
	}
	args := []*node{h.times(s, h.arg(n, 0)), h.times(s, h.arg(n, 1))}
	if slices.ContainsFunc(args, func(arg *node) bool { return arg == nil || arg.class == unknown }) {
		return nil
	}
	first, second := args[0], args[1]
	switch {
	case n.Op == ir.Join && curve == atom.Pos:
		return h.maximum(first, second)
	case n.Op == ir.Join:
		excess := h.perspective(atom.Logistic, h.difference(first, second), s)
		return h.newSum(n.Extent).add(linear.One, second).add(linear.One, excess).node()
	case n.Op == ir.PowerProduct && first.class.is(concave) && second.class.is(concave):
		return h.powerProduct(first, second, n.ranges[0].Lo)
	case n.Op == ir.Perspective && n.Asymptotes == nil:
		return h.perspective(curve, first, second)
	}
	return nil
}
