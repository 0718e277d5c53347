package dsl

import (
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

// boundSides returns the sides of a comparison of a variable's entries with a constant, or else nil.
func boundSides(link *tree.Link) (variable, limit *tree.Node) {
	if link.Order > 0 {
		return nil, nil
	}
	if variable, limit = link.Lesser, link.Greater; variable.IsConstant() {
		variable, limit = limit, variable
	}
	if whole, _ := variableEntries(variable); whole == nil || !limit.IsConstant() || limit.Split != nil {
		return nil, nil
	}
	return variable, limit
}

// variableEntries returns the variable behind n, if n only chooses among its entries, and which
// unknown each of n's is.
func variableEntries(n *tree.Node) (variable *tree.Var, entry func(i int) int) {
	switch n = n.Bare(); {
	case n.IsConstant() || n.Split != nil:
	case n.Op == tree.Variable:
		return n.Var, n.Var.Unknown
	case n.Op == tree.Slice:
		variable, inner := variableEntries(n.Args[0])
		return variable, func(i int) int { return inner(n.From + i) }
	case n.Op == tree.Gather && !n.Positions.HasHoles():
		variable, inner := variableEntries(n.Args[0])
		return variable, func(i int) int { return inner(n.Positions.At(i)) }
	}
	return nil, nil
}

// applyBound narrows the problem's bounds.
func (c *checker) applyBound(link *tree.Link, selection *tree.Node, place diagnose.Place) {
	if c.problem.Bounds == nil {
		c.problem.Bounds = model.NewPenalty(c.problem.Dim)
	}
	variable, entry := variableEntries(selection)
	below, above := link.Sides()
	link.Positions = memory.Make[int](link.Size())
	for i := range link.Positions {
		link.Positions[i] = variable.Offset + entry(min(i, selection.N-1))
		hinge := &c.problem.Bounds.Hinges[link.Positions[i]]
		if below {
			hinge.Lower = max(hinge.Lower, link.Limit.At(i))
		}
		if above {
			hinge.Upper = min(hinge.Upper, link.Limit.At(i))
		}
		if hinge.Lower > hinge.Upper || math.IsInf(hinge.Lower, 1) || math.IsInf(hinge.Upper, -1) {
			place.Fail("Loosen or remove one of them.", "the bounds on %s exclude each other: it must be at least %g and at most %g",
				variable.Entry(link.Positions[i]-variable.Offset), hinge.Lower, hinge.Upper)
		}
	}
}
