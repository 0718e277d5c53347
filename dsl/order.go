package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// keyColumn is a key for each tuple of a loop.
type keyColumn struct {
	keyed.Column
	// order is the column of the set that the keys were drawn from, if any.
	order *keyed.Column
	// counts says that they come from a range, in which the neighbours of t are t − 1 and t + 1.
	counts bool
}

func (k keyColumn) pick(rows []int32) keyColumn {
	k.Column = k.Pick(rows)
	return k
}

// orderForms are the functions of sets and keys.
func orderForms() []specialForm {
	return []specialForm{
		{"sorted", "sorted(S)", "the set in natural order, with W2 before W10", 1, 1, (*checker).orderedValue},
		{"first", "first(S)", "the first key of a set", 1, 1, (*checker).orderedValue},
		{"last", "last(S)", "the last key of a set", 1, 1, (*checker).orderedValue},
		{"prev", "prev(t), prev(t, S), or prev(t, k)", "the key before t in the set that its loop runs over, or in S; or k places before", 1, 2, (*checker).orderedValue},
		{"next", "next(t), next(t, S), or next(t, k)", "the key after t, likewise", 1, 2, (*checker).orderedValue},
	}
}

func (c *checker) orderedValue(e *ast.Call) *tree.Node {
	return c.symbolValue(c.symbolOf(e), c.place(e))
}

func (c *checker) calledSymbol(e *ast.Call) *symbol {
	name := c.builtin(e)
	if !slices.Contains([]string{"sorted", "first", "last", "prev", "next"}, name) || c.varies(e) {
		return nil
	}
	c.checkForm(e)
	if name == "prev" || name == "next" {
		return &symbol{key: new(c.neighbours(once(), e))}
	}
	set, place := c.setOf(e.Arguments[0]), c.place(e)
	switch {
	case name == "sorted" && set.Len() == 0:
		return &symbol{set: set}
	case name == "sorted":
		return &symbol{set: set.Sorted()}
	case set.Len() == 0:
		place.Fail("", "%s has no value, because the set is empty", place.Text())
	case len(set.Columns) > 1:
		place.Fail("Take one column, as in "+name+"(T.column).", "%s needs a set of single keys, but this has tuples such as %s", name, keyed.Describe(set.Columns, 0))
	}
	order, row := set.Columns[0], 0
	if c.noteOrder(order, place); name == "last" {
		row = set.Len() - 1
	}
	return &symbol{key: &keyColumn{Column: order.Pick([]int32{int32(row)}), order: &order}}
}

// indexedSet returns the set of which an index takes positions, as weeks[2:] does, or nil.
func (c *checker) indexedSet(e *ast.Index) *keyed.Set {
	if s := c.symbolOf(e.Operand); s != nil && s.table == nil && e.Columns == nil {
		return s.set
	}
	return nil
}

func (c *checker) partOfSet(e *ast.Index, set *keyed.Set) *symbol {
	chosen := c.subscript(e.Ranges()[0], scalar(0, c.slot(e.Operand)), linear.Extent{N: set.Len()}, nil)
	c.noteOrderOf(keyed.ProductOf(set), c.place(e))
	if chosen.single {
		order := c.singleKeys(e.Operand).Columns[0]
		return &symbol{key: &keyColumn{Column: order.Pick(chosen.positions()), order: &order}}
	}
	return &symbol{set: keyed.Distinct(set.Pick(chosen.positions()).Columns...)}
}

func (c *checker) failVaryingPart(e *ast.Index) {
	c.place(e).Fail("Choose among its keys with if, as in for s in weeks if s <= t.", "%s is a part of a set, and so must be the same throughout the loop", c.place(e).Text())
}

// isKey reports whether an expression gives a key, which need not be a number.
func (c *checker) isKey(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.Name:
		if isLocal(e.Text) {
			return true
		}
	case *ast.Index:
		if c.indexedSet(e) != nil {
			return !c.choosesSeveral(e.Ranges()[0])
		}
		s := c.symbolOf(e.Operand)
		return s != nil && s.field != nil && (s.field.IsKey || s.field.HasWords)
	case *ast.Call:
		return slices.Contains([]string{"first", "last", "prev", "next"}, c.builtin(e))
	}
	s := c.symbolOf(expr)
	return s != nil && s.key != nil
}

// keysIn checks an expression that gives one key, or one number, for each tuple of a loop.
func (c *checker) keysIn(l *loop, expr ast.Expr) keyColumn {
	if e, ok := expr.(*ast.Index); ok && c.isKey(e) && c.indexedSet(e) == nil {
		return c.keysInCells(l, e)
	}
	if s := c.symbolOf(expr); s != nil && s.key != nil {
		return s.key.pick(memory.Make[int32](l.n))
	}
	if !c.isKey(expr) {
		return keyColumn{Column: keyed.Numbers(c.numbersIn(l, expr, "a key"))}
	}
	switch e := expr.(type) {
	case *ast.Call:
		return c.calledKeys(l, e)
	case *ast.Index:
		order := c.singleKeys(e.Operand).Columns[0]
		c.noteOrder(order, c.place(e))
		k := &lookup{e: e, outer: l, inner: l.extended(everyRow(l.n))}
		c.choosePositions(k, 0, len(order.Codes), scalar(0, c.slot(e.Operand)), nil)
		if k.several != nil {
			c.failVaryingPart(e)
		}
		return keyColumn{Column: order.Pick(k.columns(0)[0].Codes), order: &order}
	}
	column, _ := l.key(expr.(*ast.Name).Text)
	c.witness.seeKeys(c.slot(expr), column)
	return column
}

func (c *checker) calledKeys(l *loop, e *ast.Call) keyColumn {
	c.checkForm(e)
	if name := e.Function.Text; name == "first" || name == "last" {
		c.setOf(e.Arguments[0]) // It varies, and so is refused.
	}
	return c.neighbours(l, e)
}

// neighbours checks prev and next.
func (c *checker) neighbours(l *loop, e *ast.Call) keyColumn {
	keys, name, place := c.keysIn(l, e.Arguments[0]), e.Function.Text, c.place(e)
	steps := 1
	if len(e.Arguments) == 2 {
		if second := e.Arguments[1]; c.isSetOfVariable(second) || c.batchOf(l, second).kind() != ast.Scalar {
			keys.order, keys.counts = &c.singleKeys(second).Columns[0], false
		} else {
			steps = c.fixedCount(second, "the number of places")
		}
	}
	end, side := "last", "after"
	if name == "prev" {
		steps, end, side = -steps, "first", "before"
	}
	if keys.counts {
		numbers := numbersOf(keys.Column, place)
		for i := range numbers {
			numbers[i] += float64(steps)
		}
		return keyColumn{Column: keyed.Numbers(numbers), counts: true}
	}
	written := c.slot(e.Arguments[0]).Text()
	if keys.order == nil {
		place.Fail("Name the set, as in "+name+"("+written+", weeks).", "%s belongs to no set here, so it has no neighbours", written)
	}
	set := keyed.Distinct(*keys.order)
	c.noteOrder(set.Columns[0], place)
	rows := set.Find(keys.Column)
	for i, row := range rows {
		if row == keyed.Absent {
			place.Fail("", "the set of %s lacks %s%s", place.Text(), keys.Key(i).Quoted(), l.describe(i))
		}
		if rows[i] += int32(steps); rows[i] < 0 || int(rows[i]) >= set.Len() {
			place.Fail("Leave it out with if "+written+" != "+end+"(…), and give it a constraint of its own.", "%s has no value%s: too few keys come %s %s",
				place.Text(), l.describe(i), side, keys.Key(i).Quoted())
		}
	}
	return keyColumn{Column: set.Columns[0].Pick(rows), order: keys.order}
}

func (c *checker) fixedCount(expr ast.Expr, role string) int {
	if c.varies(expr) {
		c.slot(expr).Fail("", "%s must be the same throughout the loop", role)
	}
	return c.count(expr, role, maxLength)
}

func (c *checker) singleKeys(expr ast.Expr) *keyed.Set {
	set := c.setOf(expr)
	if len(set.Columns) > 1 {
		c.slot(expr).Fail("Take one column, as in T.column.", "%s must be a set of single keys, but it has tuples", c.slot(expr).Text())
	}
	return set
}

// ranks returns numbers that order the keys of two columns: by value for numbers and dates, and for
// words by the set that one of them was drawn from.
func (c *checker) ranks(l *loop, left, right keyColumn, place diagnose.Place) (a, b []float64) {
	a, b = memory.Make[float64](l.n), memory.Make[float64](l.n)
	byValue := true
	for i := 0; i < l.n && byValue; i++ {
		p, q := left.Key(i), right.Key(i)
		a[i], byValue = float64(keyed.Compare(p, q)), p.Kind() == q.Kind() && p.Kind() != keyed.WordKind
	}
	if byValue {
		return a, b
	}
	stray := 0
	for _, order := range []*keyed.Column{left.order, right.order} {
		if order == nil {
			continue
		}
		set := keyed.Distinct(*order)
		p, q := set.Find(left.Column), set.Find(right.Column)
		if stray = max(slices.Index(p, keyed.Absent), slices.Index(q, keyed.Absent)); stray < 0 {
			c.noteOrder(set.Columns[0], place)
			for i := range a {
				a[i], b[i] = float64(p[i]), float64(q[i])
			}
			return a, b
		}
	}
	place.Fail("Words are in the order of their set, so both must be in one.", "cannot tell whether %s comes before %s", left.Key(stray).Quoted(), right.Key(stray).Quoted())
	return nil, nil
}
