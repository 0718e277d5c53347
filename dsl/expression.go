package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) expr(expr ast.Expr) *tree.Node {
	n := c.limit(expr)
	if n.Matrix != nil && !n.Matrix.Finite && len(c.tails) == 0 {
		n.Place.Fail("A matrix may hold inf only as a whole side of a constraint, or where an index takes a part of it.",
			"%s has an entry that is not finite: it %v", n.Place.Text(), nonFinite(n.Matrix.Source))
	}
	return n
}

// limit checks an expression that may be a matrix with infinite entries.
func (c *checker) limit(expr ast.Expr) *tree.Node { return c.asWritten(expr, c.valueOf(expr)) }

// valueOf computes each constant once.
func (c *checker) valueOf(expr ast.Expr) (n *tree.Node) {
	if lowered := c.lowered[expr]; lowered != nil {
		return lowered
	}
	key := c.constantKey(expr)
	if known, ok := c.constants[key]; ok {
		return known
	}
	outer := c.computing
	c.computing = expr
	request.Check()
	if n = c.fromFit(expr); n == nil {
		n = c.compute(expr)
	}
	c.computing = outer
	switch expr.(type) {
	case *ast.Number, *ast.Name:
	default:
		if n.IsConstant() {
			c.constants[key] = n
		}
	}
	return n
}

func (c *checker) compute(expr ast.Expr) *tree.Node {
	if n := c.withKeysOrLoops(expr); n != nil {
		return n
	}
	switch e := expr.(type) {
	case *ast.Number:
		return scalar(e.Value, c.place(e))
	case *ast.Name:
		return c.name(e)
	case *ast.List:
		return c.list(e)
	case *ast.Unary:
		return c.unary(e)
	case *ast.Chain:
		return c.chain(e)
	case *ast.Index:
		return c.index(e)
	case *ast.OpenEnd:
		return scalar(float64(c.end.last), c.place(e))
	case *ast.Call:
		return c.call(e)
	}
	c.place(expr).Fail("Remove the quotes, or read a file with data A, b = load(…).", "a text is no value")
	return nil
}

func scalar(value float64, place diagnose.Place) *tree.Node {
	return &tree.Node{Extent: linear.Single, Place: place, Values: []float64{value}}
}

// constant checks an expression that must not depend on the variables.
func (c *checker) constant(expr ast.Expr, role string) *tree.Node {
	return requireConstant(c.expr(expr), role)
}

func requireConstant(n *tree.Node, role string) *tree.Node {
	if !n.IsConstant() {
		n.Place.Fail("Use only numbers, data and parameters here. To name an expression in the variables, use let.", "%s must be constant, but %s depends on a variable", role, n.Place.Text())
	}
	return n
}

// count checks a whole number from 1 to most.
func (c *checker) count(expr ast.Expr, role string, most int) int {
	return wholeNumber(c.constant(expr, role), role, most)
}

func wholeNumber(n *tree.Node, role string, most int) int {
	if n.Kind != ast.Scalar {
		n.Place.Fail("", "%s must be a scalar, but %s is %s", role, n.Place.Text(), n.Shape())
	}
	value := n.Values[0]
	if value != math.Trunc(value) || value < 1 || value > float64(most) {
		n.Place.Fail("Positions and lengths count from 1.", "%s must be a whole number from 1 to %d, not %g", role, most, value)
	}
	return int(value)
}

// make completes a node, and folds it if all its arguments are constant.
func (c *checker) make(n tree.Node, args ...*tree.Node) *tree.Node {
	request.Check()
	memory.Claim(bytesPerNode)
	n.Args = args
	values, constant := make([][]float64, len(args)), true
	for k, arg := range args {
		values[k], constant, n.Depth = arg.Values, constant && arg.IsConstant(), max(n.Depth, arg.Depth+1)
	}
	if n.Depth > maxDepth {
		n.Place.Fail("Write long chains of let as sums or with vectors.", "the expression rests on a chain of more than %d operations", maxDepth)
	}
	if !constant {
		return &n
	}
	var err error
	if n.Values, err = n.Compute(values); err != nil {
		n.Place.FailWith(err)
	}
	if !c.tails.follow(&n) {
		c.checkFinite(&n)
	}
	if n.Depth = 0; n.Op != tree.Mul && n.Op != tree.Div || n.Kind != ast.Scalar || args[0].Depth+args[1].Depth > 8 {
		n.Op, n.Args, n.Text = tree.Literal, nil, ""
	} else {
		n.Depth = 1 + args[0].Depth + args[1].Depth // a short product is kept, for explanations
	}
	return &n
}

// checkFinite lets an infinity pass only if it was written.
func (c *checker) checkFinite(n *tree.Node) {
	isInfinite := func(value float64) bool { return math.IsInf(value, 0) }
	at := slices.IndexFunc(n.Values, func(value float64) bool { return value-value != 0 })
	if n.Split.All(at < 0) {
		return
	}
	written := slices.ContainsFunc(n.Args, func(arg *tree.Node) bool { return slices.ContainsFunc(arg.Values, isInfinite) })
	if n.Split.All(at < 0 || written && !slices.ContainsFunc(n.Values, math.IsNaN)) {
		return
	}
	const hint = "Look for a division by 0, an overflow, or the root or logarithm of a negative number."
	switch {
	case n.Kind == ast.Scalar || n.Split != nil:
		n.Place.Fail(hint, "%s is not a finite number", n.Place.Text())
	case c.entryName != nil:
		n.Place.Fail(hint, "%s is %v%s", n.Place.Text(), n.Values[at], c.entryName(at))
	case n.Keys != nil:
		n.Place.Fail(hint, "%s is %v for %s", n.Place.Text(), n.Values[at], keyed.Tuple(n.Keys.Row(at)))
	}
	n.Place.Fail(hint, "entry %d of %s is %v", at+1, n.Place.Text(), n.Values[at])
}

func (c *checker) describe(n *tree.Node) string {
	if n.Extent = c.lengths.resolve(n.Extent); isOpen(n.Extent) {
		return "a vector"
	}
	return n.Shape().String()
}

func (c *checker) unary(e *ast.Unary) *tree.Node {
	if e.Operator == "-" {
		return c.negated(c.limit(e.Operand), c.place(e))
	}
	return c.transposed(c.limit(e.Operand), c.place(e))
}

func (c *checker) negated(n *tree.Node, place diagnose.Place) *tree.Node {
	if n.Matrix != nil {
		return scaledMatrix(n, -1, place)
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{-1}, Place: place}, n)
}

func (c *checker) minus(a, b *tree.Node, place diagnose.Place) *tree.Node {
	return c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{1, -1}, Place: place}, a, b)
}

func (c *checker) list(e *ast.List) *tree.Node {
	place := c.place(e)
	if len(e.Items) == 0 {
		place.Fail("", "a list must not be empty")
	}
	if values := literals(e.Items); values != nil {
		return &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: len(values)}, Place: place, Values: values}
	}
	items, constant := make([]*tree.Node, len(e.Items)), true
	var entries []float64
	for i, item := range e.Items {
		items[i] = c.expr(item)
		if _, isRow := item.(*ast.List); !isRow {
			items[i] = c.asScalar(items[i])
		}
		first, this := items[0], items[i]
		if this.Kind == ast.Matrix || this.Kind != ast.Scalar && (!this.IsConstant() || this.Split != nil) {
			this.Place.Fail("A list holds scalars, or constant rows of a matrix. To join other values, use hstack or vstack.", "%s is %s", this.Place.Text(), c.describe(this))
		}
		if this.Kind != first.Kind || this.N != first.N {
			this.Place.Fail("All rows of a matrix must have the same length.", "this is %s, but the first entry is %s", this.Shape(), first.Shape())
		}
		entries, constant = append(memory.Grow(entries, len(this.Values)), this.Values...), constant && this.IsConstant()
	}
	switch {
	case items[0].Kind != ast.Scalar:
		return literalMatrix(len(items), entries, place)
	case constant:
		return &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: len(items)}, Place: place, Values: entries}
	}
	return c.stacked(items, place)
}

// literals returns the values of plain numbers, without a node for each, or else nil.
func literals(items []ast.Expr) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		sign := 1.0
		if negated, ok := item.(*ast.Unary); ok && negated.Operator == "-" {
			sign, item = -1, negated.Operand
		}
		if number, ok := item.(*ast.Number); ok {
			values[i] = sign*number.Value + 0
		} else if name, ok := item.(*ast.Name); ok && name.Text == "inf" {
			values[i] = sign * math.Inf(1)
		} else {
			return nil
		}
	}
	return values
}

// stacked writes a list of scalar expressions as Σ eᵢ·itemᵢ.
func (c *checker) stacked(items []*tree.Node, place diagnose.Place) *tree.Node {
	const most = 1000
	if len(items) > most {
		place.Fail("Use a vector variable.", "a list that depends on the variables may have at most %d entries", most)
	}
	signs := make([]float64, len(items))
	for i, item := range items {
		unit := &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: len(items)}, Place: item.Place, Values: memory.Make[float64](len(items))}
		unit.Values[i], signs[i] = 1, 1
		items[i] = c.elementwise(tree.Node{Op: tree.Mul, Place: item.Place}, unit, item)
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: signs, Place: place}, items...)
}
