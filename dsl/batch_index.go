package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These functions take entries of a batch by their positions.

// positioned checks an index of a vector or matrix without keys.
func (c *checker) positioned(l *loop, e *ast.Index, operand batch) batch {
	if operand.shared && e.Columns == nil {
		operand.node = c.asVector(operand.node)
	}
	shape, place := c.indexedShape(e, operand), c.place(e)
	k := &lookup{e: e, outer: l, inner: l.extended(everyRow(l.n))}
	downSlot, acrossSlot := 0, 1
	if e.Columns == nil && shape.Kind == ast.RowVector {
		downSlot, acrossSlot = 1, 0
	}
	var down, across *tree.Axis
	if operand.shared {
		down, across = operand.node.Down, operand.node.Across
	} else if operand.kind() == ast.Vector {
		down = operand.axis
	} else {
		across = operand.axis
	}
	c.choosePositions(k, downSlot, shape.Rows, operand.node, down)
	ofRows := k.inner
	oneRow := k.several == nil || shape.Kind == ast.RowVector
	if operand.shared && operand.node.Matrix != nil && oneRow && e.Columns.From == nil {
		rows := subscript{Extent: linear.Extent{N: l.n}, list: k.columns(downSlot)[0].Codes}
		return batch{node: c.part(operand.node, rows, subscript{Extent: linear.Extent{N: shape.Cols}, all: true}, place), shape: vectorShape(ast.RowVector, shape.Cols), axis: across}
	}
	c.choosePositions(k, acrossSlot, shape.Cols, operand.node, across)
	oneColumn := !slices.Contains(k.several, acrossSlot) || shape.Kind == ast.Vector
	if k.inner.n == 0 {
		return vectors(l, nil, ast.Vector, nil)
	}
	columns, owners := k.columns(downSlot, acrossSlot), k.inner.ownersIn(l)
	entries := c.entriesAt(operand, shape, owners, columns[0].Codes, columns[1].Codes, place)
	switch {
	case oneRow && oneColumn:
		return scalars(entries)
	case oneColumn:
		return vectors(l, entries, ast.Vector, owners).along(keptAxis(e, downSlot, down))
	case oneRow:
		return vectors(l, entries, ast.RowVector, owners).along(keptAxis(e, acrossSlot, across))
	}
	rows, cols := runLength(ofRows.ownersIn(l), l.n), runLength(k.inner.ownersIn(ofRows), ofRows.n)
	if rows*cols == 0 {
		place.Fail("Only a vector may vary in length. Loop over the rows too.", "%s is a matrix whose size varies with the loop", place.Text())
	}
	return batch{node: entries, shape: ast.Shape{Kind: ast.Matrix, Rows: rows, Cols: cols}, axis: keptAxis(e, acrossSlot, across)}
}

// keptAxis returns an axis if its index is a bare colon.
func keptAxis(e *ast.Index, slot int, axis *tree.Axis) *tree.Axis {
	return subscript{all: e.Ranges()[slot].From == nil}.kept(axis)
}

func (c *checker) indexedShape(e *ast.Index, operand batch) ast.Shape {
	place, name := c.place(e), c.slot(e.Operand).Text()
	switch {
	case operand.kind() == ast.Scalar:
		place.Fail("Only vectors and matrices have entries.", "%s is a scalar", name)
	case operand.isRagged():
		place.Fail("Give the positions in one pair of brackets.", "%s varies in length, and takes no index", name)
	case len(e.Ranges()) > 2:
		place.Fail("Only a variable over sets and a column of a table take more, as var x[2, 3, 4] does.", "%s takes at most two indices", name)
	case operand.kind() == ast.Matrix && e.Columns == nil:
		place.Fail("Write "+name+"[i, j] for an entry, "+name+"[i, :] for a row, or "+name+"[:, j] for a column.", "%s is %s, and needs two indices", name, c.shapeOf(operand))
	}
	return c.shapeOf(operand)
}

// choosePositions checks one index along an axis. The codes of its column are the positions, from 0.
func (c *checker) choosePositions(k *lookup, slot, length int, operand *tree.Node, axis *tree.Axis) {
	var positions []int32
	switch ranges := k.e.Ranges(); {
	case k.inner.n == 0:
	case slot >= len(ranges):
		positions = memory.Make[int32](k.inner.n)
	case ranges[slot].From == nil:
		var from []int32
		from, positions = new(join).pairs(k.inner.n, length, c.place(k.e))
		k.inner, k.several = k.inner.extended(from), append(k.several, slot)
	default:
		rangeEnd := func(expr ast.Expr) []float64 {
			if name, ok := expr.(*ast.String); ok {
				return memory.Repeat(float64(1+c.positionOf(name, operand, axis)), k.inner.n)
			}
			return c.wholeNumbers(k.inner, expr)
		}
		keys, written := c.chosen(k, slot, 1, length, rangeEnd), ranges[slot].From
		if keys.Domain.IsNumeric() && !isText(written) && !namesColumns(keys.Domain, axis) {
			positions = c.positionsFrom(k.inner, keys, length, c.slot(written))
		} else {
			positions = c.positionsOfNames(keys, written, operand, axis)
		}
	}
	k.inner.keys[slotName(slot)] = keyColumn{Column: keyed.Column{Domain: keyed.RangeDomain(1, length), Codes: positions}}
}

// namesColumns reports whether numbers from a table, such as years, meet columns that numbers name.
func namesColumns(keys *keyed.Domain, axis *tree.Axis) bool {
	isWord := func(label string) bool { return keyed.Parse(label).Kind() != keyed.NumberKind }
	return keys.Origin != nil && axis.Labels() != nil && !slices.ContainsFunc(axis.Labels(), isWord)
}

func (c *checker) positionsOfNames(keys keyed.Column, written ast.Expr, operand *tree.Node, axis *tree.Axis) []int32 {
	known := memory.Repeat[int32](keyed.Absent, keys.Domain.Len())
	for _, code := range keys.Codes {
		if known[code] == keyed.Absent {
			name, isName := written.(*ast.String)
			if !isName {
				name = &ast.String{Span: c.slot(written).Outermost().Span, Value: keys.Domain.Key(code).String()}
			}
			known[code] = int32(c.positionOf(name, operand, axis))
		}
	}
	return keyed.Pick(known, keys.Codes)
}

// entriesAt reads a shared matrix of data in place, so that a sparse one is never written out.
func (c *checker) entriesAt(operand batch, shape ast.Shape, owners, rows, cols []int32, place diagnose.Place) *tree.Node {
	if n := operand.node; operand.shared && n.Matrix != nil {
		if n.Matrix.Transposed {
			rows, cols = cols, rows
		}
		values := memory.Make[float64](len(rows))
		for i := range values {
			stored, row := n.Matrix.Row(int(rows[i]))
			at, found := int(cols[i]), len(row) > 0
			if stored != nil {
				at, found = slices.BinarySearch(stored, cols[i])
			}
			if found {
				values[i] = n.Matrix.Scale * row[at]
			}
		}
		return vector(values, linear.Extent{N: len(values)}, place)
	}
	stride, positions := int32(sizeOfShape(shape)), memory.Make[int32](len(rows))
	if operand.shared {
		stride = 0
	}
	for i := range positions {
		positions[i] = owners[i]*stride + rows[i]*int32(shape.Cols) + cols[i]
	}
	return c.taken(c.flat(operand.node), matrix.Listed(positions), place)
}

func (c *checker) transposedBatch(l *loop, e *ast.Unary) batch {
	b := c.batchOf(l, e.Operand)
	switch {
	case b.shared:
		return shared(c.transposed(b.node, c.place(e)))
	case b.kind() == ast.Matrix:
		b = c.spread(l, b)
		rows, cols := b.shape.Rows, b.shape.Cols
		b.axis = nil
		b.node = c.taken(b.node, matrix.Table(0, matrix.Steps(l.n, rows*cols), matrix.Steps(cols, 1), matrix.Steps(rows, cols)), c.place(e))
	case b.kind() != ast.Scalar:
		b.shape.Kind = ast.Vector + ast.RowVector - b.shape.Kind
	}
	b.shape.Rows, b.shape.Cols = b.shape.Cols, b.shape.Rows
	return b
}

// rearranged applies an operation that only moves entries about. It runs that once, on the numbers
// of the entries, and then moves those of all members alike.
func (c *checker) rearranged(l *loop, operands []ast.Expr, place diagnose.Place, check func() *tree.Node) batch {
	batches := c.batchesOf(l, operands)
	if slices.ContainsFunc(batches, batch.isRagged) {
		return c.oneByOne(l, operands, batches, place, check)
	}
	var probes []*tree.Node
	starts := []int{1}
	for k, b := range batches {
		shape := c.shapeOf(b)
		numbers := memory.Make[float64](sizeOfShape(shape))
		for i := range numbers {
			numbers[i] = float64(starts[k] + i)
		}
		probes = append(probes, c.shapedAs(vector(numbers, linear.Extent{N: len(numbers)}, b.node.Place), shape, b.node.Place))
		starts = append(starts, starts[k]+len(numbers))
	}
	moved := c.lowering(operands, probes, check)
	requireRoom(l.n*len(batches), sizeOfShape(moved.Shape()), place)
	var terms []*tree.Node
	for k, b := range batches {
		stride := starts[k+1] - starts[k]
		jumps := memory.Repeat[int32](matrix.Nowhere, sizeOfShape(moved.Shape()))
		for i, number := range c.flat(moved).Values {
			if at := int(number) - starts[k]; at >= 0 && at < stride {
				jumps[i] = int32(at)
			}
		}
		if b.shared {
			stride = 0
		}
		terms = append(terms, c.taken(c.flat(b.node), matrix.Table(0, matrix.Steps(l.n, stride), matrix.Jumps(jumps, 1)), place))
	}
	return batch{node: c.added(terms, place), shape: moved.Shape()}
}

func (c *checker) added(terms []*tree.Node, place diagnose.Place) *tree.Node {
	if len(terms) == 1 {
		return terms[0]
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: slices.Repeat([]float64{1}, len(terms)), Place: place}, terms...)
}

// mostSeparate bounds the separate nodes of one batch in the variables, each of which has an entry for all members.
const mostSeparate = 2000

// oneByOne applies a function that has no form for groups to each member in turn.
func (c *checker) oneByOne(l *loop, operands []ast.Expr, batches []batch, place diagnose.Place, check func() *tree.Node) batch {
	batches = c.flatBatches(l, batches)
	var results []*tree.Node
	var owners []int32
	for i := range l.n {
		result := c.lowering(operands, c.membersAt(l, batches, i), check)
		if l.n == 1 {
			return shared(result)
		}
		if !result.IsConstant() && l.n > mostSeparate {
			place.Fail("Write it with sums, norms and the functions that go entry by entry, which have no such limit.",
				"%s is worked out for each tuple of its loop in turn, so that may have %d tuples, and not %d", place.Text(), mostSeparate, l.n)
		}
		c.knownLength(result)
		if results = append(results, result); isMatrix(result) && result.Shape() != results[0].Shape() {
			place.Fail("Only a vector may vary in length.", "%s is a matrix whose size varies with the loop", place.Text())
		}
		for range sizeOfShape(result.Shape()) {
			owners = append(memory.Grow(owners, 1), int32(i))
		}
	}
	all := c.concatenated(results, len(owners), place)
	if kind := results[0].Kind; kind == ast.Vector || kind == ast.RowVector {
		b := vectors(l, all, kind, owners)
		if results[0].Keys != nil {
			all.Keys = batches[0].keys()
		}
		return b
	}
	return batch{node: all, shape: results[0].Shape()}
}

func (c *checker) concatenated(parts []*tree.Node, length int, place diagnose.Place) *tree.Node {
	if !slices.ContainsFunc(parts, func(part *tree.Node) bool { return !part.IsConstant() }) {
		values := memory.Make[float64](length)[:0]
		for _, part := range parts {
			values = append(values, c.flat(part).Values...)
		}
		return vector(values, linear.Extent{N: length}, place)
	}
	requireRoom(length, len(parts), place)
	var terms []*tree.Node
	top := 0
	for _, part := range parts {
		part = c.flat(part)
		terms = append(terms, c.taken(part, matrix.Table(0, matrix.Steps(part.N, 1).Within(top, length)), place))
		top += part.N
	}
	return c.added(terms, place)
}
