package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// isCondition reports whether an index is written as a comparison, as a product of them, or as a
// name for either. Its values alone would not tell, since 1 is also a position.
func (c *checker) isCondition(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.Chain:
		if isComparison(e.Operators[0]) {
			return true
		}
		isOther := func(operand ast.Expr) bool { return !c.isCondition(operand) }
		return !slices.ContainsFunc(e.Operators, func(operator string) bool { return operator != ".*" }) && !slices.ContainsFunc(e.Operands, isOther)
	case *ast.Name:
		named := c.scope[e.Text]
		return named != nil && named.condition
	}
	return false
}

// whereTrue returns the positions at which a condition holds.
func (c *checker) whereTrue(condition, operand *tree.Node, extent linear.Extent) subscript {
	if isMatrix(condition) || condition.Total() != extent.Total() {
		condition.Place.Fail("A condition in an index has an entry for each row or column that it chooses from.",
			"sizes differ: %s is %s, but %s has %d along this index", condition.Place.Text(), condition.Shape(), operand.Place.Text(), extent.Total())
	}
	if condition.Split != nil {
		condition.Place.Fail("Multiply by the condition instead, as in (y == 1) .* v.", "the rows chosen by %s cannot be split by rows", condition.Place.Text())
	}
	var chosen []int32
	for i, holds := range condition.Values {
		if holds != 0 {
			chosen = append(chosen, int32(i))
		}
	}
	if chosen == nil {
		condition.Place.Fail("A vector or matrix must not be empty. To allow for that, multiply by the condition, as in (y == 1) .* v.", "%s holds for no entry", condition.Place.Text())
	}
	return subscript{Extent: linear.Extent{N: len(chosen)}, list: chosen}
}
