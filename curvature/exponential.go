package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// These rewrites see through quotients and differences of exponentials.

// exponential returns t if u is exp(t) times a positive weight, which t then includes.
func (b *builder) exponential(u *node) *node {
	if w, inner, ok := b.only(u); ok && inner.curve == atom.Exp && bounds(w, u.Extent).Lo > 0 {
		return b.shifted(b.arg(inner, 0), mapped(w, math.Log))
	}
	return nil
}

// timesExponential multiplies out u∘v, where v is one exponential and u a sum of some and a
// constant. Otherwise it returns nil.
func (b *builder) timesExponential(u, v *node) *node {
	if len(u.Map.Blocks)+len(v.Map.Blocks) > 0 || len(v.Terms) != 1 || !v.Offset.IsZero() ||
		slices.ContainsFunc(slices.Concat(u.Terms, v.Terms), func(term ir.Term) bool { return b.of(term.Node).curve != atom.Exp }) {
		return nil
	}
	result := b.newSum(u.Extent).add(u.Offset, v)
	for _, term := range u.Terms {
		exponent := b.newSum(u.Extent).add(linear.One, b.of(term.Node.Args[0])).add(linear.One, b.of(v.Terms[0].Node.Args[0])).node()
		if weight := term.Weight.Times(v.Terms[0].Weight, nil); exponent.isConstant() {
			result.shift(weight.Times(mapped(exponent.Offset, math.Exp), nil))
		} else {
			result.add(weight, b.curve(atom.Exp, exponent))
		}
	}
	return result.node()
}

// logOfDifference rewrites the logarithm of a difference of two exponentials, of which the first
// may be a constant, or of two sigmoids. Otherwise it returns nil.
func (b *builder) logOfDifference(u *node) *node {
	if len(u.Map.Blocks) > 0 || len(u.Terms) == 0 || len(u.Terms) > 2 {
		return nil
	}
	at := slices.IndexFunc(u.Terms, func(term ir.Term) bool { return bounds(term.Weight, u.Extent).Hi < 0 })
	if at < 0 {
		return nil
	}
	lesser := b.newSum(u.Extent).addTerm(u.Terms[at].Weight.Scaled(-1), u.Terms[at].Node).node()
	greater := b.newSum(u.Extent).add(linear.One, u).add(linear.One, lesser).node()
	p, q := b.exponential(greater), b.exponential(lesser)
	if greater.isConstant() && bounds(greater.Offset, u.Extent).Lo > 0 {
		p = b.constant(mapped(greater.Offset, math.Log), u.Extent)
	}
	if p != nil && q != nil {
		return b.newSum(u.Extent).add(linear.One, p).add(linear.One, b.logComplement(b.difference(p, q))).node()
	}
	// σ(p) − σ(q) = σ(p)·σ(−q)·(1 − e^(q−p))
	scale, p := b.sigmoid(greater)
	other, q := b.sigmoid(lesser)
	if p == nil || q == nil || !nearlyEqual(scale, other, u.Extent) {
		return nil
	}
	minus := linear.Uniform(-1)
	return b.newSum(u.Extent).shift(mapped(scale, math.Log)).add(linear.One, b.logComplement(b.difference(p, q))).
		add(minus, b.curve(atom.Logistic, b.scaled(minus, p))).add(minus, b.curve(atom.Logistic, q)).node()
}

func (b *builder) difference(p, q *node) *node {
	return b.newSum(wider(p.Extent, q.Extent)).add(linear.One, p).add(linear.Uniform(-1), q).node()
}

// logComplement returns log(1 − e⁻ᵗ).
func (b *builder) logComplement(t *node) *node {
	if inner := b.exponential(t); inner != nil {
		return b.curve(atom.LogGompertz, inner)
	}
	return b.curve(atom.LogComplement, t)
}

// sigmoid finds t and a positive scale with u = scale/(1 + e⁻ᵗ), or returns nil. It knows that
// spelling, and eᵗ/(1 + eᵗ).
func (b *builder) sigmoid(u *node) (scale linear.Vec, t *node) {
	w, n, ok := b.only(u)
	switch {
	case !ok || bounds(w, u.Extent).Lo <= 0:
	case n.curve == atom.Power && n.ranges[0] == point(-1):
		g := b.arg(n, 0)
		if exponent := b.exponential(b.withoutOffset(g)); exponent != nil && bounds(g.Offset, g.Extent).Lo > 0 {
			return quotient(w, g.Offset), b.shifted(b.scaled(linear.Uniform(-1), exponent), mapped(g.Offset, math.Log))
		}
	case n.Op == ir.Product && n.Degree == 0:
		for k := range 2 {
			// eᵃ·σ(s) = eᵃ⁺ˢ·σ(−s)
			a := b.exponential(b.arg(n, k))
			if factor, s := b.sigmoid(b.arg(n, 1-k)); a != nil && s != nil {
				if t = b.scaled(linear.Uniform(-1), s); b.difference(a, t).isConstant() {
					return w.Times(factor, nil).Times(mapped(b.difference(a, t).Offset, math.Exp), nil), t
				}
			}
		}
	}
	return scale, nil
}

func (b *builder) withoutOffset(u *node) *node {
	s := b.newSum(u.Extent).add(linear.One, u)
	s.offset = linear.Vec{}
	return s.node()
}
