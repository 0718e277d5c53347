package lift

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

type lifter struct {
	graph
	Problem
	model   *model.Model
	program model.Program
	// nodes holds the t of each of the program's Rows.
	nodes  []*ir.Node
	lifted map[*ir.Node]*ir.Node
	// bounded holds, in the order of the auxiliary variables, the nodes that they stand for.
	bounded []*ir.Node
}

func newLifter(m *model.Model, p Problem) *lifter {
	return &lifter{graph: graph{p.NextID}, Problem: p, model: m, program: model.Program{Dim: m.Dim}, lifted: map[*ir.Node]*ir.Node{}}
}

func (l *lifter) finish() *model.Program {
	for k, constraint := range l.Constraints {
		rows := model.Rows{Hi: unlessAbsent(math.Inf(1), constraint.Absent), Role: model.Constraint, Of: k}
		if constraint.Equality {
			rows.Lo = unlessAbsent(math.Inf(-1), constraint.Absent)
		}
		l.addRows(constraint.Node, rows)
	}
	for _, domain := range l.Domains {
		if !domain.Implied {
			l.addRows(l.combine(domain.Node.Extent, linear.Vec{}, minus(domain.Node)), model.Rows{Hi: infinity, Role: model.Domain})
		}
	}
	p, original := &l.program, l.lagrangian(l.Objective, l.nodes)
	for k := range original.Args[1:] {
		t := l.smooth(l.nodes[k])
		l.nodes[k], p.Rows[k].Affine = t, t.IsAffine()
	}
	root := l.lagrangian(l.objective(), l.nodes)
	p.Open, p.OpenOriginal, p.Extend = opener(l.model, root, p.Dim), opener(l.model, original, l.model.Dim), l.extension()
	p.Limited, p.Quadratic = len(l.Domains) > 0, !slices.ContainsFunc(p.Rows, func(rows model.Rows) bool { return !rows.Affine })
	root.Walk(func(n *ir.Node) {
		if n.Smooth {
			p.Smoothed += n.Args[0].Total()
		}
		if n.Curve != nil || n.Op == ir.Reduce || n.Op == ir.RiskSum {
			p.Quadratic = p.Quadratic && n.Second != 0 && n.Args[0].IsAffine()
		}
		if n.Op != ir.Linear && len(n.Args) > 0 && n.Op != ir.Lagrangian {
			p.Terms += n.Args[0].Total()
		}
	})
	return p
}

func (l *lifter) addRows(t *ir.Node, rows model.Rows) int {
	rows.Extent, rows.Affine = t.Extent, t.IsAffine()
	l.nodes, l.program.Rows = append(l.nodes, t), append(l.program.Rows, rows)
	return len(l.nodes) - 1
}

func (l *lifter) extension() func(context.Context, []float64) ([]float64, error) {
	open := opener(l.model, l.lagrangian(l.combine(linear.Single, linear.Vec{}), l.bounded), l.model.Dim)
	return func(ctx context.Context, x []float64) ([]float64, error) {
		z, at := slices.Clone(x), &model.Point{X: x}
		err := open().Evaluate(ctx, at, model.Need{})
		for _, values := range at.Rows {
			z = append(z, values.T...)
		}
		return z, err
	}
}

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
			a, b := l.smooth(n.Args[0]), l.smooth(n.Args[1])
			if !b.IsAffine() {
				a, b = b, a
			}
			if b.IsAffine() { // max(a, b) = b + pos(a − b)
				l.addRows(l.combine(n.Extent, linear.Vec{}, plus(a), minus(b)), model.Rows{Hi: weights, Role: model.Kink, Of: k})
				rest = append(rest, l.sum(weights, b))
				continue
			}
		}
		rest = append(rest, ir.Term{Weight: term.Weight, Node: l.smooth(term.Node)})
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
	if t = l.smooth(t); !t.IsAffine() && kink.Side < 0 {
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
	return []*ir.Node{l.smooth(t)}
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
	at := func(i int) (left, right float64) {
		parameters := make([]float64, len(kink.Parameters))
		for k, p := range kink.Parameters {
			parameters[k] = p.At(i)
		}
		return kink.Curve.(*atom.Curve).Slopes(parameters)
	}
	if !slices.ContainsFunc(kink.Parameters, func(p linear.Vec) bool { return !p.IsUniform() }) {
		lo, hi := at(0)
		return linear.Uniform(lo), linear.Uniform(hi)
	}
	lo, hi := make([]float64, kink.N), make([]float64, kink.N)
	for i := range lo {
		lo[i], hi[i] = at(i)
	}
	return linear.Of(lo), linear.Of(hi)
}
