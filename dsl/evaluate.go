package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Value is the value of an expression. A matrix is given row by row.
type Value struct {
	Shape   ast.Shape
	Entries []float64
}

// Evaluate computes an expression over the names of a problem, with the given values for its
// variables. An empty expression stands for the objective. Nothing need be convex, and
// only the names that the expression needs must have values, so it serves for predictions
// and scores on new data.
func Evaluate(source, expression string, variables map[string][]float64, options Options) (value Value, err error) {
	defer diagnose.Catch(&err)
	u := newUnit(source, options)
	for _, request := range u.sources(options) {
		u.load(request, options.Load)
	}
	c := newChecker(u)
	if c.point = variables; variables == nil {
		c.point = map[string][]float64{}
	}
	c.declare()
	// Only part of the problem gets checked, so any mention of a name counts as its use.
	for _, token := range slices.Concat(scan(u.file).tokens, scan(decode("expression", expression)).tokens) {
		if token.Type == tokenName {
			c.used[token.Value] = true
		}
	}
	c.checkSupplied()
	n := c.asked(expression)
	if n.Matrix != nil {
		return Value{n.Shape(), slices.Clone(entries(n))}, nil
	}
	return Value{n.Shape(), slices.Clone(n.Values)}, nil
}

func (c *checker) asked(expression string) *tree.Node {
	if expression != "" {
		var expr ast.Expr
		c.source, expr = parseExpression("expression", expression)
		c.statement = len(c.file.Statements)
		return c.expr(expr)
	}
	for index, statement := range c.file.Statements {
		if objective, ok := statement.(*ast.Objective); ok {
			c.statement = index
			return c.expr(objective.Value)
		}
	}
	c.fail("Add an objective, or give an expression.", "the problem has no objective")
	return nil
}
