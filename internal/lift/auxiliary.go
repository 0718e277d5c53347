package lift

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// smooth returns the node with auxiliary variables in place of its kinks. The calculus has shown
// that the problem does not fall as they rise, so its optimum stays. A kink remains if no rows
// describe it, or if it has an entry for each split row, since all processes hold all variables.
func (l *lifter) smooth(n *ir.Node) *ir.Node {
	if l.lifted[n] == nil {
		l.lifted[n] = l.rebuild(n)
	}
	return l.lifted[n]
}

func (l *lifter) rebuild(n *ir.Node) *ir.Node {
	if n.Op == ir.Linear {
		affine, changed := *n, false
		affine.Terms = nil
		parts := []ir.Term{plus(&affine)}
		for _, term := range n.Terms {
			parts, changed = append(parts, ir.Term{Weight: term.Weight, Node: l.smooth(term.Node)}), changed || l.smooth(term.Node) != term.Node
		}
		if !changed {
			return n
		}
		return l.combine(n.Extent, linear.Vec{}, parts...)
	}
	args := make([]*ir.Node, len(n.Args))
	for k, arg := range n.Args {
		args[k] = l.smooth(arg)
	}
	if n.Support && n.Split == nil {
		if s := l.bound(n, args); s != nil {
			return s
		}
	}
	switch arg := args[0]; {
	case slices.Equal(args, n.Args):
		return n
	case n.Op == ir.Choice:
		return arg
	case n.Op == ir.Sum && arg.IsAffine() && arg.Map.IsDiagonal() && arg.Offset.IsZero() && arg.Map.Blocks[0].IsIdentity():
		return l.sumOfVariables(arg, n.Weights, n.Groups)
	}
	copied := *n
	copied.Args, copied.SmoothBelow = args, slices.ContainsFunc(args, func(arg *ir.Node) bool { return !arg.IsAffine() })
	return l.add(copied)
}

// variable returns new auxiliary variables that stand for a node.
func (l *lifter) variable(of *ir.Node) *ir.Node {
	core := linear.Core{Offset: l.program.Dim, Width: of.N}
	if of.N == 1 {
		core.Row = []float64{1}
	}
	l.program.Dim, l.bounded = l.program.Dim+of.N, append(l.bounded, of)
	return l.affine(of.Extent, core)
}

// bound returns variables that rows keep above a kink, or nil if it has no such rows.
func (l *lifter) bound(kink *ir.Node, args []*ir.Node) *ir.Node {
	t := args[0]
	switch {
	case kink.Op == ir.Join:
		s := l.variable(kink)
		l.below(linear.One, t, s)
		l.below(linear.One, args[1], s)
		return s
	case kink.Op == ir.Curve:
		s := l.variable(kink)
		left, right := slopes(kink)
		l.branches(kink, left, right, t, s)
		return s
	case kink.Ranks:
		return l.largest(kink, t)
	case kink.Translates:
		s := l.variable(kink)
		l.below(linear.One, t, l.spread(s, kink.Grouping()))
		return s
	case math.IsInf(kink.Parameters[0].Scale, 1):
		s := l.variable(kink)
		l.branches(kink, linear.Uniform(-1), linear.One, t, l.spread(s, kink.Grouping()))
		return s
	case kink.Parameters[0].Scale == 2 && (t.IsAffine() || t.Split == nil):
		return l.cone(kink, t)
	}
	return nil
}

// kthLargest returns the τ at which k·τ + Σ pos(t − τ) is least, and is the sum of the k largest.
func (l *lifter) kthLargest(kink *ir.Node) *ir.Node {
	fewer := *kink
	fewer.Parameters = []linear.Vec{linear.Uniform(kink.Parameters[0].Scale - 1)}
	return l.combine(linear.Single, linear.Vec{}, plus(kink), minus(l.add(fewer)))
}

// largest bounds the sum of the k largest entries, with variables for τ and for each pos(t − τ).
func (l *lifter) largest(kink, t *ir.Node) *ir.Node {
	kth := l.kthLargest(kink)
	level := l.variable(kth)
	excess := l.variable(l.curve(atom.Pos, l.combine(t.Extent, linear.Vec{}, plus(kink.Args[0]), minus(kth)), ir.Treatment{}))
	l.below(linear.One, l.combine(t.Extent, linear.Vec{}, plus(t), minus(level)), excess)
	l.below(linear.Vec{}, t, excess)
	return l.combine(linear.Single, linear.Vec{}, ir.Term{Weight: kink.Parameters[0], Node: level}, plus(l.sumOfVariables(excess, linear.One, nil)))
}

// sumOfVariables returns Σ weights·s for auxiliary variables s, over each group if there are any.
func (l *lifter) sumOfVariables(s *ir.Node, weights linear.Vec, groups *linear.Groups) *ir.Node {
	block := s.Map.Blocks[0]
	row := weights.Times(block.Rows, nil).Expand(make([]float64, s.N), 0)
	if groups == nil {
		return l.affine(linear.Single, linear.Core{Offset: block.Offset, Width: block.Width, Row: row})
	}
	return l.affine(groups.Extent, linear.Core{Offset: block.Offset, Width: block.Width, Source: groups.Adder(), Columns: row})
}

// below requires slope∘t ≤ s.
func (l *lifter) below(slope linear.Vec, t, s *ir.Node) {
	l.addRows(l.combine(t.Extent, linear.Vec{}, ir.Term{Weight: slope, Node: t}, minus(s)), model.Rows{Hi: infinity, Role: model.Definition})
}

// branches requires max(left·t, right·t) ≤ s. If t is not affine, one branch is never above 0.
func (l *lifter) branches(kink *ir.Node, left, right linear.Vec, t, s *ir.Node) {
	if !t.IsAffine() && kink.Side < 0 {
		right = linear.Vec{}
	} else if !t.IsAffine() {
		left = linear.Vec{}
	}
	l.below(left, t, s)
	l.below(right, t, s)
}

func (l *lifter) cone(norm, t *ir.Node) *ir.Node {
	if !t.IsAffine() { // then it has one sign, and variables beyond it stand in
		v, side := l.variable(norm.Args[0]), linear.Uniform(norm.Side)
		l.below(side, t, l.combine(t.Extent, linear.Vec{}, ir.Term{Weight: side, Node: v}))
		t = v
	}
	s, rows := l.variable(norm), model.Rows{Role: model.InCone}
	l.program.Cones = append(l.program.Cones, model.Cones{Head: l.addRows(s, rows), Tail: l.addRows(t, rows), Groups: norm.Grouping()})
	return s
}

// spread gives each entry the variable of its group.
func (l *lifter) spread(s *ir.Node, groups *linear.Groups) *ir.Node {
	if s.Extent == linear.Single {
		return s
	}
	n := groups.Entries.N
	starts, columns := make([]int, n+1), make([]int32, n)
	for i := range n {
		starts[i+1], columns[i] = i+1, int32(groups.At(i))
	}
	source := linear.NewSource(matrix.NewCSR(n, s.N, starts, columns, nil), "", groups.Entries.Split)
	return l.affine(groups.Entries, linear.Core{Offset: s.Map.Blocks[0].Offset, Width: s.N, Source: source})
}
