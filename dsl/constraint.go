package dsl

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/ast"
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
		if _, ok := stretch(b.variable); !ok || b.limit.Values == nil || b.limit.Split != nil {
			place.Fail(boundHint, "this constraint is not a bound, and only bounds are supported: one side must be a variable or a slice of one, and the other a constant")
		}
		if b.variable.Kind == ast.Scalar && b.limit.Kind != ast.Scalar {
			place.Fail(boundHint, "the bound on a scalar is %s", b.limit.Shape())
		}
		c.agree([]*tree.Node{b.variable, b.limit}, place)
		bounds = append(bounds, b)
	}
	return bounds
}

func isComparison(operator string) bool {
	return mirrored[operator] != "" || operator == "<" || operator == ">" || operator == "!="
}

type entryOf struct {
	variable *tree.Var
	index    int
}

// stretch returns the first entry of a variable or of a slice of one.
func stretch(n *tree.Node) (first entryOf, ok bool) {
	switch n = n.Bare(); {
	case n.Op == tree.Slice && !n.IsConstant():
		first, ok = stretch(n.Args[0])
		first.index += n.From
		return first, ok
	case n.Op == tree.Variable:
		return entryOf{variable: n.Var}, true
	}
	return first, false
}

func (c *checker) constraint(s *ast.Constraint) {
	for _, b := range c.comparisons(s) {
		first, _ := stretch(b.variable)
		for i := range b.variable.N {
			hinge, limit := &c.problem.Bounds.Hinges[first.variable.Offset+first.index+i], b.limit.Vec().At(i)
			if b.operator != "<=" {
				hinge.Lower = max(hinge.Lower, limit)
			}
			if b.operator != ">=" {
				hinge.Upper = min(hinge.Upper, limit)
			}
			if hinge.Lower > hinge.Upper || math.IsInf(hinge.Lower, 1) || math.IsInf(hinge.Upper, -1) {
				name := first.variable.Name
				if !first.variable.Scalar {
					name = fmt.Sprintf("%s[%d]", name, first.index+i+1)
				}
				c.place(s).Fail("Loosen or remove one of them.", "the bounds on %s exclude each other: it must be at least %g and at most %g", name, hinge.Lower, hinge.Upper)
			}
		}
	}
}
