package curvature

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// curve returns h(u, parameters…), rewritten so that spelling does not matter.
func (b *builder) curve(h *atom.Curve, u *node, parameters ...linear.Vec) *node {
	switch h {
	case atom.Square:
		return b.power(u, 2)
	case atom.Sqrt:
		return b.power(u, 0.5)
	case atom.Log:
		if n := b.logarithm(u); n != nil {
			return n
		}
	}
	if facts := newAtom(ir.Curve, u.Extent, &h.Header, parameters).facts; facts.Even {
		u = b.withoutAbs(u)
	}
	if h.Slopes != nil && !u.IsAffine() && (u.span.Lo >= 0 || u.span.Hi <= 0) {
		return b.scaled(slopeOnSide(h, parameters, u.span.Lo >= 0), u)
	}
	return b.applied(h, u, parameters...)
}

// withoutAbs turns w∘|v| into w∘v, for the argument of an even function.
func (b *builder) withoutAbs(u *node) *node {
	if w, inner, ok := b.only(u); ok && inner.Op == ir.Curve && inner.curve == atom.Abs {
		return b.scaled(w, b.arg(inner, 0))
	}
	return u
}

// slopeOnSide is the slope of a kinked curve whose argument never crosses the kink.
func slopeOnSide(h *atom.Curve, parameters []linear.Vec, right bool) linear.Vec {
	slope := func(p ...float64) float64 {
		below, above := h.Slopes(p)
		if right {
			return above
		}
		return below
	}
	if len(parameters) == 0 {
		return linear.Uniform(slope())
	}
	return mapped(parameters[0], func(p float64) float64 { return slope(p) })
}

func (b *builder) maximum(f, g *node) *node {
	isZero := func(n *node) bool { return n.isConstant() && n.Offset.Equal(linear.Vec{}, n.Split) }
	switch extent := wider(f.Extent, g.Extent); {
	case isZero(f):
		return b.curve(atom.Pos, b.widened(g, extent))
	case isZero(g):
		return b.curve(atom.Pos, b.widened(f, extent))
	}
	return b.joined(atom.Pos, f, g)
}

func (b *builder) reduction(t *tree.Node) *node {
	u := b.value(t.Args[0])
	var parameters []float64
	for _, parameter := range t.Args[1:] {
		parameters = append(parameters, parameter.Values[0])
	}
	w, _, single := b.only(u)
	switch bare := b.withoutAbs(u); {
	case t.Reduction == atom.Norm:
		return b.normPower(bare, parameters[0], 1)
	case t.Reduction == atom.Maximum && single && bare != u && bounds(w, u.Extent).Lo >= 0:
		return b.normPower(bare, math.Inf(1), 1)
	}
	return b.reduced(t.Reduction, u, parameters...)
}

// normPower returns ‖u‖ₚ^q for q ≥ 1, or nil if that is no single atom.
func (b *builder) normPower(u *node, p, q float64) *node {
	switch {
	case u.Extent == linear.Single:
		return b.power(b.curve(atom.Abs, u), q)
	case nearly(p, q) && !math.IsInf(p, 1):
		return b.total(linear.One, b.power(b.curve(atom.Abs, u), p))
	case nearly(q, 1):
		return b.reduced(atom.Norm, u, p)
	case p >= 2 && !math.IsInf(p, 1):
		return b.reduced(atom.NormPower, u, p, q)
	}
	return nil
}

// logarithm rewrites the log of a sum of exponentials or of a power, or returns nil.
func (b *builder) logarithm(u *node) *node {
	if w, inner, ok := b.only(u); ok && bounds(w, u.Extent).Lo > 0 && inner.curve == atom.Power && b.arg(inner, 0).span.Lo >= 0 {
		return b.shifted(b.scaled(inner.Parameters[0], b.curve(atom.Log, b.arg(inner, 0))), mapped(w, math.Log))
	}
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
		return b.reduced(atom.LogSumExp, b.shifted(b.arg(b.arg(n, 0), 0), mapped(n.Weights, math.Log)))
	}
	return nil
}

// chosen applies curvature(term, choice).
func (b *builder) chosen(term *node, choice string) *node {
	if choice == "diagonal" || !term.curved {
		return term
	}
	result := b.newSum(term.Extent).shift(term.Offset)
	result.adder.Add(linear.One, term.Map)
	curved := b.newSum(term.Extent)
	for _, part := range term.Terms {
		if b.of(part.Node).curved {
			curved.addTerm(part.Weight, part.Node)
		} else {
			result.addTerm(part.Weight, part.Node)
		}
	}
	whole := curved.node()
	if choice == "rank1" && whole.degree >= 2 && whole.absoluteRoot {
		return result.add(linear.One, b.withMapping(whole, whole.degree)).node()
	}
	for _, part := range whole.Terms {
		result.add(part.Weight, b.chosenAlone(b.of(part.Node), choice))
	}
	return result.node()
}

func (b *builder) chosenAlone(n *node, choice string) *node {
	switch {
	case choice == "none":
		return b.withMapping(n, 0)
	case n.degree >= 2 && n.absoluteRoot:
		return b.withMapping(n, n.degree)
	}
	b.note(b.at.Place.String() + ": " + n.source.Place.Text() + " has no rank-one mapping, so it keeps its usual one")
	return n
}

// withMapping gives f = ψᵖ the mapping ∇f∇fᵀ/(pf), or for degree 0 none.
func (b *builder) withMapping(f *node, degree float64) *node {
	n := &node{Node: ir.Node{Op: ir.Choice, Extent: f.Extent, Args: []*ir.Node{&f.Node}, Degree: degree}}
	return b.scaled(linear.One, b.intern(n, func(n *node) {
		n.properties, n.Own, n.SmoothBelow = f.properties, degree != 0, f.rough
		n.curved, n.varying, n.inexact = n.Own, n.Own, true
		if n.rule = "no mapping, by choice"; n.Own {
			n.rule = "the rank-one mapping of a power of an absolutely convex function, by choice"
		}
	}))
}
