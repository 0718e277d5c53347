package dsl

import (
	"context"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Value is the value of an expression. A matrix is given row by row.
type Value struct {
	Shape   ast.Shape
	Entries []float64
	// Keys are those of the entries of a vector that has them, and otherwise nil.
	Keys *Keys
	// Notes warn of what may make the value mislead. They may also come beside an error.
	Notes []string
}

// Evaluate computes an expression over the names of a problem, with the given values for its
// variables. An empty expression stands for the objective. Nothing need be convex, and
// only the names that the expression needs must have values, so it serves for predictions
// and scores on new data, given the Options.Constants of the fit.
func Evaluate(source, expression string, variables map[string][]float64, options Options) (Value, error) {
	return EvaluateContext(context.Background(), source, expression, variables, options)
}

// EvaluateContext is [Evaluate] that stops when the context ends, with an error that wraps the context's.
func EvaluateContext(ctx context.Context, source, expression string, variables map[string][]float64, options Options) (Value, error) {
	var notes []string
	evaluate := func(u *unit, point map[string][]float64) Value {
		c := newChecker(u)
		asked := c.ask(expression, point)
		c.fit = newFit(c, options.Constants, asked)
		defer func() { notes = append(c.fit.notes, c.notes...) }()
		return c.evaluate(asked)
	}
	value, err := limited(ctx, options.name(), options.MemoryBudget, func() (value Value) {
		u := parsedUnit(source, options)
		u.prepare(options)
		u.settleArrays()
		u.withRowsInLine(func(u *unit) {
			value = valueOrLimit(variables, func(point map[string][]float64) Value { return evaluate(u, point) })
		})
		return value
	})
	value.Notes = notes
	return value, err
}

// ask prepares for an evaluation at a point. It returns the parsed expression, or nil for the objective.
func (c *checker) ask(expression string, variables map[string][]float64) (asked ast.Expr) {
	if c.point, c.tails = variables, (tails{}); variables == nil {
		c.point = map[string][]float64{}
	}
	c.declare()
	// Only part of the problem gets checked, so any mention of a name counts as its use.
	for _, name := range slices.Concat(namesIn(c.file), namesIn(decode("expression", expression))) {
		c.used[name] = true
	}
	c.checkSupplied()
	if expression != "" {
		c.source, asked = parseExpression("expression", expression)
		library := *c.library
		asked, library.own = library.own.resolveAsked(c.source, asked)
		c.library = &library
		c.statement = len(c.file.Statements)
	}
	return asked
}

func (c *checker) evaluate(asked ast.Expr) Value {
	var n *tree.Node
	if asked == nil {
		n = c.asScalar(c.expr(c.enterObjective()))
	} else {
		n = c.expr(asked)
	}
	value := valueOf(n)
	if len(c.tails) > 0 && !value.isFinite() {
		failOverflow(n)
	}
	return value
}

func (c *checker) enterObjective() ast.Expr {
	for index, statement := range c.file.Statements {
		if objective, ok := statement.(*ast.Objective); ok {
			c.statement = index
			return objective.Value
		}
	}
	c.fail("Add an objective, or give an expression.", "the problem has no objective")
	return nil
}

func valueOf(n *tree.Node) Value {
	values := n.Values
	if n.Matrix != nil {
		values = entries(n)
	}
	memory.Claim(8 * len(values))
	return Value{Shape: n.Shape(), Entries: slices.Clone(values), Keys: keysOf(n.Keys)}
}

// Names returns the words of a problem or an expression that lie outside its comments and
// texts, sorted. The first argument is what diagnostics call the source.
func Names(name, source string) ([]string, error) {
	return limited(context.Background(), name, 0, func() []string { return namesIn(decode(name, source)) })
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
