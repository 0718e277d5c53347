package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These functions move entries about, or add and subtract neighbours.

func (c *checker) transposed(n *tree.Node, place diagnose.Place) *tree.Node {
	switch {
	case n.Matrix != nil:
		flipped := operatorNode(n.Matrix.Transpose(), place)
		flipped.Down, flipped.Across = n.Across, n.Down
		return flipped
	case isMatrix(n):
		requireWhole(n, place)
		l := layout{ast.Matrix, linear.Extent{N: n.Cols}, n.Height.N, n.Across, n.Down}
		return c.arranged(c.flat(n), matrix.Table(0, matrix.Steps(n.Cols, 1), matrix.Steps(n.Height.N, n.Cols)), l, place)
	}
	kind := map[ast.Kind]ast.Kind{ast.Vector: ast.RowVector, ast.RowVector: ast.Vector}[n.Kind]
	return c.make(tree.Node{Op: tree.Same, Kind: kind, Extent: n.Extent, Place: place, Down: n.Across, Across: n.Down, Keys: n.Keys}, n)
}

// tableKind calls one column a vector, and one row a row vector.
func tableKind(rows, cols int) ast.Kind {
	switch {
	case cols == 1:
		return ast.Vector
	case rows == 1:
		return ast.RowVector
	}
	return ast.Matrix
}

func (c *checker) reshape(e *ast.Call) *tree.Node {
	v, place := c.flat(c.expr(e.Arguments[0])), c.place(e)
	rows, cols := c.count(e.Arguments[1], "the number of rows", maxLength), c.count(e.Arguments[2], "the number of columns", maxLength)
	requireWhole(v, place)
	requireRoom(rows, cols, place)
	if !c.lengths.unify(v.Extent, linear.Extent{N: rows * cols}) {
		place.Fail("", "sizes differ: %s has %d entries, but a %d×%d matrix has %d", v.Place.Text(), c.knownLength(v), rows, cols, rows*cols)
	}
	c.knownLength(v)
	return c.shaped(v, layout{kind: tableKind(rows, cols), height: linear.Extent{N: rows}, cols: cols}, place)
}

func (c *checker) diag(e *ast.Call) *tree.Node {
	operand, place := c.expr(e.Arguments[0]), c.place(e)
	if isMatrix(operand) && operand.Shape().Rows != operand.Shape().Cols {
		operand = c.asVector(operand)
	}
	if requireWhole(operand, place); isMatrix(operand) {
		return c.diagonalOf(operand, place)
	}
	n, along := c.knownLength(operand), axisOfKeys(operand.Keys)
	l := layout{ast.Matrix, operand.Extent, n, along, along}
	if operand.IsConstant() {
		m := matrix.NewBuilder(n, n)
		for i, value := range operand.Values {
			m.Add(i, value)
			m.EndRow()
		}
		return named(computedMatrix(m.CSR(), 1, nil, place), l)
	}
	requireRoom(n, n, place)
	positions := memory.Repeat[int32](matrix.Nowhere, n*n)
	for i := range n {
		positions[i*(n+1)] = int32(i)
	}
	return c.arranged(operand, matrix.Listed(positions), l, place)
}

func (c *checker) diagonalOf(m *tree.Node, place diagnose.Place) *tree.Node {
	shape := m.Shape()
	if !isMatrix(m) || shape.Rows != shape.Cols {
		m.Place.Fail("", "%s needs a square matrix, but %s is %s", place.Text(), m.Place.Text(), c.describe(m))
	}
	if requireWhole(m, place); m.Matrix == nil {
		return c.arranged(c.flat(m), matrix.Table(0, matrix.Steps(m.Cols, m.Cols+1)), layout{kind: ast.Vector, height: m.Height, cols: 1}, place)
	}
	whole, values := stored(m).Whole(), memory.Make[float64](shape.Rows)
	for i := range values {
		whole.EachEntry(i, func(j int, value float64) {
			if j == i {
				values[i] = m.Matrix.Scale * value
			}
		})
	}
	return vector(values, m.Extent, place)
}

func (c *checker) trace(e *ast.Call) *tree.Node {
	m, place := c.expr(e.Arguments[0]), c.place(e)
	if trace := c.traceOfProduct(m, place); trace != nil {
		return trace
	}
	return c.total(c.diagonalOf(m, place), place)
}

// block is a value at its place in a stack.
type block struct {
	*tree.Node
	layout
	top, left int
}

// stack puts its arguments side by side, or else one below the other.
func (c *checker) stack(e *ast.Call, sideways bool) *tree.Node {
	blocks, l := c.laidOut(e, sideways)
	place, constant := c.place(e), !slices.ContainsFunc(blocks, func(b block) bool { return !b.IsConstant() })
	var stacked *tree.Node
	switch {
	case constant && l.kind == ast.Matrix && slices.ContainsFunc(blocks, func(b block) bool { return isSparse(b.Node) }):
		stacked = computedMatrix(c.sparseStack(blocks, l), 1, l.height.Split, place)
	case constant:
		extent := c.extentOf(l, place)
		values := memory.Make[float64](extent.N)
		for _, b := range blocks {
			for k, value := range c.ownRows(b, l).Values {
				values[(b.top+k/b.cols)*l.cols+b.left+k%b.cols] = value
			}
		}
		stacked = c.shaped(vector(values, extent, place), l, place)
	default:
		return c.sumOfBlocks(blocks, l, place)
	}
	if stacked.Matrix != nil {
		stacked.Matrix.Labels = stackLabels(blocks, l)
	}
	return stacked
}

func (c *checker) laidOut(e *ast.Call, sideways bool) (blocks []block, l layout) {
	var args []*tree.Node
	for _, argument := range e.Arguments {
		args = append(args, c.expr(argument))
	}
	// Vectors that become the columns or the rows of a matrix meet entry by entry.
	var along *tree.Axis
	if !slices.ContainsFunc(args, func(n *tree.Node) bool { return (n.Kind == ast.RowVector) == sideways }) {
		along = axisOfKeys(c.joinByKeys(args, c.place(e)))
	}
	for k, n := range args {
		b := block{Node: n, layout: c.layoutOf(n)}
		if !sideways || n.Kind == ast.RowVector {
			requireWhole(n, c.place(e))
		}
		switch {
		case k == 0:
			l = layout{height: b.height, cols: b.cols}
		case sideways && b.height.Total() == l.height.Total():
			if b.left, l.cols = l.cols, l.cols+b.cols; b.height.Split != nil {
				l.height = b.height
			}
		case !sideways && b.cols == l.cols:
			b.top, l.height.N = l.height.N, l.height.N+b.height.N
		default:
			n.Place.Fail("hstack needs equal heights, and vstack equal widths. A vector is a column; v' is a row.",
				"sizes differ: %s is %s, but %s is %s", blocks[0].Place.Text(), blocks[0].Shape(), n.Place.Text(), n.Shape())
		}
		blocks = append(blocks, b)
	}
	l.kind = tableKind(l.height.Total(), l.cols)
	if sideways {
		l.down = along
	} else {
		l.across = along
	}
	return blocks, l
}

// ownRows returns the flat entries of a block in the rows of this process.
func (c *checker) ownRows(b block, l layout) *tree.Node {
	if l.height.Split == nil {
		return c.flat(b.Node)
	}
	return c.aligned(c.flat(b.Node), c.repeated(l.height, b.cols))
}

func (c *checker) sumOfBlocks(blocks []block, l layout, place diagnose.Place) *tree.Node {
	terms := make([]*tree.Node, len(blocks))
	requireRoom(c.extentOf(l, place).Total(), len(blocks), place)
	for k, b := range blocks {
		v := c.ownRows(b, l)
		positions := matrix.Table(0, matrix.Steps(v.N/b.cols, b.cols).Within(b.top, l.height.N), matrix.Steps(b.cols, 1).Within(b.left, l.cols))
		terms[k] = c.arranged(v, positions, layout{kind: ast.Vector, height: l.height, cols: l.cols}, place)
	}
	return c.shaped(c.elementwise(tree.Node{Op: tree.Add, Signs: slices.Repeat([]float64{1}, len(terms)), Place: place}, terms...), l, place)
}

func (c *checker) sparseStack(blocks []block, l layout) matrix.Matrix {
	parts := make([]*linear.Map, len(blocks))
	for k, b := range blocks {
		if b.Matrix != nil && b.Split == l.height.Split {
			parts[k] = stored(b.Node).Whole().Scaled(linear.Uniform(b.Matrix.Scale), nil)
		} else {
			values := c.ownRows(b, l).Values
			parts[k] = linear.NewSource(matrix.NewDense(len(values)/b.cols, b.cols, b.cols, values), "", nil).Whole()
		}
	}
	m := matrix.NewBuilder(l.height.N, l.cols)
	for i := range l.height.N {
		for k, b := range blocks {
			if i >= b.top && i < b.top+parts[k].N {
				parts[k].EachEntry(i-b.top, func(j int, value float64) { m.Add(b.left+j, value) })
			}
		}
		m.EndRow()
	}
	return m.CSR()
}

// stackLabels names the columns that have a name in some block, or returns nil.
func stackLabels(blocks []block, l layout) (labels []string) {
	for _, b := range slices.Backward(blocks) {
		if names := b.across.Labels(); names != nil {
			if labels == nil {
				labels = make([]string, l.cols)
			}
			copy(labels[b.left:], names)
		}
	}
	return labels
}

// sequence lays a value out for an operation down its columns, or along a row vector.
func (c *checker) sequence(n *tree.Node, place diagnose.Place) layout {
	if requireWhole(n, place); n.Kind == ast.Scalar {
		n.Place.Fail("", "%s needs a vector or a matrix, but %s is a scalar", place.Text(), n.Place.Text())
	}
	c.noteOrderOf(n.Keys, place)
	l := c.layoutOf(n)
	if l.down = nil; !isMatrix(n) {
		l.height, l.cols, l.across = n.Extent, 1, nil
	}
	return l
}

func (c *checker) diff(e *ast.Call) *tree.Node {
	// Beyond this order, the binomial coefficients are not exact in float64.
	const highestOrder = 50
	order := 1
	if len(e.Arguments) == 2 {
		order = c.count(e.Arguments[1], "the order of diff", highestOrder)
	}
	return c.differences(c.expr(e.Arguments[0]), order, c.place(e))
}

// differences subtracts slices, which become a band of identities and need no storage.
func (c *checker) differences(n *tree.Node, order int, place diagnose.Place) *tree.Node {
	l, v := c.sequence(n, place), c.flat(n)
	if l.height.N <= order {
		place.Fail("", "%s is empty, because %s is %s", place.Text(), n.Place.Text(), n.Shape())
	}
	for range order {
		count := v.N - l.cols
		v = c.minus(c.sliced(v, l.cols, count, place), c.sliced(v, 0, count, place), place)
	}
	l.height.N -= order
	return c.shaped(v, l, place)
}

func (c *checker) cumsum(e *ast.Call) *tree.Node {
	n, place := c.expr(e.Arguments[0]), c.place(e)
	l := c.sequence(n, place)
	sums := c.operator(operatorKey{name: "cumsum", rows: l.height}, nil, func() matrix.Matrix { return matrix.NewRunningSum(l.height.N) })
	running := c.shaped(c.matVec(c.kronecker(sums, l.cols, place), c.flat(n), ast.Vector, place), l, place)
	running.Keys = n.Keys
	return running
}

func (c *checker) totalVariation(e *ast.Call) *tree.Node {
	n, place := c.asVector(c.expr(e.Arguments[0])), c.place(e)
	if !isMatrix(n) {
		return c.reduction(atom.Norm, []*tree.Node{c.differences(n, 1, place), scalar(1, place)}, nil, place)
	}
	l := c.sequence(n, place)
	if l.height.N < 2 || l.cols < 2 {
		place.Fail("Give one row or column as a vector.", "%s is empty, because %s is %s", place.Text(), n.Place.Text(), n.Shape())
	}
	corner := func(top, left int) *tree.Node {
		return c.flat(c.part(n, subscript{Extent: linear.Extent{N: l.height.N - 1}, from: top}, subscript{Extent: linear.Extent{N: l.cols - 1}, from: left}, place))
	}
	here := corner(0, 0)
	down, across := c.squared(c.minus(corner(1, 0), here, place), place), c.squared(c.minus(corner(0, 1), here, place), place)
	squares := c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{1, 1}, Place: place}, down, across)
	return c.total(c.curve(atom.Sqrt, []*tree.Node{squares}, place), place)
}
