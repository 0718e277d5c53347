package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These hints give the change of variables that makes a ratio or a product convex.

// withSubstitution adds to the hint about a culprit.
func (b *builder) withSubstitution(hint string, culprit *node, inConstraint bool) string {
	t := culprit.source
	switch {
	case culprit.class != unknown:
	case t.Op == tree.Div && !t.Args[0].IsConstant() && !t.Args[1].IsConstant():
		if !b.value(t.Args[1]).class.is(concave) { // no bound would help
			return b.ratioHint(t, inConstraint)
		}
		return hint + "\n" + b.ratioHint(t, inConstraint)
	case culprit.Op == ir.Product && culprit.Degree == 0:
		return b.productHint(culprit) + hint
	}
	return hint
}

func (b *builder) ratioHint(t *tree.Node, inConstraint bool) string {
	f, g := t.Args[0].Place.Text(), t.Args[1].Place.Text()
	if inConstraint {
		return fmt.Sprintf("To limit a ratio whose divisor is positive, multiply out: compare %s with the limit times %s.", f, g)
	}
	const scaling = "change the variables: let each stand for its multiple by a new variable t >= 0, and multiply each constant term by t, so that sum(w) == 1 becomes sum(w) == t."
	if b.value(t.Args[1]).IsAffine() {
		return fmt.Sprintf("If the ratio is the whole objective and its divisor is positive, %s\n"+
			"Then optimize %s subject to %s == 1, and divide the solution by t (Charnes and Cooper).", scaling, f, g)
	}
	if b.value(t.Args[1]).class.is(concave) {
		f, g = g, f
	}
	return fmt.Sprintf("For the best ratio of a positive concave part to a convex one, as Sharpe's, %s A function h(w) that is neither affine nor a norm becomes t*h(w/t).\n"+
		"Then minimize %s subject to %s >= 1, and divide the solution by t. For the root of a quad_form, minimize the form.", scaling, g, f)
}

// productHint is empty, or ends its line.
func (b *builder) productHint(product *node) string {
	m := b.monomialOf(b.parts(product)...)
	switch {
	case slices.ContainsFunc(m.factors, func(f factor) bool { return !f.base.class.is(concave) }):
		return ""
	case m.countSigned() > 0:
		return "If bounds keep the factors from being negative, sqrt(u .* v) and log(u .* v) are concave, and x = exp(u) turns a product into exp(u + v).\n"
	}
	const geometric = "Otherwise change each positive variable x to exp(u): a product of powers becomes the exp of a sum, which is convex (a geometric programme).\n"
	if slices.ContainsFunc(m.factors, func(f factor) bool { return f.exponent < 0 }) {
		return "A product of powers is concave if its exponents are positive and sum to at most 1, and convex if all are negative. " + geometric
	}
	return fmt.Sprintf("The exponents sum to %.6[1]g, and a product of powers is concave only up to 1. To make it large, use its root (…)^(1/%.6[1]g) or its log, which are concave. ", m.degree()) + geometric
}
