package dsl

import (
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/text"
	"github.com/local-curvature/lcdc/internal/tree"
)

// symbol is what an expression stands for if that is not just numbers: a set, a key, a table or a column.
type symbol struct {
	// set is also that of a table's keys, and of the distinct values of a key column.
	set *keyed.Set
	// key has one row.
	key   *keyColumn
	table *namedTable
	field *keyed.Field
}

// keying is the checker's knowledge of keys and loops. Like its constants, it outlasts a round.
type keying struct {
	// symbols holds those of names and of expressions, with nil for one that has none.
	symbols map[any]*symbol
	// loopNames holds the names that an expression takes from the loops around it.
	loopNames map[ast.Expr][]string
	// lowered gives an operand the flat entries of all its members, and groups does so for the
	// grouping of a call, while the ordinary rules check the operation.
	lowered map[ast.Expr]*tree.Node
	groups  map[*ast.Name]*grouping
	// entryName names the tuple of an entry, while they check a batch. Otherwise it is nil.
	entryName func(i int) string
	usage
}

func newKeying() keying {
	return keying{
		symbols: map[any]*symbol{}, loopNames: map[ast.Expr][]string{},
		lowered: map[ast.Expr]*tree.Node{}, groups: map[*ast.Name]*grouping{}, usage: newUsage(),
	}
}

// builtin returns the name of the special form that an expression calls, or "".
func (c *checker) builtin(expr ast.Expr) string {
	if call, ok := expr.(*ast.Call); ok && c.library.curves[call.Function.Text] == nil {
		return call.Function.Text
	}
	return ""
}

// symbolOf returns nil for an expression that is no symbol, or that varies within a loop.
func (c *checker) symbolOf(expr ast.Expr) *symbol {
	switch e := expr.(type) {
	case *ast.Name:
		return c.namedSymbol(e)
	case *ast.String, *ast.Field, *ast.Index, *ast.Interval, *ast.List, *ast.Call:
		s, known := c.symbols[expr]
		if !known {
			s = c.newSymbol(expr)
			c.symbols[expr] = s
		}
		return s
	}
	return nil
}

func (c *checker) newSymbol(expr ast.Expr) *symbol {
	switch e := expr.(type) {
	case *ast.String:
		return &symbol{key: &keyColumn{Column: keyed.ColumnOf(keyed.Parse(e.Value))}}
	case *ast.Field:
		return c.column(e.Operand, e.Name.Text, c.place(e))
	case *ast.Index:
		if c.namesColumn(e) && !c.varies(e) {
			return c.column(e.Operand, c.columnName(e.From), c.place(e))
		}
		if set := c.indexedSet(e); set != nil && !c.varies(e) {
			return c.partOfSet(e, set)
		}
		if c.isKey(e) && !c.varies(e) && !slices.ContainsFunc(e.Ranges(), c.choosesSeveral) {
			return &symbol{key: new(c.keysIn(once(), e))}
		}
	case *ast.Interval:
		if !c.varies(e) {
			return &symbol{set: c.listedSet(e)}
		}
	case *ast.List:
		if c.listsKeys(e) {
			return &symbol{set: c.listedSet(e)}
		}
	case *ast.Call:
		return c.calledSymbol(e)
	}
	return nil
}

// namedSymbol works a symbol out in the context of its own statement. It leaves the faults of a name to checker.name.
func (c *checker) namedSymbol(name *ast.Name) *symbol {
	e := c.scope[name.Text]
	if e != nil && e.index >= c.statement {
		return nil
	}
	s := c.declaredSymbol(name.Text)
	if s != nil {
		c.used[name.Text] = true
	}
	return s
}

func (c *checker) declaredSymbol(name string) *symbol {
	e, table := c.scope[name], c.tables[name]
	if s, known := c.symbols[name]; known || e == nil && table == nil {
		return s
	}
	var s *symbol
	if e == nil {
		s = &symbol{table: table, set: table.Keys}
	} else {
		source, statement, end := c.source, c.statement, c.end
		c.source, c.statement, c.end = c.file, e.index, nil
		s = c.definedSymbol(e)
		c.source, c.statement, c.end = source, statement, end
	}
	c.symbols[name] = s
	return s
}

func (c *checker) definedSymbol(e *entity) *symbol {
	_, isData := e.statement.(*ast.Data)
	switch table := c.tables[e.name]; {
	case table != nil && isData:
		return &symbol{table: table, set: table.Keys}
	case table != nil:
		c.whereIs(e).Fail("Only data can be replaced by a table.", "a table is given for %s, which is declared here as none", e.name)
	}
	switch s := e.statement.(type) {
	case *ast.Set:
		if c.given[e.name] != nil {
			c.whereIs(e).Fail("Only param and data can be replaced. Let the set rest on one of them.", "a value is given for %s, which is declared here as a set", e.name)
		}
		return &symbol{set: withColumnName(c.setOf(s.Value), e.name)}
	case *ast.Let:
		if c.given[e.name] == nil {
			return c.symbolOf(s.Value)
		}
	case *ast.Data:
		if c.given[e.name] == nil && loadCall(s) == nil && len(s.Names) == 1 && !isText(s.Value) {
			return c.symbolOf(s.Value)
		}
	}
	return nil
}

// declaresSymbol checks a statement if it does.
func (c *checker) declaresSymbol(statement ast.Statement) bool {
	names := declaredBy(statement)
	if len(names) != 1 {
		return false
	}
	s := c.declaredSymbol(names[0].Text)
	c.witness.seeSymbol(c.place(names[0]), s)
	return s != nil
}

func (c *checker) columnName(expr ast.Expr) string {
	if name, ok := expr.(*ast.String); ok {
		return name.Value
	}
	return c.keysIn(once(), expr).Key(0).String()
}

func (c *checker) column(operand ast.Expr, name string, place diagnose.Place) *symbol {
	s := c.symbolOf(operand)
	if s == nil || s.table == nil || s.field != nil {
		if s == nil && !c.varies(operand) {
			c.limit(operand)
		}
		hint := `Only a table has columns by a dot. For those of a matrix, write A[:, "name"].`
		if name == "T" {
			hint = "Write ' for the transpose, as in A'."
		}
		place.Fail(hint, "%s is no table", c.slot(operand).Text())
	}
	names, fields := s.table.FieldNames(), s.table.Field(name)
	if len(fields) == 0 {
		hint := "Its columns are " + shortList(names) + ". A row's key follows the column, as in " + columnSpelling(s.table.name, names[len(names)-1]) + "[key]."
		if nearest, ok := text.Nearest(name, names); ok {
			hint = "Did you mean " + columnSpelling(s.table.name, nearest) + "? " + hint
		}
		place.Fail(hint, "%s has no column %.40q", s.table.title(), name)
	}
	if len(fields) > 1 {
		place.Fail("Rename one, or leave it out with drop=[…].", "%s has several columns named %.40q", s.table.title(), name)
	}
	column := &symbol{table: s.table, field: fields[0]}
	if column.field.IsKey {
		column.set = c.valuesOf(column, place)
	}
	return column
}

func columnSpelling(table, column string) string {
	if text.NameLength(column) == len(column) {
		return table + "." + column
	}
	return table + `["` + column + `"]`
}

func shortList(words []string) string {
	const longest = 12
	if len(words) > longest {
		words = append(words[:longest:longest], "…")
	}
	return strings.Join(words, ", ")
}

// cellsOf returns the cells of a column in some rows as keys.
func (c *checker) cellsOf(s *symbol, rows []int32, place diagnose.Place) keyed.Column {
	column, err := s.field.Keys()
	if err != nil {
		place.FailWith(err)
	}
	c.compared[s.field] = true
	column = column.Pick(rows)
	if at := slices.Index(column.Codes, keyed.Absent); at >= 0 {
		place.FailWith(s.field.Fault(int(rows[at])))
	}
	return column
}

// valuesOf returns the distinct values of a column, which are one set for all its uses.
func (c *checker) valuesOf(s *symbol, place diagnose.Place) *keyed.Set {
	if s.field.IsKey && len(s.table.Keys.Columns) == 1 {
		return s.table.Keys
	}
	if c.symbols[s.field] == nil {
		c.symbols[s.field] = &symbol{set: keyed.Distinct(c.cellsOf(s, everyRow(s.table.Keys.Len()), place))}
	}
	return c.symbols[s.field].set
}

// symbolValue returns the numbers of a symbol that stands where numbers are needed.
func (c *checker) symbolValue(s *symbol, place diagnose.Place) *tree.Node {
	name := place.Text()
	switch {
	case s.key != nil:
		return scalar(numbersOf(s.key.Column, place)[0], place)
	case s.field != nil && !s.field.IsKey:
		if row := slices.IndexFunc(s.field.Numbers, math.IsNaN); row >= 0 {
			place.FailWith(s.field.Fault(row))
		}
		n := vector(s.field.Numbers, linear.Extent{N: len(s.field.Numbers)}, place)
		n.Keys = keyed.ProductOf(s.table.Keys)
		c.wholeColumns[n.Keys] = &wholeColumn{symbol: s}
		return n
	case s.table != nil && s.field == nil:
		place.Fail("Take a column, as in "+columnSpelling(name, s.table.Fields[len(s.table.Fields)-1].Name)+", or loop over its keys with for.", "%s is a table, and no value", name)
	case s.set.Len() == 0:
		place.Fail("A vector must not be empty.", "the set %s is empty", name)
	}
	values, word := s.set.Columns[0].Floats()
	if len(s.set.Columns) > 1 || word != keyed.Absent {
		place.Fail("Loop over it, as in sum(x[k] for k in "+name+"), or use it as an index.", "%s is a set of keys such as %s, and no value", name, keyed.Describe(s.set.Columns, max(word, 0)))
	}
	n := vector(values, linear.Extent{N: len(values)}, place)
	n.Keys = keyed.ProductOf(s.set)
	return n
}

func numbersOf(column keyed.Column, place diagnose.Place) []float64 {
	values, word := column.Floats()
	if word != keyed.Absent {
		place.Fail("A key serves as an index, or in a comparison. For its neighbours in a set, write prev(…) or next(…).", "%s is %s, and no number", place.Text(), column.Key(word).Quoted())
	}
	return values
}
