package curvature

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// pinball returns up·pos(r) + down·pos(−r) as one kink, or nil. Its τ is the smaller share, so that
// each slope keeps its relative accuracy.
func (b *builder) pinball(r *node, up, down float64) *node {
	if up > down {
		r, up, down = b.scaled(linear.Uniform(-1), r), down, up
	}
	mass := up + down
	if tau := up / mass; up > 0 && nearly(up, tau*mass) {
		return b.scaled(linear.Uniform(mass), b.curve(atom.Pinball, r, linear.Uniform(tau)))
	}
	return nil
}

// largerMultiple returns max(α·r, β·r) for an affine r and αβ < 0, or nil.
func (b *builder) largerMultiple(t *tree.Node) *node {
	alpha, f := multipleOf(t.Args[0])
	beta, g := multipleOf(t.Args[1])
	if f.IsConstant() || g.IsConstant() {
		return nil
	}
	if r := b.value(f); r == b.value(g) && r.IsAffine() {
		return b.pinball(r, max(alpha, beta), -min(alpha, beta))
	}
	return nil
}

// multipleOf strips the scalar factors from an expression.
func multipleOf(t *tree.Node) (factor float64, rest *tree.Node) {
	w := linear.One
	for parts := summands(t); len(parts) == 1 && parts[0].part.Extent == t.Extent; parts = summands(t) {
		next := parts[0].weigh(w)
		if !next.IsUniform() {
			break
		}
		w, t = next, parts[0].part
	}
	return w.Scale, t
}

// withPinballs joins the terms Σ pos(r) and Σ pos(−r) of a sum, which halves its kinks.
func (b *builder) withPinballs(n *node) *node {
	var hinges []int
	places := map[*node]int{}
	for k, term := range n.Terms {
		if r := b.summedHinge(term); r != nil {
			hinges, places[r] = append(hinges, k), k
		}
	}
	if len(hinges) < 2 {
		return n
	}
	joined, used := b.newSum(n.Extent), map[int]bool{}
	for _, k := range hinges {
		term, r := n.Terms[k], b.summedHinge(n.Terms[k])
		at, found := places[b.scaled(linear.Uniform(-1), r)]
		if !found || used[k] || used[at] || !term.Node.Weights.Equal(n.Terms[at].Node.Weights, r.Split) {
			continue
		}
		if both := b.pinball(r, term.Weight.Scale, n.Terms[at].Weight.Scale); both != nil {
			used[k], used[at] = true, true
			joined.add(linear.One, b.total(term.Node.Weights, both))
		}
	}
	if len(used) == 0 {
		return n
	}
	for k, term := range n.Terms {
		if !used[k] {
			joined.addTerm(term.Weight, term.Node)
		}
	}
	joined.adder.Add(linear.One, n.Map)
	return joined.shift(n.Offset).node()
}

// summedHinge returns r if the term is a multiple of Σ w∘pos(r) for an affine r that is no constant.
func (b *builder) summedHinge(term ir.Term) *node {
	if term.Node.Op != ir.Sum || term.Node.Groups != nil || !term.Weight.IsUniform() {
		return nil
	}
	hinge := b.of(term.Node.Args[0])
	if hinge.Op != ir.Curve || hinge.curve != atom.Pos || !hinge.Args[0].IsAffine() || b.arg(hinge, 0).isConstant() {
		return nil
	}
	return b.arg(hinge, 0)
}
