package lift

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

type lifter struct {
	graph
	Problem
	model   *model.Model
	lifting model.Lifting
	program model.Program
	// nodes holds the t of each of the program's Rows.
	nodes  []*ir.Node
	lifted map[liftedNode]*ir.Node
	// bounded holds, in the order of the auxiliary variables, the nodes that they stand for.
	bounded []*ir.Node
	// kept marks the arguments of the functions with a domain that stay functions, and implied
	// those of the others.
	kept, implied map[*ir.Node]bool
	states        []state
}

func newLifter(m *model.Model, p Problem, lifting model.Lifting) *lifter {
	l := &lifter{
		graph: graph{p.NextID}, Problem: p, model: m, lifting: lifting, program: model.Program{Dim: m.Dim, Limited: slices.ContainsFunc(p.Domains, Domain.hasEdge)},
		lifted: map[liftedNode]*ir.Node{}, kept: map[*ir.Node]bool{}, implied: map[*ir.Node]bool{},
	}
	for k, constraint := range l.Constraints {
		if constraint.Order > 0 {
			l.addMatrixRows(constraint.Node, constraint.Order, k)
			continue
		}
		rows := model.Rows{Hi: unlessAbsent(math.Inf(1), constraint.Absent), Role: model.Constraint, Of: k}
		if constraint.Equality {
			rows.Lo = unlessAbsent(math.Inf(-1), constraint.Absent)
		}
		l.addRows(constraint.Node, rows)
	}
	return l
}

// original leaves every function as it is.
func (l *lifter) original() *model.Program {
	for _, domain := range l.Domains {
		if !domain.Implied {
			l.addDomain(domain.Node)
		}
	}
	root := l.lagrangian(l.Objective, l.nodes)
	l.program.Open = opener(l.model, root, l.model.Dim)
	root.Walk(func(n *ir.Node) {
		if n.Op != ir.Linear && n.Op != ir.Lagrangian && n.Op != ir.Sum && !isPolyhedral(n) && n.Second == 0 {
			l.program.Terms += n.Args[0].Total()
		}
	})
	l.program.OpenRows = opener(l.model, l.lagrangian(l.combine(linear.Single, linear.Vec{}), l.nodes), l.model.Dim)
	return &l.program
}

func (l *lifter) lift() *model.Program {
	for k, constraint := range l.Constraints {
		l.setRows(k, l.smooth(constraint.Node, inConstraint))
	}
	objective := l.objective()
	for _, domain := range slices.Backward(l.Domains) {
		if !domain.Implied && (l.kept[domain.Node] || !l.implied[domain.Node]) {
			l.addDomain(l.smooth(domain.Node, inObjective))
		}
	}
	for k, t := range l.nodes {
		l.setRows(k, l.withStates(t))
	}
	p, root := &l.program, l.lagrangian(objective, l.nodes)
	p.Open, p.Extend, p.Cost, p.Part = opener(l.model, root, p.Dim), l.extension(), objective.Map, l.part(objective)
	p.Pieces = func() ([]model.Piece, bool) { return piecesOf(objective) }
	p.Augmented = l.augmented(objective)
	p.Quadratic = !slices.ContainsFunc(p.Rows, func(rows model.Rows) bool { return !rows.Affine })
	root.Walk(func(n *ir.Node) {
		if n.Smooth {
			p.Smoothed += n.Args[0].Total()
		}
		p.Quadratic = p.Quadratic && keepsQuadratic(n)
		if n.Op != ir.Linear && len(n.Args) > 0 && n.Op != ir.Lagrangian {
			p.Terms += n.Args[0].Total()
		}
	})
	return p
}

func (l *lifter) addDomain(argument *ir.Node) {
	l.addRows(l.combine(argument.Extent, linear.Vec{}, minus(argument)), model.Rows{Hi: infinity, Role: model.Domain})
}

func (l *lifter) addRows(t *ir.Node, rows model.Rows) int {
	l.nodes, l.program.Rows = append(l.nodes, nil), append(l.program.Rows, rows)
	l.setRows(len(l.nodes)-1, t)
	return len(l.nodes) - 1
}

func (l *lifter) setRows(k int, t *ir.Node) {
	rows := &l.program.Rows[k]
	rows.Extent, rows.Affine, rows.Map, rows.Offset, rows.OffsetError = t.Extent, t.IsAffine(), t.Map, t.Offset, t.OffsetError
	l.nodes[k] = t
}

// part returns the Program's Part. It adds no node to the lifter's graph, so that solves may share it.
func (l *lifter) part(objective *ir.Node) func([]int) (func() model.Evaluator, []bool) {
	rest := *objective
	rest.Map = &linear.Map{Extent: linear.Single}
	return func(rows []int) (func() model.Evaluator, []bool) {
		g, nodes, reads := l.graph, make([]*ir.Node, len(rows)), make([]bool, l.program.Dim)
		for at, k := range rows {
			nodes[at] = l.nodes[k]
		}
		root := g.lagrangian(&rest, nodes)
		root.Walk(func(n *ir.Node) {
			for b := 0; n.Op == ir.Linear && b < len(n.Map.Blocks); b++ {
				block := n.Map.Blocks[b]
				for j := range block.Width {
					reads[block.Offset+j] = true
				}
			}
		})
		return opener(l.model, root, l.program.Dim), reads
	}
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

// keepsQuadratic reports whether a node has a constant Hessian, if its arguments have.
func keepsQuadratic(n *ir.Node) bool {
	switch n.Op {
	case ir.Linear, ir.Sum, ir.Quadratic, ir.Choice, ir.Lagrangian:
		return true
	case ir.Curve:
		return n.Second != 0 && n.Args[0].IsAffine()
	}
	return false
}
