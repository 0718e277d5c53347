package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/tree"
)

// fault says which rule fails at a node, and offers a spelling that works.
type fault struct{ reason, hint string }

func (n *node) text() string { return n.source.Place.Text() }

// asWritten turns a class of the node into that of its text.
func (n *node) asWritten(c class) class {
	if n.source.Negated {
		return c.negated()
	}
	return c
}

func mixedWeights(part *node) *fault {
	return &fault{
		fmt.Sprintf("%s is %s, and its weights have both signs", part.text(), part.asWritten(part.class)),
		"Weights must not be negative. Class labels belong inside the loss, as in logistic(-b .* (A*x)).",
	}
}

func quotientFault() *fault {
	return &fault{
		"it is a quotient of two expressions that depend on the variables",
		"A divisor may be a constant or exp(t). A constant or a sum of squares may be divided by a concave s that a bound keeps positive, as in `subject to s >= 0.001`; " +
			"quad_over_lin(v, s) needs no bound. With the bound s >= 0, s .* f(t ./ s) is convex or concave as f is.",
	}
}

func productFault(n *node) *fault {
	if n.source.Op == tree.Div {
		return quotientFault()
	}
	return &fault{
		"it is a product of two different expressions that depend on the variables",
		"A product is convex where it is a square: write (x + y)^2, r .* r, or quad_form(v, Q) with a semidefinite Q.",
	}
}

func signedPowerFault(u *node, p float64) *fault {
	base := u.text()
	if p < 0 {
		return &fault{
			fmt.Sprintf("it has a pole at 0, and %s may be negative", base),
			"Keep the variable positive with a bound, as in `subject to x >= 0`.",
		}
	}
	return &fault{
		fmt.Sprintf("an odd power is concave below 0, and %s may be negative", base),
		fmt.Sprintf("Write abs(%[1]s)^%[2]g or pos(%[1]s)^%[2]g, or bound the variable with `subject to x >= 0`.", base, p),
	}
}

func joinFault(n, f, g *node) *fault {
	if f.class.is(convex) {
		f = g
	}
	if n.source.Negated {
		return &fault{fmt.Sprintf("a minimum needs concave arguments, and %s is %s", f.text(), f.asWritten(f.class)), "Make each argument concave."}
	}
	return &fault{fmt.Sprintf("a maximum needs convex arguments, and %s is %s", f.text(), f.class), "Make each argument convex."}
}

func compositionFault(n, g *node, rising float64) *fault {
	outer := n.asWritten(classOf(n.facts))
	switch {
	case n.source.Curve == atom.Sigmoid || n.source.Text == "softmax":
		return &fault{"it is neither convex nor concave", "Its logarithm is concave, as in a log-likelihood: write log(" + n.text() + ")."}
	case n.source.Op == tree.Div && !n.source.Args[0].IsConstant() && n.isReciprocal():
		return quotientFault()
	case outer == unknown:
		return &fault{n.header.Name + " is not declared convex", "Its extension must state the fact Convex, or Concave."}
	case rising == 0 && n.facts.Even && g.class == convex:
		return &fault{
			fmt.Sprintf("the outer function falls below 0 and rises above it, and its convex argument %s may be negative", g.text()),
			fmt.Sprintf("If only positive values are to count, write pos(%s) in its place.", g.text()),
		}
	case rising == 0:
		return &fault{
			fmt.Sprintf("the outer function is not monotone over the range of its %s argument %s", g.class, g.text()),
			"Apply it to an affine expression, such as A*x - b.",
		}
	}
	trend, needed := "increasing", outer
	if rising < 0 {
		trend, needed = "decreasing", outer.negated()
	}
	return &fault{
		fmt.Sprintf("the outer function is %s and %s, which needs a %s argument, but %s is %s", outer, trend, needed, g.text(), g.asWritten(g.class)),
		"Roots and logarithms of convex expressions work in these forms: norm(u, p), sqrt(u^2 + v^2), sqrt(1 + u^2), log(1 + exp(u)), log(sum(exp(u))).",
	}
}

// blame returns the innermost node that keeps n from having the wanted class.
func (b *builder) blame(n *node, wanted class) (*node, *fault) {
	parts := b.parts(n)
	if at := slices.IndexFunc(parts, func(part *node) bool { return part.class == unknown }); at >= 0 {
		if n.Op == ir.Linear && bounds(n.Terms[at].Weight, n.Extent).Hi <= 0 || n.facts.Concave {
			wanted = wanted.negated()
		}
		return b.blame(parts[at], wanted)
	}
	for k, term := range n.Terms {
		part, weights := parts[k], bounds(term.Weight, n.Extent)
		own := part.asWritten(part.class)
		if written := b.values[part.source]; written != nil && written.class == part.class.negated() {
			own = own.negated() // a rewrite has moved a sign out of the part
		}
		switch has := part.class.weighted(weights); {
		case has == unknown:
			return part, mixedWeights(part)
		case !has.is(wanted) && has != own:
			return part, &fault{
				fmt.Sprintf("it is %s and has a negative weight, where a %s term is needed", own, wanted),
				"Check the sign of the term and of the parameters that multiply it, and whether you meant minimize or maximize.",
			}
		case !has.is(wanted):
			return part, &fault{
				fmt.Sprintf("it is %s, where a %s term is needed", own, wanted),
				"Check the sign of the term, and whether you meant minimize or maximize.",
			}
		}
	}
	return n, n.fault
}

// refuse reports why the objective is not known to have the wanted class.
func (b *builder) refuse(problem *tree.Problem, objective *node, wanted class) {
	culprit, why := b.blame(objective, wanted)
	hint := b.withSubstitution(why.hint, culprit, false)
	if example := disprove(problem, wanted); example != "" {
		hint = example + "\n" + hint
	}
	goal := "convex"
	if wanted == concave {
		goal = "concave, as it must be for maximize to be a convex problem"
	}
	culprit.source.Place.Fail(hint, "cannot prove the objective %s, because of %s: %s", goal, culprit.text(), why.reason)
}
