package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// bound is `variable OPERATOR limit`.
type bound struct {
	variable, limit *tree.Node
	operator        string
}

const boundHint = "Write bounds as x >= 0, -1 <= w <= 1 or w[2:4] <= [1, 2, 3]. Other constraints can be approached with a penalty, such as 1e3*abs(sum(x) - 1)."

var mirrored = map[string]string{"<=": ">=", ">=": "<=", "==": "=="}

// comparisons checks the form and the shapes of a constraint, which may reveal a length.
func (c *checker) comparisons(s *ast.Constraint) []bound {
	place := c.place(s)
	chain, ok := s.Condition.(*ast.Chain)
	if !ok || !isComparison(chain.Operators[0]) {
		place.Fail(boundHint, "this is not a bound: it compares nothing")
	}
	var bounds []bound
	for i, operator := range chain.Operators {
		if mirrored[operator] == "" {
			place.Fail("Write <=, >= or ==.", "a bound cannot use %s", operator)
		}
		b := bound{c.expr(chain.Operands[i]), c.expr(chain.Operands[i+1]), operator}
		if b.variable.IsConstant() {
			b = bound{b.limit, b.variable, mirrored[operator]}
		}
		if variable, _ := variableEntries(b.variable); variable == nil || !b.limit.IsConstant() || b.limit.Split != nil {
			place.Fail(boundHint, "this constraint is not a bound, and only bounds are supported: one side must be a variable or a slice of one, and the other a constant")
		}
		if b.variable.Kind == ast.Scalar && b.limit.Kind != ast.Scalar || isMatrix(b.limit) && !isMatrix(b.variable) {
			place.Fail(boundHint, "the bound on %s is %s", c.describe(b.variable), b.limit.Shape())
		}
		if isMatrix(b.variable) {
			flat, _ := c.conformed([]*tree.Node{b.variable, b.limit}, place)
			b.variable, b.limit = flat[0], flat[1]
		}
		c.agree([]*tree.Node{b.variable, b.limit}, place)
		bounds = append(bounds, b)
	}
	return bounds
}

func isComparison(operator string) bool {
	return mirrored[operator] != "" || operator == "<" || operator == ">" || operator == "!="
}

// variableEntries returns the variable behind n, if n only chooses among its entries, and which
// entry each of n's is.
func variableEntries(n *tree.Node) (variable *tree.Var, entry func(i int) int) {
	switch n = n.Bare(); {
	case n.IsConstant() || n.Split != nil:
	case n.Op == tree.Variable:
		return n.Var, func(i int) int { return i }
	case n.Op == tree.Slice:
		variable, inner := variableEntries(n.Args[0])
		return variable, func(i int) int { return inner(n.From + i) }
	case n.Op == tree.Gather && !slices.Contains(n.Positions, matrix.Nowhere):
		variable, inner := variableEntries(n.Args[0])
		return variable, func(i int) int { return inner(int(n.Positions[i])) }
	}
	return nil, nil
}

func (c *checker) constraint(s *ast.Constraint) {
	for _, b := range c.comparisons(s) {
		variable, entry := variableEntries(b.variable)
		for i := range b.variable.N {
			hinge, limit := &c.problem.Bounds.Hinges[variable.Offset+entry(i)], b.limit.Vec().At(i)
			if b.operator != "<=" {
				hinge.Lower = max(hinge.Lower, limit)
			}
			if b.operator != ">=" {
				hinge.Upper = min(hinge.Upper, limit)
			}
			if hinge.Lower > hinge.Upper || math.IsInf(hinge.Lower, 1) || math.IsInf(hinge.Upper, -1) {
				c.place(s).Fail("Loosen or remove one of them.", "the bounds on %s exclude each other: it must be at least %g and at most %g", variable.Entry(entry(i)), hinge.Lower, hinge.Upper)
			}
		}
	}
}
