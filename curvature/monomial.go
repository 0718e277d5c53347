package curvature

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// monomial is weight∘Π baseₖ^exponentₖ.
type monomial struct {
	weight  linear.Vec
	factors []factor
}

type factor struct {
	base     *node
	exponent float64
	// signed says that the factor has values where its base is negative, and that it may be.
	signed bool
}

// mostFactors bounds a monomial, which repeated products of a `let` would double each time.
const mostFactors = 256

// monomialOf takes the product of Linear nodes apart.
func (b *builder) monomialOf(parts ...*node) monomial {
	m := monomial{weight: linear.One}
	for len(parts) > 0 {
		u := parts[0]
		parts = parts[1:]
		whole := factor{u, 1, u.span.Lo < 0}
		if len(u.Terms) != 1 || len(u.Map.Blocks) > 0 || !u.Offset.IsZero() || len(m.factors)+len(parts) > mostFactors {
			m.factors = append(m.factors, whole)
			continue
		}
		switch n := b.of(u.Terms[0].Node); {
		case n.Op == ir.Product && n.Degree == 0:
			parts = append(b.parts(n), parts...)
		case n.curve == atom.Power:
			m.factors = append(m.factors, factor{b.arg(n, 0), n.ranges[0].Lo, false})
		case n.exponent() != 0 && b.arg(n, 0).span.Lo >= 0:
			m.factors = append(m.factors, factor{b.arg(n, 0), n.exponent(), false})
		default:
			m.factors = append(m.factors, whole)
			continue
		}
		m.weight = m.weight.Times(broadcast(u.Terms[0].Weight, u.Extent), nil)
	}
	return m
}

func (m monomial) degree() (sum float64) {
	for _, f := range m.factors {
		sum += f.exponent
	}
	return sum
}

func (m monomial) countSigned() (count int) {
	for _, f := range m.factors {
		if f.signed {
			count++
		}
	}
	return count
}

// timesPowers returns u∘v if it is a product of powers that is concave or convex, and otherwise nil.
func (b *builder) timesPowers(u, v *node) *node {
	m := b.monomialOf(u, v)
	if m.countSigned() > 0 {
		return nil
	}
	return b.powerOfMean(m, 1, u.Extent)
}

// powerOfProduct does the same for uᵖ, where u is a product. A root keeps one factor from being
// negative if the others are not, but two could be negative together.
func (b *builder) powerOfProduct(u *node, p float64) *node {
	m := b.monomialOf(u)
	if len(m.factors) < 2 || bounds(m.weight, u.Extent).Lo <= 0 {
		return nil
	}
	if signed := m.countSigned(); signed > 1 || signed == 1 && isInteger(p) {
		return nil
	}
	return b.powerOfMean(m, p, u.Extent)
}

// powerOfMean writes mᵖ as a power of the weighted geometric mean of concave bases. That is concave
// for positive exponents that sum to at most 1, and convex for negative ones. Otherwise it returns nil.
func (b *builder) powerOfMean(m monomial, p float64, extent linear.Extent) *node {
	degree := m.degree()
	if slices.ContainsFunc(m.factors, func(f factor) bool { return f.exponent*degree <= 0 || !f.base.class.is(concave) }) {
		return nil
	}
	exponent := degree * p
	if nearly(exponent, 1) {
		exponent = 1
	}
	if exponent > 1 {
		return nil
	}
	mean, sum := b.widened(m.factors[0].base, extent), m.factors[0].exponent
	for _, f := range m.factors[1:] {
		share := sum / (sum + f.exponent)
		if share <= 0 || share >= 1 { // one exponent is lost in the rounding of the other
			return nil
		}
		mean, sum = b.powerProduct(mean, b.widened(f.base, extent), share), sum+f.exponent
	}
	return b.scaled(mapped(m.weight, raisedTo(p)), b.power(mean, exponent))
}

// powerProduct returns uᵖ∘v¹⁻ᵖ for concave u and v of one extent.
func (b *builder) powerProduct(u, v *node, p float64) *node {
	n := newAtom(ir.PowerProduct, u.Extent, &atom.PowerProduct, []linear.Vec{linear.Uniform(p)}, u, v)
	return b.scaled(linear.One, b.intern(n, func(n *node) {
		n.class, n.span, n.rule = concave, atom.Nonnegative, "a weighted geometric mean of concave functions"
		n.Chain, n.inexact, n.curved = true, true, u.curved || v.curved
		n.varying = n.curved
		n.treat(u, v)
	}))
}

// logOfPowerProduct returns log(w∘n) as a sum of logarithms.
func (b *builder) logOfPowerProduct(logOfWeight linear.Vec, n *node) *node {
	p := n.ranges[0].Lo
	return b.newSum(n.Extent).shift(logOfWeight).
		add(linear.Uniform(p), b.curve(atom.Log, b.arg(n, 0))).
		add(linear.Uniform(1-p), b.curve(atom.Log, b.arg(n, 1))).node()
}
