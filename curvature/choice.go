package curvature

import (
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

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
	if choice == "rank1" {
		if ruled := b.byRuleRankOne(whole); ruled != nil {
			return result.add(linear.One, ruled).node()
		}
	}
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
	case n.ruledBy != nil && n.ruledBy.RankOne != nil:
		return b.byRuleRankOne(b.scaled(linear.One, n))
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
