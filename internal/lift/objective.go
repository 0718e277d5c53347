package lift

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// objective makes rows of the kinks at the top, and returns the smooth rest.
func (l *lifter) objective() *ir.Node {
	affine := *l.Objective
	affine.Terms = nil
	rest := []ir.Term{plus(&affine)}
	for k, term := range l.Objective.Terms {
		n, weights := term.Node, term.Weight
		if n.Op == ir.Sum {
			n, weights = n.Args[0], n.Weights.Scaled(weights.At(0))
		}
		switch {
		case n.Second != 0 && n.Op == ir.Curve && n.Args[0].IsAffine():
			rest = append(rest, ir.Term{Weight: term.Weight, Node: l.termWithStates(term.Node)})
			continue
		case n.Support && n.Op == ir.Curve:
			l.addKink(n, weights, k)
			continue
		case n.Ranks:
			level := l.variable(l.kthLargest(n))
			for _, t := range l.sides(n.Args[0]) {
				l.addRows(l.combine(t.Extent, linear.Vec{}, plus(t), minus(level)), model.Rows{Hi: weights, Role: model.Kink, Of: k})
			}
			rest = append(rest, ir.Term{Weight: weights.Times(n.Parameters[0], nil), Node: level})
			continue
		case n.Support && n.Op == ir.Join:
			a, b := l.smooth(n.Args[0], inConstraint), l.smooth(n.Args[1], inConstraint)
			if !b.IsAffine() {
				a, b = b, a
			}
			if b.IsAffine() { // max(a, b) = b + pos(a − b)
				l.addRows(l.combine(n.Extent, linear.Vec{}, plus(a), minus(b)), model.Rows{Hi: weights, Role: model.Kink, Of: k})
				rest = append(rest, l.sum(weights, b))
				continue
			}
		}
		rest = append(rest, ir.Term{Weight: term.Weight, Node: l.termWithStates(l.smooth(term.Node, inObjective))})
	}
	return l.combine(linear.Single, linear.Vec{}, rest...)
}

func (l *lifter) addKink(kink *ir.Node, weights linear.Vec, of int) {
	left, right := slopes(kink)
	rows, t := model.Rows{Lo: left.Times(weights, nil), Hi: right.Times(weights, nil), Role: model.Kink, Of: of}, kink.Args[0]
	if inner := deadZone(t); inner != nil && left.IsZero() {
		// pos(k(r) − ε) = pos(left·r − ε) + pos(right·r − ε), since at most one is positive.
		for _, side := range l.bothSides(t, inner) {
			l.addRows(side, rows)
		}
		return
	}
	if t = l.smooth(t, inConstraint); !t.IsAffine() && kink.Side < 0 {
		t, rows.Hi = l.combine(t.Extent, linear.Vec{}, minus(t)), rows.Lo.Scaled(-1)
	}
	if !t.IsAffine() {
		rows.Lo = linear.Vec{}
	}
	l.addRows(t, rows)
}

// bothSides returns t = w·k(r) − ε with each of the two linear pieces of the kink k.
func (l *lifter) bothSides(t, kink *ir.Node) (sides []*ir.Node) {
	left, right := slopes(kink)
	for _, slope := range []linear.Vec{left, right} {
		sides = append(sides, l.combine(t.Extent, t.Offset, ir.Term{Weight: slope.Times(t.Terms[0].Weight, nil), Node: kink.Args[0]}))
	}
	return sides
}

// sides returns smooth nodes s with Σ pos(s − τ) ≥ pos(t − τ), and equality where τ is an entry of t.
func (l *lifter) sides(t *ir.Node) []*ir.Node {
	if inner := deadZone(t); inner != nil && t.Offset.IsZero() {
		return l.bothSides(t, inner)
	}
	return []*ir.Node{l.smooth(t, inConstraint)}
}

// deadZone returns k if t is w·k(r) − ε, for a kink k, an affine r and ε ≥ 0.
func deadZone(t *ir.Node) *ir.Node {
	if len(t.Terms) != 1 || len(t.Map.Blocks) > 0 {
		return nil
	}
	inner := t.Terms[0].Node
	if _, hi := t.Offset.Bounds(t.Split); hi > 0 || !inner.Support || inner.Op != ir.Curve || inner.Extent != t.Extent || !inner.Args[0].IsAffine() {
		return nil
	}
	return inner
}

// slopes returns those of a curve that is linear on each side of 0.
func slopes(kink *ir.Node) (left, right linear.Vec) {
	return kink.Curve.(*atom.Curve).SlopesFor(kink.Parameters)
}

// kthLargest returns the τ at which k·τ + Σ pos(t − τ) is least, and is the sum of the k largest.
func (l *lifter) kthLargest(kink *ir.Node) *ir.Node {
	fewer := *kink
	fewer.Parameters = []linear.Vec{linear.Uniform(kink.Parameters[0].Scale - 1)}
	return l.combine(linear.Single, linear.Vec{}, plus(kink), minus(l.add(fewer)))
}
