package curvature

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// rule is a pattern prepared for matching. A match guesses t from the argument of one
// function, builds the pattern for that t, and looks for the very same nodes. So a wrong
// guess can only fail to match, and operand order and `let` make no difference.
type rule struct {
	tree.Pattern
	// The pattern has a function of slope·t + intercept at this depth below one of its terms.
	slope, intercept float64
	depth            int
}

func newRule(pattern tree.Pattern) (r *rule, err error) {
	defer diagnose.Catch(&err)
	b := newBuilder(nil)
	n, place := b.value(pattern.Expr), pattern.Expr.Place
	if n.IsAffine() {
		place.Fail("", "the pattern of a rule must not be affine")
	}
	if slices.ContainsFunc(b.reachable(n), func(part *node) bool { return part.Support }) {
		place.Fail("Write the kink outside the pattern.", "the pattern of a rule must be differentiable")
	}
	r = &rule{Pattern: pattern}
	for ; !n.IsAffine(); r.depth++ {
		if n.Op == ir.Linear {
			n = b.of(n.Terms[0].Node)
		} else if n = b.arg(n, 0); n.isConstant() {
			place.Fail("", "the pattern of a rule must depend on t")
		}
	}
	r.slope, r.intercept = n.Map.Blocks[0].Rows.At(0), n.Offset.At(0)
	if row := n.Map.Blocks[0].Row; row != nil {
		r.slope *= row[0]
	}
	return r, nil
}

// applyRules replaces each instance of a pattern among the terms of n by the rule's function.
func (b *builder) applyRules(n *node) *node {
	if b.binding != nil {
		return n
	}
	for _, r := range b.rules {
		for _, term := range n.Terms {
			if slices.ContainsFunc(n.Terms, func(left ir.Term) bool { return left.Node == term.Node }) {
				n = b.applyRule(r, n, b.of(term.Node))
			}
		}
	}
	return n
}

func (b *builder) applyRule(r *rule, n, anchor *node) *node {
	inner, wrap := anchor, func(instance *node) *node { return instance }
	if anchor.Op == ir.Sum && r.Curve != nil {
		inner, wrap = b.arg(anchor, 0), func(instance *node) *node { return b.totalBy(anchor.Groups, anchor.Weights, instance) }
	}
	if r.Curve != nil && inner.curve == r.Curve || r.Curve == nil && (anchor.Extent != linear.Single || anchor.Op == ir.Choice) {
		return n
	}
	for _, argument := range b.arguments(inner, r.depth-1) {
		if !r.takes(argument, inner) {
			continue
		}
		t := b.scaled(linear.Uniform(1/r.slope), b.shifted(argument, linear.Uniform(-r.intercept)))
		instance := wrap(b.instantiate(r, t))
		share, ok := shareOf(n, instance, anchor)
		if !ok || !b.hasConvexDomain(instance, argument) {
			continue
		}
		if replacement := b.replacement(r, instance, t, wrap); replacement != nil {
			b.audit(r)
			b.kept = append(b.kept, instance)
			rest := b.newSum(n.Extent).add(linear.One, n).add(share.Scaled(-1), instance).add(share, replacement)
			rest.terms = slices.DeleteFunc(rest.terms, func(term ir.Term) bool { return weightOf(instance, term.Node) != nil })
			return rest.node()
		}
	}
	return n
}

// hasConvexDomain reports whether the functions between an instance and its argument have. A rule's claims do not cover that.
func (b *builder) hasConvexDomain(instance, argument *node) bool {
	if instance.ID <= argument.ID {
		return true
	}
	if instance.Op == ir.Curve && instance.facts.Positive {
		if g := b.arg(instance, 0); g.span.Lo < 0 && !g.class.is(concave) {
			return false
		}
	}
	return !slices.ContainsFunc(b.parts(instance), func(part *node) bool { return !b.hasConvexDomain(part, argument) })
}

// takes reports whether the rule's t may be an argument below the node inner. A function of a
// vector needs it affine, and whole in one process.
func (r *rule) takes(argument, inner *node) bool {
	if r.Curve != nil {
		return argument.Extent == inner.Extent
	}
	return argument.IsAffine() && argument.Extent != linear.Single && argument.Split == nil
}

// replacement returns the rule's function of t, or nil if the instance is better left as it is.
func (b *builder) replacement(r *rule, instance, t *node, wrap func(*node) *node) *node {
	if r.Curve == nil {
		if instance.class != convex || !instance.inexact {
			return nil
		}
		return b.ruled(instance, t, r, cmp.Or(r.Diagonal, r.RankOne))
	}
	if n := wrap(b.applied(r.Curve, t)); n.class != unknown {
		return n
	}
	return nil
}

// audit samples the claims of a rule at the parameters with which it has matched.
func (b *builder) audit(r *rule) {
	if r.Audit == nil {
		return
	}
	if err := r.Audit(); err != nil {
		b.at.Place.FailWith(err)
	}
}

// arguments lists the Linear nodes down to a depth below n.
func (b *builder) arguments(n *node, depth int) []*node {
	var found []*node
	if n.Op == ir.Linear {
		found = append(found, n)
	}
	if depth > 0 {
		for _, part := range b.parts(n) {
			found = append(found, b.arguments(part, depth-1)...)
		}
	}
	return found
}

func (b *builder) instantiate(r *rule, t *node) *node {
	values, kept, at, known := b.values, b.kept, b.at, len(b.nodes)
	b.values, b.binding, b.bindsVector = map[*tree.Node]*node{}, t, r.Curve == nil
	instance := b.value(r.Expr)
	b.values, b.kept, b.binding = values, kept, nil
	for _, made := range b.nodes[known:] {
		made.source = at
	}
	return instance
}

func weightOf(n *node, part *ir.Node) *linear.Vec {
	at, found := slices.BinarySearchFunc(n.Terms, part.ID, func(term ir.Term, id int) int { return term.Node.ID - id })
	if !found {
		return nil
	}
	return &n.Terms[at].Weight
}

// shareOf finds the factor with which n holds every term of instance, among them anchor.
func shareOf(n, instance, anchor *node) (share linear.Vec, ok bool) {
	own := weightOf(instance, &anchor.Node)
	if own == nil {
		return share, false
	}
	share = quotient(*weightOf(n, &anchor.Node), *own)
	for _, term := range instance.Terms {
		if weight := weightOf(n, term.Node); weight == nil || !nearlyEqual(*weight, term.Weight.Times(share, nil), n.Extent) {
			return share, false
		}
	}
	return share, true
}
