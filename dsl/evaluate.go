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
	u.loadAll(options)
	u.withRowsInLine(func(u *unit) { value = newChecker(u).evaluate(expression, variables) })
	return value, nil
}

func (c *checker) evaluate(expression string, variables map[string][]float64) Value {
	if c.point, c.tails = variables, (tails{}); variables == nil {
		c.point = map[string][]float64{}
	}
	c.declare()
	// Only part of the problem gets checked, so any mention of a name counts as its use.
	for _, name := range slices.Concat(namesIn(c.file), namesIn(decode("expression", expression))) {
		c.used[name] = true
	}
	c.checkSupplied()
	n := c.asked(expression)
	values := n.Values
	if n.Matrix != nil {
		values = entries(n)
	}
	if len(c.tails) > 0 && slices.ContainsFunc(values, func(value float64) bool { return value-value != 0 }) {
		failOverflow(n)
	}
	return Value{n.Shape(), slices.Clone(values)}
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

// Names returns the words of a problem or an expression that lie outside its comments and
// texts, sorted. The first argument is what diagnostics call the source.
func Names(name, source string) (names []string, err error) {
	defer diagnose.Catch(&err)
	return namesIn(decode(name, source)), nil
}

func namesIn(file *ast.File) (names []string) {
	for _, token := range scan(file).tokens {
		if token.Type == tokenName {
			names = append(names, token.Value)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
