package dsl

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/text"
	"github.com/local-curvature/lcdc/internal/tree"
)

// entity is a declared name. The x of a file without `var` has no statement.
type entity struct {
	name      string
	statement ast.Statement
	index     int
	node      *tree.Node // nil until it is defined
	tried     bool
	firstUse  *diagnose.Place
	// condition marks the name of a comparison, which as an index chooses where it holds.
	condition bool
}

func declaredBy(statement ast.Statement) []*ast.Name {
	switch s := statement.(type) {
	case *ast.Data:
		return s.Names
	case *ast.Param:
		return []*ast.Name{s.Name}
	case *ast.Var:
		return []*ast.Name{s.Name}
	case *ast.Let:
		return []*ast.Name{s.Name}
	case *ast.Set:
		return []*ast.Name{s.Name}
	}
	return nil
}

// declare starts a round with every name known and none defined.
func (c *checker) declare() {
	c.round = round{scope: map[string]*entity{}, problem: &tree.Problem{}, unusedChecked: map[ast.Expr]bool{}}
	for index, statement := range c.file.Statements {
		for _, name := range declaredBy(statement) {
			if first := c.scope[name.Text]; first != nil {
				c.place(name).Fail("Choose another name.", "%s is already declared, on line %d", name.Text, first.statement.Where().Start.Line)
			}
			if isReserved(name.Text) {
				c.place(name).Fail("Choose another name.", "%s is a word of the language", name.Text)
			}
			c.scope[name.Text] = &entity{name: name.Text, statement: statement, index: index}
		}
	}
	if len(c.variables()) == 0 && c.scope["x"] == nil && c.given["x"] == nil && c.tables["x"] == nil {
		c.scope["x"] = &entity{name: "x", index: -1}
	}
}

func isReserved(name string) bool { return name == "inf" || statementKeywords[name] }

func (e *entity) isVariable() bool {
	_, declared := e.statement.(*ast.Var)
	return declared || e.statement == nil
}

func (c *checker) variables() []*entity {
	entities := slices.DeleteFunc(slices.Collect(maps.Values(c.scope)), func(e *entity) bool { return !e.isVariable() })
	slices.SortFunc(entities, func(a, b *entity) int { return cmp.Compare(a.index, b.index) })
	return entities
}

func (c *checker) whereIs(e *entity) diagnose.Place {
	if e.statement == nil {
		return *e.firstUse
	}
	return c.unit.place(e.statement)
}

// define works out an entity's value, in the context of its own statement.
func (c *checker) define(e *entity) *tree.Node {
	if e.node != nil {
		return e.node
	}
	if e.tried {
		panic(blockage{})
	}
	e.tried = true
	source, statement, end := c.source, c.statement, c.end
	c.source, c.statement, c.end = c.file, e.index, nil
	e.node = c.standIns.replace(e.name, c.definition(e))
	if c.witness != nil {
		c.witness.defined[e.name] = e.node
	}
	if values := expressionsOf(e.statement); !e.isVariable() && len(values) == 1 && c.given[e.name] == nil {
		e.condition = c.isCondition(values[0])
	}
	c.source, c.statement, c.end = source, statement, end
	return e.node
}

func (c *checker) definition(e *entity) *tree.Node {
	given := c.given[e.name]
	if value := c.standIns.formulaOf(e); value != nil && given == nil {
		return c.limit(value)
	}
	switch s := e.statement.(type) {
	case *ast.Data:
		return c.data(s, e.name, given)
	case *ast.Param:
		if given == nil {
			given = c.constant(s.Value, "a param")
		}
		if given.Kind != ast.Scalar {
			c.place(s).Fail("Declare vectors and matrices with data.", "a param must be a scalar, but %s is %s", e.name, given.Shape())
		}
		return given
	}
	if given != nil {
		c.whereIs(e).Fail("Only param and data can be replaced.", "a value is given for %s, which is declared here as no constant", e.name)
	}
	if let, ok := e.statement.(*ast.Let); ok {
		return c.expr(let.Value)
	}
	if s, ok := e.statement.(*ast.Var); ok && c.hasKeys(s) {
		return c.keyedVariable(e, s)
	}
	n := c.variable(e)
	if s, ok := e.statement.(*ast.Var); ok && s.Length != nil && hasSizeOne(n) {
		c.hasNarrowVariable = true
	}
	return n
}

func (c *checker) data(s *ast.Data, name string, given *tree.Node) *tree.Node {
	switch {
	case given != nil:
		return given
	case loadCall(s) != nil:
		c.place(s).Fail("Use data that has the target column, or an expression that does not need it.", "the data has no values for %s", name)
	case len(s.Names) > 1:
		c.place(s).Fail("Give each constant a statement of its own.", "only load gives values to several names")
	}
	value := requireConstant(c.limit(s.Value), "data")
	if value.Matrix != nil && value.Matrix.Name == "" {
		value.Matrix.Name = name
	}
	return value
}

func (c *checker) variable(e *entity) *tree.Node {
	if c.axes[e.name] == nil {
		c.axes[e.name] = &[2]tree.Axis{}
	}
	v := &tree.Var{Variable: model.Variable{Name: e.name}, Down: &c.axes[e.name][0]}
	n := &tree.Node{Op: tree.Variable, Kind: ast.Vector, Var: v, Down: v.Down}
	switch s, _ := e.statement.(*ast.Var); {
	case s != nil && !s.Vector:
		n.Kind, n.Extent, n.Down, v.Scalar = ast.Scalar, linear.Single, nil, true
	case s != nil && s.Columns != nil:
		n.Kind, n.Across = ast.Matrix, &c.axes[e.name][1]
		n.Height.N, n.Cols = c.matrixSize(e, s)
		n.N, v.Cols, v.Across = n.Height.N*n.Cols, n.Cols, n.Across
	case c.point != nil:
	case s != nil && s.Length != nil:
		n.N = c.count(s.Length, "the length of a variable", maxLength)
	default:
		n.Extent = c.lengths.of(e.name)
	}
	if s, _ := e.statement.(*ast.Var); s != nil && s.Symmetric {
		c.makeSymmetric(n, s)
	}
	if c.point == nil {
		return n
	}
	if c.held != nil && c.held.rowVariables[e.name] {
		c.whereIs(e).Fail("Score a prediction from variables that all rows share, such as A*w + c.", "%s has an entry for each fitted row, and none for the rows of a held-out fold", e.name)
	}
	values := c.point[e.name]
	if len(values) == 0 || n.Kind != ast.Vector && len(values) != n.N {
		c.whereIs(e).Fail("Use a result of this problem.", "the solution has %d values for %s", len(values), e.name)
	}
	if cols := c.widths[e.name]; cols != 0 && cols != max(n.Cols, 1) {
		c.whereIs(e).Fail("Use a result of this problem.", "the solution has %d columns for %s", cols, e.name)
	}
	if isMatrix(n) {
		return c.shaped(vector(values, n.Extent, c.whereIs(e)), c.layoutOf(n), c.whereIs(e))
	}
	return &tree.Node{Kind: n.Kind, Extent: linear.Extent{N: len(values)}, Values: values, Down: n.Down}
}

// matrixSize checks the sizes of a matrix variable. At a given point, one of them is enough,
// since the other may rest on a target that new data lacks.
func (c *checker) matrixSize(e *entity, s *ast.Var) (rows, cols int) {
	countRows := func() { rows = c.count(s.Length, "the number of rows", maxLength) }
	countCols := func() { cols = c.count(s.Columns, "the number of columns", maxLength) }
	switch given := len(c.point[e.name]); {
	case c.point == nil:
		countRows()
		countCols()
	case c.attempt(countRows) == nil:
		if c.attempt(countCols) != nil {
			cols = given / rows
		}
	default:
		countCols()
		rows = given / cols
	}
	if rows*cols > maxLength {
		c.place(s).Fail("", "the variables have more than %d entries together", maxLength)
	}
	return rows, cols
}

func (c *checker) name(name *ast.Name) *tree.Node {
	place, e, value := c.place(name), c.scope[name.Text], c.given[name.Text]
	switch {
	case e != nil && e.index == c.statement:
		place.Fail("Use another name.", "%s is defined by itself", name.Text)
	case e != nil && e.index > c.statement:
		place.Fail("Move the declaration up.", "%s is used before its declaration on line %d", name.Text, e.statement.Where().Start.Line)
	case e != nil:
		if e.firstUse == nil {
			e.firstUse = &place
		}
		if value = c.define(e); value.Op == tree.Variable {
			value.Place = *e.firstUse
		}
	case name.Text == "inf":
		return scalar(math.Inf(1), place)
	case value == nil && name.Text == "end" && c.end.lastAround(place) > 0:
		return scalar(float64(c.end.lastAround(place)), place)
	case value == nil:
		c.unknownName(place, name.Text)
	}
	c.used[name.Text] = true
	return c.alias(value, place, name.Text)
}

func (c *checker) names() []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Keys(c.scope)), slices.Collect(maps.Keys(c.given)), slices.Collect(maps.Keys(c.tables))))))
}

func (c *checker) unknownName(place diagnose.Place, name string) {
	hint := "Declare it with data, param, var or let, or supply it with --data or --set (in Go, Options.Values)."
	if name == "end" {
		hint = "It is the last position only inside an index, as in x[end]. Elsewhere, write len(x)."
	} else if c.isBoundElsewhere(name) {
		hint = "A for binds its names only in the constraint or the argument that it ends. Add a for here, or pass " + name + " to the function."
	} else if nearest, ok := text.Nearest(name, append(c.names(), "inf")); ok && len(name) > 1 {
		hint = "Did you mean " + nearest + "?"
	} else if c.library.has(name) {
		hint = "It is a function: write " + name + "(…)."
	}
	place.Fail(hint, "unknown name %s", name)
}

// checkSupplied catches a misspelt name from the caller, which would silently do nothing.
func (c *checker) checkSupplied() {
	for _, name := range c.supplied {
		if c.used[name] || c.scope[name] != nil {
			continue
		}
		hint := "Use it in the problem, or leave it out."
		if nearest, ok := text.Nearest(name, slices.DeleteFunc(append(c.names(), slices.Sorted(maps.Keys(c.used))...), func(other string) bool { return other == name })); ok && len(name) > 1 {
			hint = "Did you mean " + nearest + "?"
		}
		c.fail(hint, "a value is given for %s, but the problem has no such name", name)
	}
}

func (c *checker) parameters() map[string]float64 {
	parameters := map[string]float64{}
	for name, given := range c.given {
		if given.Kind == ast.Scalar {
			parameters[name] = given.Values[0]
		}
	}
	for name, e := range c.scope {
		if _, ok := e.statement.(*ast.Param); ok {
			parameters[name] = e.node.Values[0]
		}
	}
	return parameters
}
