package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

const setHint = `A set is a table, a column of one, a range such as 1:n, or a list such as ["Jan", "Feb"].`

func everyRow(count int) []int32 { return matrix.Range(0, count) }

func withColumnName(set *keyed.Set, name string) *keyed.Set {
	if len(set.Columns) > 1 || set.Columns[0].Name != keyed.Unnamed {
		return set
	}
	column := set.Columns[0]
	column.Name = name
	return keyed.NewSet(column)
}

// setOf checks an expression that stands where a set is needed, and is the same throughout any loop.
func (c *checker) setOf(expr ast.Expr) *keyed.Set {
	place := c.slot(expr)
	s := c.symbolOf(expr)
	c.witness.seeSymbol(place, s)
	switch {
	case c.varies(expr):
		place.Fail("Only the set after in may rest on the names of a loop.", "%s must be the same set throughout the loop", place.Text())
	case s == nil:
		return c.listedSet(expr)
	case s.key != nil:
		place.Fail(setHint, "%s is one key, and no set", place.Text())
	case s.set == nil:
		c.readAll(s.table)
		return c.valuesOf(s, place)
	}
	return s.set
}

// listsKeys reports whether a list is a set, and no vector.
func (c *checker) listsKeys(e *ast.List) bool {
	isWordy := func(item ast.Expr) bool {
		_, isTuple := item.(*ast.Tuple)
		return isTuple || isText(item)
	}
	if len(e.Items) == 0 {
		return false
	}
	loop, isLoop := e.Items[0].(*ast.For)
	if !isLoop {
		return slices.ContainsFunc(e.Items, isWordy) && !c.varies(e)
	}
	if c.varies(e) || !c.isKey(loop.Body) {
		return isWordy(loop.Body) && !c.varies(e)
	}
	_, columns := c.elementsOf(once(), e)
	return len(columns[0].Codes) == 0 || !columns[0].Domain.IsNumeric()
}

// listedSet makes a set of a range, a list or a constant vector. Only a loop may give a key twice.
func (c *checker) listedSet(expr ast.Expr) *keyed.Set {
	_, elements := c.elementsOf(once(), expr)
	var columns []keyed.Column
	for _, element := range elements {
		columns = append(columns, element.Column)
	}
	if list, ok := expr.(*ast.List); ok && loopIn(list) != nil {
		return keyed.Distinct(columns...)
	}
	set := keyed.NewSet(columns...)
	if again, _, found := set.Repeat(); found {
		c.slot(expr).Fail("Remove one of them. To loop over positions, write 1:len(…).", "a set holds each key once, but %s has %s twice", c.slot(expr).Text(), keyed.Describe(columns, again))
	}
	return set
}

func loopIn(list *ast.List) *ast.For {
	if len(list.Items) != 1 {
		return nil
	}
	loop, _ := list.Items[0].(*ast.For)
	return loop
}

// elementsOf lists a range, a list or a constant vector for each tuple of a loop, with the tuple of each element.
func (c *checker) elementsOf(l *loop, expr ast.Expr) (owners []int32, columns []keyColumn) {
	switch e := expr.(type) {
	case *ast.Interval:
		owners, column := c.between(c.wholeNumbers(l, e.From), c.wholeNumbers(l, e.To), c.place(e))
		return owners, []keyColumn{column}
	case *ast.List:
		if loop := loopIn(e); loop != nil {
			return c.generatedElements(l, loop)
		}
		if literals(e.Items) == nil || len(e.Items) == 0 {
			return c.listedElements(l, e)
		}
	}
	b := c.constantBatch(l, expr, "a set")
	if kind := c.shapeOf(b).Kind; kind == ast.Scalar || kind == ast.Matrix {
		c.slot(expr).Fail(setHint, "%s is %s, and no set", c.slot(expr).Text(), c.shapeOf(b))
	}
	b = c.spread(l, b)
	column := keyed.Numbers(b.values())
	column.Name = keyed.Unnamed
	return b.ownerList(l), []keyColumn{{Column: column}}
}

func (c *checker) generatedElements(l *loop, e *ast.For) (owners []int32, columns []keyColumn) {
	inner := c.run(l, e)
	for _, item := range itemsOf(e.Body) {
		column := keyColumn{Column: keyed.ColumnOf()}
		if inner.n > 0 {
			column = keyColumn{Column: c.keysIn(inner, item).Column}
		}
		if column.Name == "" {
			column.Name = keyed.Unnamed
		}
		columns = append(columns, column)
	}
	return inner.ownersIn(l), columns
}

// itemsOf returns the items of a tuple, or else the expression alone.
func itemsOf(expr ast.Expr) []ast.Expr {
	if tuple, ok := expr.(*ast.Tuple); ok {
		return tuple.Items
	}
	return []ast.Expr{expr}
}

func (c *checker) listedElements(l *loop, e *ast.List) (owners []int32, columns []keyColumn) {
	count, width := len(e.Items), 1
	if count > 0 {
		width = len(itemsOf(e.Items[0]))
	}
	requireRoom(l.n, count, c.place(e))
	for j := range width {
		keys := memory.Make[keyed.Key](l.n * count)
		for k, item := range e.Items {
			if len(itemsOf(item)) != width {
				c.slot(item).Fail("All tuples of a set have the same length.", "%s has %d keys, but the first entry has %d", c.slot(item).Text(), len(itemsOf(item)), width)
			}
			column := c.keysIn(l, itemsOf(item)[j])
			for i := range l.n {
				keys[i*count+k] = column.Key(i)
			}
		}
		column := keyed.ColumnOf(keys...)
		column.Name = keyed.Unnamed
		columns = append(columns, keyColumn{Column: column})
	}
	return repeatEach(l.n, count), columns
}

// repeatEach lists each of the numbers below n some times.
func repeatEach(n, times int) []int32 {
	list := memory.Make[int32](n * times)
	for i := range list {
		list[i] = int32(i / times)
	}
	return list
}

// wholeNumbers checks the end of a range.
func (c *checker) wholeNumbers(l *loop, expr ast.Expr) []float64 {
	const largest = 1 << 53
	values := c.numbersIn(l, expr, "the end of a range")
	if i := slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > largest }); i >= 0 {
		c.slot(expr).Fail("A range goes in steps of 1.", "the end of a range must be a whole number, but %s is %g%s", c.slot(expr).Text(), values[i], l.describe(i))
	}
	return values
}

// between lists the whole numbers of each range. One that ends before its start is empty.
func (c *checker) between(from, to []float64, place diagnose.Place) (owners []int32, numbers keyColumn) {
	count := 0.0
	for i := range from {
		count += max(to[i]-from[i]+1, 0)
	}
	if count > maxLength {
		failTooManyTuples(place)
	}
	owners, values := memory.Make[int32](int(count))[:0], memory.Make[float64](int(count))[:0]
	for i := range from {
		for k := range int(max(to[i]-from[i]+1, 0)) {
			owners, values = append(owners, int32(i)), append(values, from[i]+float64(k))
		}
	}
	numbers = keyColumn{Column: keyed.Numbers(values), counts: true}
	numbers.Name = keyed.Unnamed
	return owners, numbers
}

func failTooManyTuples(place diagnose.Place) {
	place.Fail("Loop over a table of the pairs that matter, as in for (i, j) in arcs.", "%s gives more than %d combinations", place.Text(), maxLength)
}

// sizeOfSet counts the keys of the argument of len or rows, if that is a set, a table or a column.
func (c *checker) sizeOfSet(e *ast.Call) (count int, ok bool) {
	switch s := c.symbolOf(e.Arguments[0]); {
	case s == nil || s.key != nil || e.Function.Text == "cols":
		return 0, false
	case s.set != nil:
		return s.set.Len(), true
	default:
		return s.table.Keys.Len(), true
	}
}

// hasKeys reports whether a variable ranges over sets.
func (c *checker) hasKeys(s *ast.Var) bool {
	return s.More != nil || slices.ContainsFunc(s.Sizes(), c.isSetOfVariable)
}

func (c *checker) isSetOfVariable(size ast.Expr) bool {
	_, isList := size.(*ast.List)
	s := c.symbolOf(size)
	return isList || s != nil && s.key == nil
}

// keyedVariable checks a variable over sets, among which a number n stands for 1:n.
func (c *checker) keyedVariable(e *entity, s *ast.Var) *tree.Node {
	if s.Symmetric {
		c.place(s).Fail("Give it two numbers, as in var X[len(S), len(S)] symmetric.", "a variable over sets is a vector, and cannot be symmetric")
	}
	keys := &keyed.Product{OfVariable: true}
	for _, size := range s.Sizes() {
		var set *keyed.Set
		if c.isSetOfVariable(size) {
			set = c.setOf(size)
		} else {
			set = positionSet(c.count(size, "the size of a variable", maxLength), keyed.Unnamed)
		}
		if set.Len() == 0 {
			c.slot(size).Fail("A variable needs at least one entry.", "the set %s is empty", c.slot(size).Text())
		}
		if keys.Sets = append(keys.Sets, set); keys.Len() > maxLength {
			c.place(s).Fail("", "the variables have more than %d entries together", maxLength)
		}
	}
	n := &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: keys.Len()}, Keys: keys}
	if c.point != nil {
		n.Values = c.solutionFor(e, keys)
		return n
	}
	n.Op, n.Var = tree.Variable, &tree.Var{Keys: keys}
	n.Var.Name = e.name
	return n
}

// positionSet returns 1:count.
func positionSet(count int, name string) *keyed.Set {
	column := keyed.Range(1, count)
	column.Name = name
	return keyed.NewSet(column)
}

// solutionFor returns the given values of a variable in the order of its keys.
func (c *checker) solutionFor(e *entity, keys *keyed.Product) []float64 {
	const hint = "Use a result of this problem."
	values, saved := c.point[e.name], c.savedKeys[e.name]
	if saved == nil && len(values) == keys.Len() {
		return values
	}
	if saved == nil || saved.Len() != len(values) {
		c.whereIs(e).Fail(hint, "the solution has %d values for %s", len(values), e.name)
	}
	if had, has := len(saved.product.Names()), len(keys.Names()); had != has {
		c.whereIs(e).Fail(hint, "the solution has %d keys for each entry of %s, and not %d", had, e.name, has)
	}
	positions := saved.product.Locate(keys)
	if i := slices.Index(positions, keyed.Absent); i >= 0 {
		c.whereIs(e).Fail("Solve again with these tables.", "the solution has no value for %s[%s]", e.name, keyed.List(keys.Row(i)))
	}
	if len(positions) < len(values) {
		c.note(c.whereIs(e), "%s has %d entries here, so %d values of the solution are left out", e.name, len(positions), len(values)-len(positions))
	}
	return matrix.Listed(positions).Pick(values)
}
