package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// callPerspective keeps the divisor from being negative, also where a numerator of 0 leaves no term that would.
func (b *builder) callPerspective(t *tree.Node) *node {
	a, s := b.value(t.Args[0]), b.value(t.Args[1])
	if a.isConstant() && a.Offset.Magnitude(a.Split) == 0 && !s.isConstant() {
		b.kept = append(b.kept, b.curve(atom.Log, s))
	}
	return b.perspective(t.Curve, a, s)
}

// perspective returns s·h(a/s) for s ≥ 0, where h is atom.Square, atom.Entropy, or has Asymptotes.
// With a constant argument, the first two are a function of the other.
func (b *builder) perspective(h *atom.Curve, a, s *node, parameters ...linear.Vec) *node {
	extent := wider(a.Extent, s.Extent)
	switch a = b.widened(a, extent); {
	case s.isConstant() && bounds(s.Offset, s.Extent).Lo <= 0:
		b.at.Place.Fail("", "the divisor in %s is never positive", b.at.Place.Text())
	case s.isConstant() && h == atom.Square:
		return b.scaled(quotient(linear.One, s.Offset), b.power(a, 2))
	case s.isConstant():
		return b.scaled(s.Offset, b.curve(h, b.scaled(quotient(linear.One, s.Offset), a), parameters...))
	case a.isConstant() && h == atom.Square:
		return b.newSum(extent).add(a.Offset.Times(a.Offset, nil), b.applied(atom.Power, s, linear.Uniform(-1))).node()
	case a.isConstant() && h == atom.Entropy:
		entropy := mapped(a.Offset, func(t float64) float64 { return h.Formula(autodiff.Const(t), nil).Value })
		return b.newSum(extent).add(a.Offset, b.curve(atom.Log, s)).shift(entropy).node()
	case h == atom.Square:
		a = b.withoutAbs(a)
	}
	n := newAtom(ir.Perspective, extent, &h.Header, parameters, a, b.widened(s, extent))
	n.Curve, n.Asymptotes = h, h.Asymptotes
	return b.scaled(linear.One, b.intern(n, b.derivePerspective))
}

// derivePerspective uses that s·h(a/s) is jointly convex for a convex h, and follows h in a.
// If h(0) = 0, it falls in s. For a concave h all is reversed, so s may be concave for both. For
// any h but the square and the entropy, s is affine.
func (b *builder) derivePerspective(n *node) {
	h, a, s := n.facts, b.arg(n, 0), b.arg(n, 1)
	rising := direction(h, a.span)
	n.class, n.span = composedClass(h, a, rising), product(h.Range, atom.Nonnegative)
	if n.class == unknown {
		n.fault = compositionFault(n, a, rising)
		return
	}
	if !s.class.is(concave) {
		n.class, n.fault = unknown, &fault{
			fmt.Sprintf("its divisor must be affine or concave, and %s is %s", s.text(), s.class),
			"Give the divisor a variable of its own.",
		}
		return
	}
	n.Chain, n.inexact, n.curved = true, true, a.curved || s.curved
	n.varying, n.rule, n.SignedNumerator = n.curved, "the perspective of "+n.header.Name, !h.Positive
	if !a.IsAffine() {
		n.Side = rising
	}
	// It is linear along rays from 0, so a proof needs a cone, or the smoothing for room.
	n.facts = atom.Facts{Convex: h.Convex, Concave: h.Concave, Positive: true, Rough: true, Limits: atom.Unlimited}
	n.treat(a, s)
}

// softMaximum returns s·log Σ exp(a/s) for an affine s ≥ 0, which has an entry for each group or is a scalar.
func (b *builder) softMaximum(g *linear.Groups, a, s *node) *node {
	extent := extentOf(g)
	n := newAtom(ir.SoftMaximum, extent, &atom.LogSumExp.Header, nil, a, b.widened(b.spread(s, g), a.Extent), b.widened(s, extent))
	n.Reduction, n.Groups = atom.LogSumExp.Eval, g
	return b.scaled(linear.One, b.intern(n, func(n *node) {
		n.class, n.span = a.class&convex, atom.Interval{Lo: a.span.Lo, Hi: atom.None}
		if n.class == unknown {
			n.fault = compositionFault(n, a, 1)
			return
		}
		n.Chain, n.inexact, n.curved = true, true, a.curved
		n.varying, n.rule, n.SignedNumerator = n.curved, "the perspective of log_sum_exp", true
		n.facts = atom.Facts{Convex: true, Positive: true, Rough: true, Limits: atom.Unlimited}
		n.treat(a, s)
	}))
}

// spread gives each entry the s of its group. A scalar stays one.
func (b *builder) spread(s *node, g *linear.Groups) *node {
	if s.Extent == linear.Single {
		return s
	}
	return b.gathered(s, b.selection(g.Labels(), g.Entries))
}

// overPositive multiplies out u∘v, where v is a multiple of 1/s for an s that is never negative,
// and u a sum of squares and a constant. Otherwise it returns nil.
func (b *builder) overPositive(u, v *node) *node {
	if len(u.Map.Blocks)+len(v.Map.Blocks) > 0 || len(v.Terms) != 1 || !v.Offset.IsZero() {
		return nil
	}
	inverse := b.of(v.Terms[0].Node)
	if !inverse.isReciprocal() || b.arg(inverse, 0).span.Lo < 0 {
		return nil
	}
	s, result := b.arg(inverse, 0), b.newSum(u.Extent).add(u.Offset, v)
	for _, term := range u.Terms {
		part := b.squaresOver(b.of(term.Node), s)
		if part == nil {
			return nil
		}
		result.add(term.Weight.Times(v.Terms[0].Weight, nil), part)
	}
	return result.node()
}

// squaresOver returns n/s for a square or a sum of squares, or else nil.
func (b *builder) squaresOver(n, s *node) *node {
	switch {
	case n.curve == atom.Square:
		return b.perspective(atom.Square, b.arg(n, 0), s)
	case n.curve == atom.PosPower && n.ranges[0] == point(2):
		return b.perspective(atom.Square, b.curve(atom.Pos, b.arg(n, 0)), s)
	case n.Op != ir.Sum || n.Groups == nil && s.Extent != linear.Single:
		return nil
	}
	if entries := b.squaresOver(b.arg(n, 0), b.spread(s, n.Groups)); entries != nil {
		return b.totalBy(n.Groups, n.Weights, entries)
	}
	return nil
}

// riskSum returns Σₖ eventsₖ·log Σⱼ≤ₖ exp(t[order[j]]).
func (b *builder) riskSum(t *node, order *selection, events []float64) *node {
	if t.Extent == linear.Single || slices.Max(events) == 0 {
		return b.total(linear.Uniform(slices.Max(events)), t)
	}
	count := linear.PreciseSum(events)
	n := newAtom(ir.RiskSum, linear.Single, &atom.RiskSum, []linear.Vec{linear.Uniform(count)}, t)
	n.Weights, n.Sequence, n.order = linear.Of(events), order.List(), order
	return b.scaled(linear.One, b.intern(n, b.compose))
}
