package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// logarithm rewrites log(u), or returns nil.
func (b *builder) logarithm(u *node) *node {
	if len(u.Terms) == 1 && len(u.Map.Blocks) == 0 && u.Terms[0].Node.Extent == u.Extent {
		if n := b.logOfFactors(u.Terms[0].Weight, b.of(u.Terms[0].Node), u.Offset); n != nil {
			return n
		}
	}
	if n := b.logOfExponentials(u); n != nil {
		return n
	}
	return b.logOfDifference(u)
}

// logOfFactors takes log(w∘n + c) apart where n is a power or a product with a factor that is
// never negative. That is how the log of a sigmoid, and of its complement, become `logistic`.
func (b *builder) logOfFactors(w linear.Vec, n *node, c linear.Vec) *node {
	if n.Op == ir.PowerProduct && c.IsZero() && bounds(w, n.Extent).Lo > 0 {
		return b.logOfPowerProduct(mapped(w, math.Log), n)
	}
	if n.curve != atom.Power && n.Op != ir.Product {
		return nil
	}
	log, g, sum := func(u *node) *node { return b.curve(atom.Log, u) }, b.arg(n, 0), b.newSum(n.Extent)
	switch positive := c.IsZero() && bounds(w, n.Extent).Lo > 0; {
	case positive && n.Op == ir.Product && !isEven(n.Degree):
		return sum.add(linear.Uniform(n.Degree), log(g)).shift(mapped(w, math.Log)).node()
	case positive && n.Op == ir.Product && n.Degree == 0 && max(g.span.Lo, b.arg(n, 1).span.Lo) >= 0:
		return sum.add(linear.One, log(g)).add(linear.One, log(b.arg(n, 1))).shift(mapped(w, math.Log)).node()
	case g.span.Lo < 0:
	case positive && n.Op == ir.Curve:
		return sum.add(n.Parameters[0], log(g)).shift(mapped(w, math.Log)).node()
	case n.Op == ir.Curve && n.ranges[0] == point(-1) && !g.IsAffine():
		// w/g + c = (w + c·g)/g
		if above := b.shifted(b.scaled(c, g), w); above.Offset.IsZero() && above.span.Lo >= 0 {
			return sum.add(linear.One, log(above)).add(linear.Uniform(-1), log(g)).node()
		}
	case n.Op == ir.Product:
		// c − c·σ(t) = c·σ(−t)
		if scale, t := b.sigmoid(b.scaled(w.Scaled(-1), n)); t != nil && nearlyEqual(scale, c, n.Extent) {
			return sum.add(linear.Uniform(-1), b.curve(atom.Logistic, t)).shift(mapped(c, math.Log)).node()
		}
	}
	return nil
}

// logOfExponentials rewrites the log of a positive sum of exponentials and a constant.
func (b *builder) logOfExponentials(u *node) *node {
	offset := bounds(u.Offset, u.Extent)
	if u.IsAffine() || len(u.Map.Blocks) > 0 || offset.Lo <= 0 && offset != point(0) {
		return nil
	}
	var result *node
	for _, term := range u.Terms {
		exponent := b.exponentOf(b.of(term.Node))
		if exponent == nil || bounds(term.Weight, u.Extent).Lo <= 0 {
			return nil
		}
		if exponent = b.shifted(b.widened(exponent, u.Extent), mapped(term.Weight, math.Log)); result == nil {
			result = exponent
		} else {
			result = b.joined(atom.Logistic, result, exponent)
		}
	}
	if offset.Lo > 0 {
		level := mapped(u.Offset, math.Log)
		return b.shifted(b.curve(atom.Logistic, b.shifted(result, level.Scaled(-1))), level)
	}
	return result
}

// exponentOf returns log(n) for an exponential or a positive sum of them, or else nil.
func (b *builder) exponentOf(n *node) *node {
	switch {
	case n.Op == ir.Curve && n.curve == atom.Exp:
		return b.arg(n, 0)
	case n.Op == ir.Sum && b.arg(n, 0).curve == atom.Exp && bounds(n.Weights, n.rowExtent()).Lo > 0:
		return b.reduced(atom.LogSumExp, n.Groups, b.shifted(b.arg(b.arg(n, 0), 0), mapped(n.Weights, math.Log)))
	}
	return nil
}
