package lift

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// place is where a node stands, which decides whether its smooth functions are lifted.
type place int

const (
	inObjective place = iota
	inConstraint
	// underRoot is inside the root of a sum of powers, which is convex only as a whole.
	underRoot
)

type liftedNode struct {
	*ir.Node
	underRoot bool
}

// smooth returns the node with auxiliary variables in place of the functions that are lifted. The
// calculus has shown that the problem gains nothing as they move off, so its optimum stays.
func (l *lifter) smooth(n *ir.Node, at place) *ir.Node {
	key := liftedNode{n, at == underRoot}
	if l.lifted[key] == nil {
		l.lifted[key] = l.rebuild(n, at)
	}
	return l.lifted[key]
}

func (l *lifter) rebuild(n *ir.Node, at place) *ir.Node {
	switch {
	case n.Op == ir.Linear:
		return l.rebuildLinear(n, at)
	case n.Op == ir.Spectral:
		return l.spectral(n, at)
	case n.Negative:
		if s := l.rootOfForm(n, at); s != nil {
			return s
		}
		at = underRoot
	case isSumOfSquares(n) && l.lifts(n.Args[0], at):
		return l.sumOfSquares(n)
	}
	if l.lifts(n, at) {
		if s := l.bound(n, at); s != nil {
			return s
		}
	}
	args := make([]*ir.Node, len(n.Args))
	for k, arg := range n.Args {
		args[k], l.kept[arg] = l.smooth(arg, at), l.kept[arg] || n.Positive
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

func (l *lifter) rebuildLinear(n *ir.Node, at place) *ir.Node {
	affine, changed := *n, false
	affine.Terms = nil
	parts := []ir.Term{plus(&affine)}
	for _, term := range n.Terms {
		lifted := l.smooth(term.Node, at)
		parts, changed = append(parts, ir.Term{Weight: term.Weight, Node: lifted}), changed || lifted != term.Node
	}
	if !changed {
		return n
	}
	return l.combine(n.Extent, linear.Vec{}, parts...)
}

// lifts reports whether a function is to be stated by its epigraph. None is that needs a variable
// for each split row, since all processes hold all variables.
func (l *lifter) lifts(n *ir.Node, at place) bool {
	// A Newton step on a function of many rows of data costs far less than a cone for each row.
	const manyRows, rowsPerVariable, mostRows = 500, 4, 200_000
	if n.Epigraph == nil || n.Split != nil {
		return false
	}
	rows := n.Args[0].Total()
	switch {
	case isPolyhedral(n) || isTwoNorm(n):
		return true
	case l.lifting == model.KinksOnly || at == underRoot || n.Args[0].Split != nil || rows > mostRows:
		return false
	case l.lifting == model.AllConic:
		return true
	}
	return (at == inConstraint || n.Smooth) && (rows <= manyRows || rows <= rowsPerVariable*l.model.Dim)
}

func isPolyhedral(n *ir.Node) bool { return n.Support && (n.Op != ir.Reduce || n.Flat) }

func isTwoNorm(n *ir.Node) bool {
	return n.Support && n.Op == ir.Reduce && !n.Flat && n.Parameters[0].Scale == 2
}

// bound returns variables that an epigraph ties to a function, or nil if its arguments allow none.
func (l *lifter) bound(n *ir.Node, at place) *ir.Node {
	if at == inObjective && l.lifting != model.KinksOnly {
		at = inConstraint
	}
	args := make([]*ir.Node, len(n.Args))
	for k, arg := range n.Args {
		args[k] = l.smooth(arg, at)
	}
	// A curved argument may stand in the rows of a maximum. Elsewhere, variables stand in for it.
	if curved := slices.ContainsFunc(args, func(arg *ir.Node) bool { return !arg.IsAffine() }); curved && (!isPolyhedral(n) || !n.Rising) {
		if len(args) > 1 || args[0].Split != nil || !n.Support {
			return nil
		}
		args[0] = l.standIn(n.Args[0], args[0], n.Bend)
	}
	s := l.variable(n)
	g, t := l.graphOf(n), ir.Expression{plus(args[0])}
	switch {
	case n.Op == ir.Join && n.Support:
		g.Below(t, ir.Expression{plus(s)})
		g.Below(ir.Expression{plus(args[1])}, ir.Expression{plus(s)})
	case n.Op == ir.Join:
		n.Epigraph(g, ir.Expression{plus(args[0]), minus(args[1])}, ir.Expression{plus(s), minus(args[1])}, nil)
	case n.Op == ir.Perspective, n.Op == ir.PowerProduct, n.Op == ir.SoftMaximum:
		g.one, g.oneOfEntries = args[len(args)-1], args[1]
		n.Epigraph(g, t, ir.Expression{plus(s)}, n.Parameters)
	case len(args) == 1:
		n.Epigraph(g, t, ir.Expression{plus(s)}, n.Parameters)
	default:
		panic("lift: an epigraph would miss some arguments")
	}
	for _, arg := range n.Restricted() {
		l.implied[arg] = true
	}
	return s
}

// standIn returns variables above a convex argument (bend +1), or below a concave one.
func (l *lifter) standIn(written, lifted *ir.Node, bend float64) *ir.Node {
	v := l.variable(written)
	excess := ir.Expression{plus(lifted), minus(v)}.Scaled(bend)
	l.addRows(l.combine(lifted.Extent, linear.Vec{}, excess...), model.Rows{Hi: infinity, Role: model.Definition})
	return v
}

func isSumOfSquares(n *ir.Node) bool {
	return n.Op == ir.Sum && n.Weights.IsUniform() && n.Args[0].Curve == ir.Elementwise(atom.Square) && n.Args[0].Op == ir.Curve && n.Args[0].Args[0].IsAffine()
}

// sumOfSquares takes one long cone, and not one for each entry.
func (l *lifter) sumOfSquares(sum *ir.Node) *ir.Node {
	two := linear.Uniform(2)
	squares := l.add(ir.Node{
		Op: ir.Reduce, Extent: sum.Extent, Args: sum.Args[0].Args, Groups: sum.Groups, Parameters: []linear.Vec{two, two},
		Reduction: atom.NormPower.Eval, Epigraph: atom.NormPower.Epigraph,
	})
	return l.combine(sum.Extent, linear.Vec{}, ir.Term{Weight: sum.Weights, Node: l.bound(squares, inConstraint)})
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

// sumOfVariables returns Σ weights·s for auxiliary variables s, over each group if there are any.
func (l *lifter) sumOfVariables(s *ir.Node, weights linear.Vec, groups *linear.Groups) *ir.Node {
	block := s.Map.Blocks[0]
	row := weights.Times(block.Rows, nil).Expand(make([]float64, s.N), 0)
	if groups == nil || groups.Extent == linear.Single {
		return l.affine(linear.Single, linear.Core{Offset: block.Offset, Width: block.Width, Row: row})
	}
	return l.affine(groups.Extent, linear.Core{Offset: block.Offset, Width: block.Width, Source: groups.Adder(), Columns: row})
}
