package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/text"
	"github.com/local-curvature/lcdc/internal/tree"
)

// subscript is what one index chooses: a list of positions, or else a range. Both count from 0.
type subscript struct {
	linear.Extent
	from int
	list []int32
	// single marks one position, which drops its dimension, and all a bare colon.
	single, all bool
}

// axis returns the subscript as an index of a table whose entries are a stride apart along it.
func (s subscript) axis(stride int) matrix.Axis {
	if s.list != nil {
		return matrix.Jumps(s.list, stride)
	}
	return matrix.Steps(s.N, stride)
}

func (s subscript) positions() []int32 {
	if s.list != nil {
		return s.list
	}
	return matrix.Range(s.from, s.from+s.N)
}

// kept returns the axis, if the subscript leaves it as it is.
func (s subscript) kept(axis *tree.Axis) *tree.Axis {
	if s.all {
		return axis
	}
	return nil
}

func (c *checker) index(e *ast.Index) *tree.Node {
	operand, place := c.limit(e.Operand), c.place(e)
	if operand.Keys != nil {
		return c.onlyMember(c.indexed(once(), e, shared(operand)), place)
	}
	if e.Columns == nil {
		operand = c.asVector(operand)
	}
	switch name := operand.Place.Text(); {
	case operand.Kind == ast.Scalar:
		place.Fail("Only vectors and matrices have entries.", "%s is a scalar", name)
	case isMatrix(operand) && e.Columns == nil:
		place.Fail("Write "+name+"[i, j] for an entry, "+name+"[i, :] for a row, or "+name+"[:, j] for a column.", "%s is %s, and needs two indices", name, operand.Shape())
	}
	l, whole := c.layoutOf(operand), ast.Range{}
	down, across := ast.Range{From: e.From, To: e.To}, whole
	if e.Columns != nil {
		across = *e.Columns
	} else if operand.Kind == ast.RowVector {
		down, across = whole, down
	}
	rows, cols := c.subscript(down, operand, l.height, l.down), c.subscript(across, operand, linear.Extent{N: l.cols}, l.across)
	if operand.Split != nil && (!rows.all || operand.Kind == ast.RowVector) || cols.Split != nil {
		place.Fail("Split the data into files instead.", "a slice of %s cannot be split by rows", operand.Place.Text())
	}
	rows.single, cols.single = rows.single || operand.Kind == ast.RowVector, cols.single || operand.Kind == ast.Vector
	return c.part(operand, rows, cols, place)
}

// part returns the chosen rows and columns of a vector or matrix.
func (c *checker) part(operand *tree.Node, rows, cols subscript, place diagnose.Place) *tree.Node {
	whole := c.layoutOf(operand)
	kind := map[[2]bool]ast.Kind{{false, false}: ast.Matrix, {false, true}: ast.Vector, {true, false}: ast.RowVector}[[2]bool{rows.single, cols.single}]
	l := layout{kind, rows.Extent, cols.N, rows.kept(whole.down), cols.kept(whole.across)}
	if operand.Matrix != nil {
		return c.storedPart(operand, rows, cols, l, place)
	}
	return c.arranged(c.flat(operand), matrix.Table(rows.from*whole.cols+cols.from, rows.axis(whole.cols), cols.axis(1)), l, place)
}

// storedPart keeps a sparse matrix sparse, and copies no range of a dense one.
func (c *checker) storedPart(operand *tree.Node, rows, cols subscript, l layout, place diagnose.Place) *tree.Node {
	m := stored(operand).Matrix
	if rows.list == nil {
		m = matrix.SliceRows(m, rows.from, rows.from+rows.N)
	} else if m = matrix.PickRows(m, matrix.Listed(rows.list)); !isSparse(operand) {
		requireRoom(rows.Total(), operand.Shape().Cols, place)
		m = matrix.ToDense(m)
	}
	if !cols.all {
		m = matrix.PickColumns(m, cols.positions())
	}
	part := named(uncheckedMatrix(m, operand.Matrix.Scale, rows.Split, place), l)
	if l.kind != ast.Matrix {
		return c.shaped(c.flat(part), l, place)
	}
	if labels := operand.Across.Labels(); labels != nil {
		for _, j := range cols.positions() {
			part.Matrix.Labels = append(part.Matrix.Labels, labels[j])
		}
	}
	return part
}

func (c *checker) subscript(r ast.Range, operand *tree.Node, extent linear.Extent, axis *tree.Axis) subscript {
	if r.From == nil {
		return subscript{Extent: extent, all: true}
	}
	outer := c.end
	c.end = &brackets{call: c.slot(r.From).Call, last: extent.Total(), outer: outer}
	defer func() { c.end = outer }()
	position := func(expr ast.Expr, role string) int {
		if name, ok := expr.(*ast.String); ok {
			return c.positionOf(name, operand, axis)
		}
		return c.count(expr, role, extent.Total()) - 1
	}
	if r.To != nil {
		from, to := position(r.From, "the index"), position(r.To, "the end of the slice")
		if to < from {
			c.slot(r.From).Through(c.slot(r.To)).Fail("A slice includes both its ends.", "the slice from %d to %d is empty", from+1, to+1)
		}
		return subscript{Extent: linear.Extent{N: to - from + 1}, from: from}
	}
	if list, ok := r.From.(*ast.List); ok && slices.ContainsFunc(list.Items, isText) {
		s := subscript{Extent: linear.Extent{N: len(list.Items)}}
		for _, item := range list.Items {
			s.list = append(s.list, int32(position(item, "the index")))
		}
		return s
	}
	if isText(r.From) || c.expr(r.From).Kind == ast.Scalar {
		return subscript{Extent: linear.Single, from: position(r.From, "the index"), single: true}
	}
	if c.isCondition(r.From) {
		return c.whereTrue(c.constant(r.From, "the index"), operand, extent)
	}
	return c.positionList(r.From, extent.Total())
}

func isText(expr ast.Expr) bool {
	_, ok := expr.(*ast.String)
	return ok
}

// positionList checks a constant vector of positions from 1 to most.
func (c *checker) positionList(expr ast.Expr, most int) subscript {
	const hint = "Positions count from 1. To keep the entries where a condition holds, write it as the index, as in v[y == 1]."
	v := c.constant(expr, "the index")
	if isMatrix(v) {
		v.Place.Fail(hint, "an index must be a position or a vector of positions, and %s is neither", v.Place.Text())
	}
	s, wrong := subscript{Extent: v.Extent, list: memory.Make[int32](v.N)}, -1
	for i, value := range slices.Backward(v.Values) {
		if s.list[i] = int32(value) - 1; value != math.Trunc(value) || value < 1 || value > float64(most) {
			wrong = i
		}
	}
	switch {
	case v.Split.All(wrong < 0):
	case v.Split != nil:
		v.Place.Fail(hint, "each entry of the index %s must be a whole number from 1 to %d", v.Place.Text(), most)
	default:
		v.Place.Fail(hint, "entry %d of the index %s must be a whole number from 1 to %d, not %g", wrong+1, v.Place.Text(), most, v.Values[wrong])
	}
	return s
}

// positionOf finds a name along an axis. A variable may learn its names from a later use.
func (c *checker) positionOf(name *ast.String, operand *tree.Node, axis *tree.Axis) int {
	place := c.place(name)
	if axis != nil && axis.Data() == nil && c.point != nil {
		c.learnNames()
	}
	labels := axis.Labels()
	if labels == nil {
		unnamed := place.Diagnostic("Names come from the header of a data file. A variable has those of the columns that it multiplies. Otherwise, give a position.",
			"%s has no names along this index", operand.Place.Text())
		if axis == nil || axis.Data() != nil || c.point != nil {
			diagnose.Raise(unnamed)
		}
		c.awaited = append(c.awaited, axis)
		c.block(unnamed)
	}
	at := slices.Index(labels, name.Value)
	if at < 0 {
		hint := "Give a name from the header of the data, or a position."
		if nearest, ok := text.Nearest(name.Value, labels); ok {
			hint = "Did you mean \"" + nearest + "\"?"
		}
		place.Fail(hint, "%s has no column %.40q", operand.Place.Text(), name.Value)
	}
	if slices.Contains(labels[at+1:], name.Value) {
		place.Fail("Give a position.", "%s has several columns named %.40q", operand.Place.Text(), name.Value)
	}
	return at
}

// learnNames checks as much of the problem as the data allows, for the names that its products
// give to the variables. An evaluation checks only what it is asked for.
func (c *checker) learnNames() {
	probe := newChecker(c.unit)
	probe.point, probe.axes, probe.fit = c.point, c.axes, c.fit
	probe.declare()
	for index, statement := range c.file.Statements {
		probe.statement = index
		_ = probe.attempt(func() { // a statement that the data cannot serve teaches what it can
			if objective, ok := statement.(*ast.Objective); ok {
				probe.expr(objective.Value)
			} else if let, ok := statement.(*ast.Let); ok {
				probe.define(probe.scope[let.Name.Text])
			}
		})
	}
}
