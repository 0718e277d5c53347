package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// exponentiated translates base^exponent, of which the checker has let one be constant.
func (b *builder) exponentiated(t *tree.Node) *node {
	base, exponent := t.Args[0], t.Args[1]
	if exponent.IsConstant() {
		return b.power(b.value(base), finite(exponent).Scale)
	}
	return b.curve(atom.Exp, b.scaled(mapped(finite(base), math.Log), b.widened(b.value(exponent), b.extentOf(t))))
}

func isInteger(p float64) bool { return p == math.Trunc(p) }

func isEven(p float64) bool { return isInteger(p / 2) }

func raisedTo(p float64) func(float64) float64 {
	return func(value float64) float64 { return math.Pow(value, p) }
}

// power returns uᵖ.
func (b *builder) power(u *node, p float64) *node {
	switch p {
	case 0:
		return b.constant(linear.One, u.Extent)
	case 1:
		return u
	}
	if w, inner, ok := b.only(u); ok && (bounds(w, u.Extent).Lo > 0 || p > 0 && (isEven(p) || bounds(w, u.Extent).Lo == 0)) {
		if merged := b.mergedPower(inner, p); merged != nil {
			return b.scaled(mapped(w, raisedTo(p)), merged)
		}
	}
	if n := b.powerOfProduct(u, p); n != nil {
		return n
	}
	switch {
	case p > 1 && (isEven(p) || u.span.Lo >= 0):
		return b.absPower(u, p)
	case isInteger(p) && u.span.Hi <= 0 && u.span.Lo < 0:
		return b.scaled(linear.Uniform(math.Pow(-1, p)), b.power(b.scaled(linear.Uniform(-1), u), p))
	case isInteger(p) && u.span.Lo < 0:
		return b.signedPower(u, p)
	case p > 0 && p < 1 && u.class == convex && (u.degree*p > 1 || nearly(u.degree*p, 1)):
		return b.root(u, p)
	}
	return b.applied(atom.Power, u, linear.Uniform(p))
}

// absPower returns |u|ᵖ for p ≥ 1.
func (b *builder) absPower(u *node, p float64) *node {
	switch {
	case nearly(p, 1):
		return b.curve(atom.Abs, u)
	case p == 2:
		return b.applied(atom.Square, u)
	}
	return b.applied(atom.AbsPower, u, linear.Uniform(p))
}

// exponent returns q if the node is |v|^q, and otherwise 0.
func (n *node) exponent() float64 {
	switch {
	case n.Op != ir.Curve:
	case n.curve == atom.Abs:
		return 1
	case n.curve == atom.Square:
		return 2
	case n.curve == atom.AbsPower:
		return n.ranges[0].Lo
	}
	return 0
}

func atLeastOne(p float64) bool { return p > 1 || nearly(p, 1) }

// mergedPower returns nᵖ as one atom, or nil. The node is never negative where it succeeds.
func (b *builder) mergedPower(n *node, p float64) *node {
	if n.Op != ir.Curve && n.Op != ir.Reduce && n.Op != ir.Sum {
		return nil
	}
	v := b.arg(n, 0)
	switch {
	case atLeastOne(n.exponent() * p):
		return b.absPower(v, n.exponent()*p)
	case n.curve == atom.Exp:
		return b.curve(atom.Exp, b.scaled(linear.Uniform(p), v))
	case n.curve == atom.Pos && p > 1:
		return b.applied(atom.PosPower, v, linear.Uniform(p))
	case n.curve == atom.PosPower && atLeastOne(n.ranges[0].Lo*p):
		return b.power(b.curve(atom.Pos, v), n.ranges[0].Lo*p)
	case n.curve == atom.Huber && p >= 2:
		return b.power(b.applied(atom.SquaredHuber, v, n.Parameters...), p/2)
	case n.curve == atom.Root && p > 1:
		return b.power(v, n.ranges[0].Lo*p)
	case n.header == &atom.Norm.Header && p > 1:
		return b.normPower(n.Groups, v, n.ranges[0].Lo, p)
	case n.header == &atom.NormPower.Header && atLeastOne(n.ranges[1].Lo*p):
		return b.normPower(n.Groups, v, n.ranges[0].Lo, n.ranges[1].Lo*p)
	case n.Op == ir.Sum && n.class == convex && p < 1 && atLeastOne(v.exponent()*p):
		q := v.exponent()
		return b.normPower(n.Groups, b.scaled(mapped(n.Weights, raisedTo(1/q)), b.arg(v, 0)), q, q*p)
	}
	return nil
}

// root returns uᵖ for a sum of powers u whose root is convex.
func (b *builder) root(u *node, p float64) *node {
	if len(u.Terms) == 1 && p == 0.5 && u.Terms[0].Node.Extent == u.Extent && bounds(u.Offset, u.Extent).Lo > 0 {
		switch a, inner := u.Terms[0].Weight, b.of(u.Terms[0].Node); {
		case inner.exponent() == 2:
			return b.curve(atom.PseudoHuber, b.scaled(mapped(a, math.Sqrt), b.arg(inner, 0)), mapped(u.Offset, math.Sqrt))
		case inner.exponent() == 4 && bounds(a, u.Extent).Lo > 0:
			return b.curve(atom.QuarticRoot, b.arg(inner, 0), a, u.Offset)
		}
	}
	if p == 0.5 {
		if norm := b.rootOfSquares(u); norm != nil {
			return norm
		}
	}
	return b.applied(atom.Root, u, linear.Uniform(p))
}

// signedPower is an odd or negative whole power of something that may be negative. It has
// values there, so it must not be given a domain.
func (b *builder) signedPower(u *node, p float64) *node {
	n := &node{Node: ir.Node{Op: ir.Product, Extent: u.Extent, Args: []*ir.Node{&u.Node, &u.Node}, Degree: p}}
	return b.scaled(linear.One, b.intern(n, func(n *node) { n.span, n.fault = atom.Reals, signedPowerFault(u, p) }))
}
