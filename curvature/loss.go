package curvature

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// piecewise returns a loss with kinks as a differentiable part plus built-in kinks. Where the
// rules refuse the loss, it stays whole, so that the refusal speaks of it.
func (b *builder) piecewise(h *atom.Curve, u *node, parameters []linear.Vec) *node {
	whole := b.applied(h, u, parameters...)
	if whole.class == unknown {
		return whole
	}
	jumps, err := h.Jumps(context.Background(), parameters)
	if !u.Split.All(err == nil) {
		b.at.Place.FailWith(errors.Join(err, &ExtensionError{h.Origin, "the kinks of " + h.Name + " cannot be measured"}))
	}
	facts, total := h.Facts(nil), b.newSum(u.Extent)
	sign := linear.Uniform(facts.Sign())
	rising := facts.Sign() * direction(facts, u.span)
	parameters = slices.Clone(parameters)
	for _, jump := range jumps {
		parameters = append(parameters, jump.Parameters()...)
		up, down := jump.Up, jump.Down
		// Over the range of a curved argument the loss is monotone, so one side is never reached.
		if !u.IsAffine() && rising > 0 {
			down = linear.Vec{}
		} else if !u.IsAffine() {
			up = linear.Vec{}
		}
		total.add(sign, b.hinges(b.shifted(u, b.compacted(jump.At, u).Scaled(-1)), b.compacted(up, u), b.compacted(down, u)))
	}
	return total.add(linear.One, b.applied(h.SmoothPart, u, parameters...)).node()
}

// compacted makes a scalar of a constant that is the same in every entry of u.
func (b *builder) compacted(v linear.Vec, u *node) linear.Vec {
	if span := bounds(v, u.Extent); span.Lo == span.Hi {
		return linear.Uniform(span.Lo)
	}
	return v
}

// hinges returns up∘pos(r) + down∘pos(−r), as one kink if it can.
func (b *builder) hinges(r *node, up, down linear.Vec) *node {
	if !up.IsZero() && up.Equal(down, r.Split) {
		return b.scaled(up, b.curve(atom.Abs, r))
	}
	if up.IsUniform() && down.IsUniform() {
		if both := b.pinball(r, up.Scale, down.Scale); both != nil {
			return both
		}
	}
	sides := b.newSum(r.Extent)
	if !up.IsZero() {
		sides.add(up, b.curve(atom.Pos, r))
	}
	if !down.IsZero() {
		sides.add(down, b.curve(atom.Pos, b.scaled(linear.Uniform(-1), r)))
	}
	return sides.node()
}

// edge is an expression that the domain of a loss keeps from being negative.
type edge struct {
	*node
	argument *node
}

// confine gives the node of a loss its domain.
func (b *builder) confine(n *node) {
	if !n.curve.HasDomain() {
		return
	}
	n.Domain = n.curve.Ends
	for j := range n.Args {
		g, limits := b.arg(n, j), n.curve.Argument(j)
		for side, end := range []atom.Position{limits.Min, limits.Max} {
			if end == nil {
				continue
			}
			at, sign := b.compacted(end.For(n.Parameters), g), float64(1-2*side)
			if !g.Split.All(!slices.ContainsFunc(append([]float64{at.Scale}, at.Values...), func(v float64) bool { return v-v != 0 })) {
				b.at.Place.Fail("", "an end of the domain of %s is not finite for these parameters", n.header.Name)
			}
			n.edges = append(n.edges, edge{b.newSum(g.Extent).add(linear.Uniform(sign), g).shift(at.Scaled(-sign)).node(), g})
			n.facts.Positive = n.facts.Positive || n.Op == ir.Curve && side == 0 && at.IsZero()
		}
	}
}

// requireConvexDomain refuses a loss whose argument may leave the domain on a set that is not convex.
func (b *builder) requireConvexDomain(n *node) {
	for _, e := range n.edges {
		n.limited = true
		if n.class != unknown && !e.class.is(concave) && e.span.Lo < 0 {
			n.class, n.fault = unknown, &fault{
				fmt.Sprintf("its %s argument %s may leave the domain of %s", e.argument.class, e.argument.text(), n.header.Name),
				"A lower end of a domain needs a concave argument, and an upper end a convex one.",
			}
		}
	}
}

func (b *builder) callJoint(t *tree.Node) *node {
	width := len(t.Args) - len(t.Curve.Parameters)
	var args []*node
	var parameters []linear.Vec
	for _, arg := range t.Args[:width] {
		args = append(args, b.widened(b.value(arg), t.Extent))
	}
	for _, parameter := range t.Args[width:] {
		parameters = append(parameters, finite(parameter))
	}
	return b.joint(t.Curve, args, parameters)
}

// joint returns a loss of several arguments.
func (b *builder) joint(h *atom.Curve, args []*node, parameters []linear.Vec) *node {
	n := newAtom(ir.Joint, args[0].Extent, &h.Header, parameters, args...)
	n.curve, n.Curve = h, h
	b.confine(n)
	return b.scaled(linear.One, b.intern(n, b.deriveJoint))
}

// deriveJoint applies the rule of composition to each argument.
func (b *builder) deriveJoint(n *node) {
	n.class, n.span = classOf(n.facts), n.facts.Range
	args := b.parts(n)
	for j, g := range args {
		rising := direction(atom.Facts{Monotone: n.curve.Argument(j).Monotone}, g.span)
		if n.class = composedClass(n.facts, g, rising); n.class == unknown {
			n.fault = compositionFault(n, g, rising)
			return
		}
		n.curved = n.curved || g.curved
	}
	n.Chain, n.inexact, n.varying = true, true, n.curved
	n.rule = fmt.Sprintf("%s is %s in its arguments together", n.header.Name, n.class)
	n.treat(args...)
	b.requireConvexDomain(n)
}

// ruled gives a function f of the vector t the mapping of a rule.
func (b *builder) ruled(f, t *node, r *rule, mapping *atom.Mapping) *node {
	n := newAtom(ir.Choice, linear.Single, &mapping.Header, nil, f, t)
	n.Mapping, n.ruledBy = &mapping.Mapping, r
	return b.scaled(linear.One, b.intern(n, func(n *node) {
		n.properties, n.Own, n.SmoothBelow = f.properties, true, f.rough
		n.curved, n.varying, n.inexact = true, true, true
		n.rule = mapping.Doc
	}))
}

// byRuleRankOne returns w∘f with the rank-one mapping of the rule that f came from, or nil.
func (b *builder) byRuleRankOne(term *node) *node {
	w, f, ok := b.only(term)
	if !ok || f.ruledBy == nil || f.ruledBy.RankOne == nil {
		return nil
	}
	return b.scaled(w, b.ruled(b.arg(f, 0), b.arg(f, 1), f.ruledBy, f.ruledBy.RankOne))
}

// smoothnessByRule returns the bound that the rule of a node claims.
func (l limiter) smoothnessByRule(n *node) float64 {
	if n.ruledBy == nil {
		return math.Inf(1)
	}
	stretch := l.limits(l.arg(n, 1)).Slope
	return times(n.facts.Limits.Smoothness, stretch*stretch)
}
