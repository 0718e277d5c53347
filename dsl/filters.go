package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// A condition is 1 or 0 for each tuple of a loop, as any comparison is.

// satisfying lists the tuples for which a condition is not 0.
func (c *checker) satisfying(l *loop, condition ast.Expr) []int32 {
	return placesOf(c.numbersIn(l, condition, "a condition"), true)
}

func placesOf(truths []float64, wanted bool) []int32 {
	places := memory.Make[int32](len(truths))[:0]
	for i, truth := range truths {
		if (truth != 0) == wanted {
			places = append(places, int32(i))
		}
	}
	return places
}

// isTest reports whether an expression is a condition that arithmetic alone cannot decide.
func (c *checker) isTest(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.Unary:
		return e.Operator == "not"
	case *ast.Chain:
		operator := e.Operators[0]
		return operator == "and" || operator == "or" || operator == "in" || isComparison(operator) && slices.ContainsFunc(e.Operands, c.isKey)
	}
	return false
}

func (c *checker) test(l *loop, expr ast.Expr) batch {
	var truths []float64
	chain, _ := expr.(*ast.Chain)
	switch {
	case chain == nil:
		truths = memory.Make[float64](l.n)
		for _, i := range placesOf(c.numbersIn(l, expr.(*ast.Unary).Operand, "a condition"), false) {
			truths[i] = 1
		}
	case chain.Operators[0] == "in":
		truths = c.membership(l, chain)
	case isComparison(chain.Operators[0]):
		return c.keyComparison(l, chain)
	default:
		truths = c.connected(l, chain)
	}
	return scalars(vector(truths, linear.Extent{N: l.n}, c.place(expr)))
}

// connected checks `and` and `or`. An operand sees only the tuples that those before it leave undecided.
func (c *checker) connected(l *loop, e *ast.Chain) []float64 {
	isAnd, open := e.Operators[0] == "and", l
	for _, operand := range e.Operands {
		if open.n > 0 {
			open = open.extended(placesOf(c.numbersIn(open, operand, "a condition"), isAnd))
		}
	}
	decided, undecided := 1.0, 0.0
	if isAnd {
		decided, undecided = 0, 1
	}
	truths := memory.Repeat(decided, l.n)
	for _, i := range open.ownersIn(l) {
		truths[i] = undecided
	}
	return truths
}

func (c *checker) membership(l *loop, e *ast.Chain) []float64 {
	items, truths := itemsOf(e.Operands[0]), memory.Make[float64](l.n)
	var j join
	var columns []keyed.Column
	if c.varies(e.Operands[1]) {
		owners, elements := c.elementsOf(l, e.Operands[1])
		j.on(keyed.Range(0, l.n), ownerColumn(l, owners))
		for _, element := range elements {
			columns = append(columns, element.Column)
		}
	} else {
		columns = c.setOf(e.Operands[1]).Columns
	}
	if len(items) != len(columns) {
		c.place(e).Fail("", "each element of %s has %s, but this has %d", c.slot(e.Operands[1]).Text(), countOf(len(columns), "key"), len(items))
	}
	for k, item := range items {
		keys := c.keysIn(l, item).Column
		c.noteMembers(e.Operands[1], columns[k], item, keys)
		j.on(keys, columns[k])
	}
	for i, group := range keyed.NewIndex(len(columns[0].Codes), j.inner).Find(l.n, j.outer) {
		if group != keyed.Absent {
			truths[i] = 1
		}
	}
	return truths
}

// keyComparison compares keys. Those that are all numbers go by the ordinary rules, and so may meet a vector.
func (c *checker) keyComparison(l *loop, e *ast.Chain) batch {
	isWordy := func(operand ast.Expr) bool { return c.isKey(operand) && !c.keysIn(l, operand).Domain.IsNumeric() }
	if !slices.ContainsFunc(e.Operands, isWordy) {
		return c.entrywise(l, e.Operands, c.place(e), func() *tree.Node { return c.comparison(e) })
	}
	truths, place := memory.Repeat(1.0, l.n), c.place(e)
	for k, operator := range e.Operators {
		left, right := c.keysIn(l, e.Operands[k]), c.keysIn(l, e.Operands[k+1])
		a, b := memory.Make[float64](l.n), memory.Make[float64](l.n)
		switch operator {
		case "==", "!=":
			c.noteStrayKey(e.Operands[k], left.Column, right.Column)
			c.noteStrayKey(e.Operands[k+1], right.Column, left.Column)
			if !c.varies(e.Operands[k]) {
				left, right = right, left
			}
			for i, code := range right.In(left.Domain) {
				a[i], b[i] = float64(left.Codes[i]), float64(code)
			}
		case ">>", "<<":
			place.Fail("Write > or <.", "%s cannot compare keys", operator)
		default:
			a, b = c.ranks(l, left, right, place)
		}
		extent := linear.Extent{N: l.n}
		holds := c.elementwise(tree.Node{Op: tree.Compare, Text: operator, Place: place}, vector(a, extent, place), vector(b, extent, place))
		for i := range truths {
			truths[i] *= holds.Values[i]
		}
	}
	return scalars(vector(truths, linear.Extent{N: l.n}, place))
}
