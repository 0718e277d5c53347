package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// constraints proves each comparison other than a bound convex, and returns those that
// restrict x. It numbers them in b.numbers.
func (b *builder) constraints(problem *tree.Problem) []ir.Constraint {
	var constraints []ir.Constraint
	for _, constraint := range problem.Constraints {
		for _, link := range constraint.Links {
			if link.Excess == nil {
				continue
			}
			if link.Order > 0 {
				if inequality := b.matrixInequality(link); !b.isBarred(inequality, problem.Objective) {
					b.numbers[link] = len(constraints)
					constraints = append(constraints, inequality)
				}
				continue
			}
			excess := b.value(link.Excess)
			if !excess.class.is(convex) || link.Equality && !excess.IsAffine() {
				b.refuseLink(problem, link)
			}
			if bounds(link.Absent, excess.Extent).Lo == 1 && !excess.limited {
				continue
			}
			b.at, b.numbers[link] = link.Excess, len(constraints)
			constraints = append(constraints, ir.Constraint{Node: &b.scaled(linear.One, excess).Node, Equality: link.Equality, Absent: link.Absent})
		}
	}
	return constraints
}

// describeConstraints tells the model what to call the constraints, and how to price them.
func (b *builder) describeConstraints(problem *tree.Problem, m *model.Model) {
	prices := pricer{problem, b.numbers, m.Sign}
	for _, constraint := range problem.Constraints {
		for _, link := range constraint.Links {
			if _, kept := b.numbers[link]; kept {
				m.Constraints = append(m.Constraints, constraint.Label())
			}
		}
		if constraint.Name != "" {
			m.Duals, m.Ties = prices.duals, prices.ties
		}
		if constraint.Name != "" || len(m.Constraints) > 0 {
			m.Standings = surveyor{problem: problem, numbers: b.numbers, constrained: b.constrained}.standings
		}
	}
	m.Entries = prices.entries
	if len(m.Constraints) > 0 {
		m.Obstacle = "it has the constraint " + m.Constraints[0]
	}
	for _, constraint := range b.constrained {
		for _, n := range b.reachable(b.of(constraint.Node)) {
			if n.header != nil && n.header.Origin != "" && !slices.Contains(m.Assumes, n.header.Origin) {
				m.Assumes = append(m.Assumes, n.header.Origin)
			}
		}
	}
}

// refuseLink reports why a comparison is not known to describe a convex set.
func (b *builder) refuseLink(problem *tree.Problem, link *tree.Link) {
	if link.Equality {
		b.refuseEquation(link)
	}
	side, wanted, role := link.Lesser, convex, "smaller"
	if side.IsConstant() || b.value(side).class.is(convex) {
		side, wanted, role = link.Greater, concave, "larger"
	}
	n := b.value(side)
	culprit, why := b.blame(n, wanted)
	hint := b.withSubstitution(why.hint, culprit, true)
	if culprit.class != unknown && *why != *mixedWeights(culprit) {
		hint = "Check the signs, and the direction of the comparison: a convex expression can be limited only from above, and a concave one only from below."
	}
	if n.class == unknown && side.Kind == ast.Scalar {
		alone := *problem
		alone.Objective = side
		if example := disprove(&alone, wanted); example != "" {
			hint = example + "\n" + hint
		}
	}
	place, text := b.locate(side, culprit)
	place.Fail(hint, "cannot prove the %s side of this constraint %s, because of %s: %s", role, wanted, text, why.reason)
}

func (b *builder) refuseEquation(link *tree.Link) {
	side := link.Lesser
	if side.IsConstant() || b.value(side).IsAffine() {
		side = link.Greater
	}
	n, hint := b.value(side), "The points that meet a curved equation are no convex set."
	if relation := map[class]string{convex: "<=", concave: ">="}[n.class]; relation != "" {
		hint += fmt.Sprintf(" An inequality, %s %s …, is convex, and comes to the same if it binds.", side.Place.Text(), relation)
	}
	culprit, _ := b.summand(n.Terms[0])
	place, text := b.locate(side, culprit)
	place.Fail(hint, "both sides of == must be affine, but %s is %s", text, culprit.class)
}

// locate returns the innermost part of a side that holds a node, and what to call the node, which
// may lie behind a `let`. The node's own source may be an equal expression elsewhere.
func (b *builder) locate(side *tree.Node, culprit *node) (place diagnose.Place, text string) {
	holds := func(part *tree.Node) bool {
		return !part.IsConstant() && slices.Contains(b.reachable(b.value(part)), culprit)
	}
	t, place := side, side.Place
	for at := slices.IndexFunc(t.Args, holds); at >= 0; at = slices.IndexFunc(t.Args, holds) {
		if t = t.Args[at]; t.Place.Span.Start.Offset >= side.Place.Span.Start.Offset {
			place = t.Place
		}
	}
	if t.Place != place {
		return place, fmt.Sprintf("%s on line %d", t.Place.Text(), t.Place.Span.Start.Line)
	}
	return place, place.Text()
}
