package dsl

import (
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/request"
)

// loop is all tuples of keys that some generators give, as a column for each name. Nothing is
// unrolled: an expression is checked once, for all tuples together, and there is always at least one.
type loop struct {
	n     int
	outer *loop
	// from gives the tuple of the outer loop that each extends. It never descends.
	from []int32
	// keys holds the names that are bound here, and those of outer loops once they are asked for.
	keys map[string]keyColumn
	// names lists all that the text has bound so far.
	names []string
}

// once is the loop of one tuple that stands around an expression outside any `for`.
func once() *loop { return &loop{n: 1, keys: map[string]keyColumn{}} }

func (l *loop) extended(from []int32) *loop {
	request.Check()
	return &loop{n: len(from), outer: l, from: from, keys: map[string]keyColumn{}, names: slices.Clip(l.names)}
}

func (l *loop) key(name string) (keyColumn, bool) {
	column, ok := l.keys[name]
	if ok || l.outer == nil {
		return column, ok
	}
	if column, ok = l.outer.key(name); ok {
		column = column.pick(l.from)
		l.keys[name] = column
	}
	return column, ok
}

func (l *loop) bind(name string, column keyColumn) {
	if column.Name == keyed.Unnamed {
		column.Name = writtenName(name)
	}
	l.keys[name], l.names = column, append(l.names, name)
}

func (l *loop) binds(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(l.names, name) })
}

// ownersIn returns the tuple of a loop further out that each extends.
func (l *loop) ownersIn(outer *loop) []int32 {
	if l == outer {
		return everyRow(l.n)
	}
	owners := l.from
	for l = l.outer; l != outer; l = l.outer {
		owners = keyed.Pick(l.from, owners)
	}
	return owners
}

// columnsAfter returns the keys that a loop has added to one further out.
func (l *loop) columnsAfter(outer *loop) (columns []keyed.Column) {
	for _, name := range l.names[len(outer.names):] {
		column, _ := l.key(name)
		columns = append(columns, column.Column)
	}
	return columns
}

// describe names tuple i for a message, as in ` for c = "Oslo", t = 3`.
func (l *loop) describe(i int) string {
	var parts []string
	for _, name := range l.names {
		column, _ := l.key(name)
		parts = append(parts, writtenName(name)+" = "+column.Key(i).Quoted())
	}
	if parts == nil {
		return ""
	}
	return " for " + strings.Join(parts, ", ")
}

// varies reports whether an expression uses a name of a loop around it.
func (c *checker) varies(expr ast.Expr) bool { return len(c.namesFromLoops(expr)) > 0 }

func (c *checker) namesFromLoops(expr ast.Expr) []string {
	switch e := expr.(type) {
	case *ast.Number, *ast.String:
		return nil
	case *ast.Name:
		if isLocal(e.Text) {
			return []string{e.Text}
		}
		return nil
	}
	names, known := c.loopNames[expr]
	if known || len(c.library.own.binders) == 0 {
		return names
	}
	for _, operand := range operandsOf(expr) {
		for _, name := range c.namesFromLoops(operand) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if loop, ok := expr.(*ast.For); ok {
		for _, generator := range loop.Generators {
			for _, item := range itemsOf(generator.Pattern) {
				names = slices.DeleteFunc(names, func(name string) bool { return name == c.binder(item) })
			}
		}
	}
	c.loopNames[expr] = names
	return names
}

// run returns the tuples of a `for` inside a loop. There may be none.
func (c *checker) run(l *loop, e *ast.For) *loop {
	ast.Inspect(e, func(node ast.Node) bool { // A loop without tuples uses its names too.
		if name, ok := node.(*ast.Name); ok && !isLocal(name.Text) {
			c.used[name.Text] = true
		}
		return true
	})
	pending := conjuncts(e.Condition)
	for k, generator := range e.Generators {
		if l.n > 0 {
			l = c.generate(l, generator, pending)
		}
		if k < len(e.Generators)-1 {
			l, pending = c.filterEarly(l, pending)
		}
	}
	for _, condition := range pending {
		if l.n > 0 {
			l = l.extended(c.satisfying(l, condition))
		}
	}
	return l
}

// conjuncts returns the conditions that `and` joins.
func conjuncts(condition ast.Expr) (all []ast.Expr) {
	chain, ok := condition.(*ast.Chain)
	if !ok || chain.Operators[0] != "and" {
		return present(condition)
	}
	for _, operand := range chain.Operands {
		all = append(all, conjuncts(operand)...)
	}
	return all
}

// filterEarly applies the conditions whose names are bound. One that fails may yet be guarded by
// another, and waits for its turn.
func (c *checker) filterEarly(l *loop, conditions []ast.Expr) (filtered *loop, waiting []ast.Expr) {
	for _, condition := range conditions {
		if l.n == 0 || !l.binds(c.namesFromLoops(condition)...) || c.attempt(func() { l = l.extended(c.satisfying(l, condition)) }) != nil {
			waiting = append(waiting, condition)
		}
	}
	return l, waiting
}

// binder returns the name that an item of a pattern binds, or "" if it selects.
func (c *checker) binder(item ast.Expr) string {
	if name, ok := item.(*ast.Name); ok && c.library.own.binders[name.Text] == name.Span {
		return name.Text
	}
	return ""
}

func (c *checker) isBoundElsewhere(name string) bool {
	for local := range c.library.own.binders {
		if writtenName(local) == name {
			return true
		}
	}
	return false
}

// generate extends each tuple of a loop by the elements of a set that its pattern selects.
func (c *checker) generate(l *loop, g ast.Generator, conditions []ast.Expr) *loop {
	items, place := itemsOf(g.Pattern), c.place(g.Pattern).Through(c.slot(g.Set))
	var j join
	var elements []keyColumn
	if c.varies(g.Set) {
		var owners []int32
		owners, elements = c.elementsOf(l, g.Set)
		j.on(keyed.Range(0, l.n), ownerColumn(l, owners))
	} else {
		_, counts := g.Set.(*ast.Interval)
		for _, column := range c.setOf(g.Set).Columns {
			elements = append(elements, keyColumn{Column: column, order: &column, counts: counts})
		}
	}
	c.checkPattern(g, elements)
	rows := len(elements[0].Codes)
	if rows == 0 {
		return l.extended(nil)
	}
	alone := once().extended(make([]int32, rows))
	for k, item := range items {
		if name := c.binder(item); name != "" {
			alone.bind(name, elements[k])
		} else {
			j.on(c.selector(l, item, elements[k].Column), elements[k].Column)
		}
	}
	from, chosen, found := c.joinThroughSet(l, alone, conditions, j)
	if !found {
		c.joinOnEquations(&j, l, alone, conditions)
		from, chosen = j.pairs(l.n, rows, place)
	}
	inner := l.extended(from)
	for _, name := range alone.names {
		inner.bind(name, alone.keys[name].pick(chosen))
	}
	for _, item := range items {
		if name := c.binder(item); name != "" {
			c.witness.seeKeys(c.place(item), inner.keys[name])
		}
	}
	return inner
}

func (c *checker) checkPattern(g ast.Generator, elements []keyColumn) {
	items, set := itemsOf(g.Pattern), c.slot(g.Set).Text()
	if len(items) != len(elements) {
		var names []string
		for _, element := range elements {
			names = append(names, strings.Replace(element.Name, keyed.Unnamed, "i", 1))
		}
		example := strings.Join(names, ", ")
		if len(names) > 1 {
			example = "(" + example + ")"
		}
		c.place(g.Pattern).Fail("Write for "+example+" in "+set+".", "each element of %s has %s, but this names %d", set, countOf(len(elements), "key"), len(items))
	}
	for _, item := range items {
		name := writtenName(c.binder(item))
		if len(items) > 1 && c.isOneValue(name) {
			c.place(item).Fail("Choose another name. To select by the value of "+name+", compare the two after if.", "%s has a value outside the loop, so it is not clear whether it selects here", name)
		}
	}
}

// isOneValue reports whether a name of the problem is a parameter or a key.
func (c *checker) isOneValue(name string) bool {
	if given := c.given[name]; given != nil {
		return given.Kind == ast.Scalar
	}
	e := c.scope[name]
	if e == nil || e.index >= c.statement || e.isVariable() {
		return false
	}
	if s := c.declaredSymbol(name); s != nil {
		return s.key != nil
	}
	value := expressionsOf(e.statement)
	return len(value) == 1 && literals(value) != nil || isParam(e.statement)
}

func isParam(statement ast.Statement) bool {
	_, ok := statement.(*ast.Param)
	return ok
}

// selector checks an expression whose keys select among those of a column.
func (c *checker) selector(l *loop, expr ast.Expr, among keyed.Column) keyed.Column {
	keys := c.keysIn(l, expr).Column
	c.noteSelection(expr, keys, among)
	return keys
}

// join pairs the tuples of a loop with the rows of a set that have the same keys in some columns.
type join struct{ outer, inner []keyed.Column }

func (j *join) on(outer, inner keyed.Column) {
	j.outer, j.inner = append(j.outer, outer), append(j.inner, inner)
}

func (j *join) pairs(tuples, rows int, place diagnose.Place) (from, chosen []int32) {
	from, chosen, ok := keyed.NewIndex(rows, j.inner).Join(tuples, j.outer, maxLength)
	if !ok {
		failTooManyTuples(place)
	}
	return from, chosen
}

// restsOn reports whether an expression varies, and only with the names of a loop.
func (c *checker) restsOn(l *loop, expr ast.Expr) bool {
	return c.varies(expr) && l.binds(c.namesFromLoops(expr)...)
}

// joinOnEquations adds each condition such as region[p] == r to a join, so that it need not try all
// pairs. The condition is still applied later, and reports its own faults then.
func (c *checker) joinOnEquations(j *join, l, alone *loop, conditions []ast.Expr) {
	for _, condition := range conditions {
		chain, ok := condition.(*ast.Chain)
		if !ok || !slices.Equal(chain.Operators, []string{"=="}) {
			continue
		}
		outer, inner := chain.Operands[0], chain.Operands[1]
		if c.restsOn(l, inner) {
			outer, inner = inner, outer
		}
		if c.restsOn(l, outer) && c.restsOn(alone, inner) {
			_ = c.attempt(func() {
				among := c.keysIn(alone, inner).Column
				j.on(c.selector(l, outer, among), among)
			})
		}
	}
}

// joinThroughSet does the same for `c in cities if (p, c) in lanes`: it takes c from the lanes of p.
func (c *checker) joinThroughSet(l, alone *loop, conditions []ast.Expr, selected join) (from, chosen []int32, found bool) {
	for _, condition := range conditions {
		chain, ok := condition.(*ast.Chain)
		if found || !ok || chain.Operators[0] != "in" || c.varies(chain.Operands[1]) || len(selected.outer) > 0 {
			continue
		}
		_ = c.attempt(func() {
			items, through := itemsOf(chain.Operands[0]), c.setOf(chain.Operands[1])
			var toOuter, toInner join
			for k, item := range items[:min(len(items), len(through.Columns))] {
				if c.restsOn(l, item) {
					toOuter.on(c.keysIn(l, item).Column, through.Columns[k])
				} else if c.restsOn(alone, item) {
					toInner.on(through.Columns[k], c.keysIn(alone, item).Column)
				}
			}
			if len(toOuter.outer) > 0 && len(toInner.outer) > 0 {
				from, chosen = pairsThrough(l.n, through.Len(), alone.n, toOuter, toInner, c.place(chain))
				found = true
			}
		})
	}
	return from, chosen, found
}

// pairsThrough joins tuples to the rows of a set in between, and those to elements. Each pair comes once, in order.
func pairsThrough(tuples, between, elements int, toOuter, toInner join, place diagnose.Place) (from, chosen []int32) {
	tuple, row := toOuter.pairs(tuples, between, place)
	for k := range toInner.outer {
		toInner.outer[k] = toInner.outer[k].Pick(row)
	}
	link, element := toInner.pairs(len(row), elements, place)
	pairs := make([]int64, len(link))
	for k := range pairs {
		pairs[k] = int64(tuple[link[k]])<<32 | int64(element[k])
	}
	slices.Sort(pairs)
	from, chosen = link[:0], element[:0]
	for _, pair := range slices.Compact(pairs) {
		from, chosen = append(from, int32(pair>>32)), append(chosen, int32(pair))
	}
	return from, chosen
}
