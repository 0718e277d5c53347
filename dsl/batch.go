package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// batch is the value of an expression for all tuples of a loop. Its members lie one after the other
// in one vector, so an index becomes a gather, and a reduction one by groups.
type batch struct {
	// node is nil if every member is empty. Where its entries have keys, the first column is the
	// number of the tuple, and has no name. Rows of data may be a matrix with a row for each member.
	node *tree.Node
	// shared says that node is the one value of all members, in its own shape.
	shared bool
	// shape is that of a member. Vectors of different lengths have 0 rows, and owners then gives the member of each entry.
	shape  ast.Shape
	owners []int32
	// axis is that along a vector, or across a matrix. Its names are joined to the keys that they meet.
	axis *tree.Axis
}

var scalarShape = ast.Shape{Kind: ast.Scalar, Rows: 1, Cols: 1}

func scalars(n *tree.Node) batch { return batch{node: n, shape: scalarShape} }

func shared(n *tree.Node) batch { return batch{node: n, shared: true} }

func vectorShape(kind ast.Kind, length int) ast.Shape {
	if kind == ast.RowVector {
		return ast.Shape{Kind: kind, Rows: 1, Cols: length}
	}
	return ast.Shape{Kind: ast.Vector, Rows: length, Cols: 1}
}

func sizeOfShape(s ast.Shape) int { return s.Rows * s.Cols }

// vectors returns a batch of vectors, given the member of each entry.
func vectors(l *loop, n *tree.Node, kind ast.Kind, owners []int32) batch {
	if length := runLength(owners, l.n); length > 0 {
		return batch{node: n, shape: vectorShape(kind, length)}
	}
	return batch{node: n, shape: vectorShape(kind, 0), owners: owners}
}

// runLength returns k if the labels count off the groups in runs of k, and otherwise 0.
func runLength(labels []int32, groups int) int {
	length := len(labels) / groups
	if length == 0 || length*groups != len(labels) {
		return 0
	}
	for i, label := range labels {
		if int(label) != i/length {
			return 0
		}
	}
	return length
}

func (b batch) isRagged() bool { return !b.shared && sizeOfShape(b.shape) == 0 }

func (b batch) isEmpty() bool { return b.node == nil }

func (b batch) kind() ast.Kind {
	if b.shared {
		return b.node.Kind
	}
	return b.shape.Kind
}

func (b batch) keys() *keyed.Product {
	if b.isEmpty() {
		return nil
	}
	return b.node.Keys
}

func (b batch) namedAxis() *tree.Axis {
	switch {
	case !b.shared:
		return b.axis
	case b.node.Kind == ast.Vector:
		return b.node.Down
	}
	return b.node.Across
}

func (b batch) along(axis *tree.Axis) batch {
	b.axis = axis
	return b
}

// with returns a batch of the same shape with other entries.
func (b batch) with(n *tree.Node) batch {
	b.node = n
	return b
}

// ownerList returns the member of each entry of a batch that is not shared.
func (b batch) ownerList(l *loop) []int32 {
	if b.isRagged() {
		return b.owners
	}
	return repeatEach(l.n, sizeOfShape(b.shape))
}

// values returns the entries of a constant batch that has been spread.
func (b batch) values() []float64 {
	if b.isEmpty() {
		return nil
	}
	return b.node.Values
}

func (c *checker) shapeOf(b batch) ast.Shape {
	if !b.shared {
		return b.shape
	}
	c.knownLength(b.node)
	return b.node.Shape()
}

func (c *checker) describeMember(b batch) string {
	if b.isRagged() {
		return "a vector whose length varies"
	}
	return c.shapeOf(b).String()
}

// needsLoop reports whether an expression that uses no name of a loop must yet be checked as a batch.
func (c *checker) needsLoop(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.For, *ast.Tuple:
		return true
	case *ast.List:
		return loopIn(e) != nil && c.symbolOf(e) == nil
	case *ast.Call:
		return slices.ContainsFunc(e.Arguments, isLoop)
	case *ast.Index:
		return c.indexesByKey(e)
	}
	return c.isTest(expr)
}

func isLoop(expr ast.Expr) bool {
	_, ok := expr.(*ast.For)
	return ok
}

// withKeysOrLoops returns nil for an expression that the rules for plain numbers cover.
func (c *checker) withKeysOrLoops(expr ast.Expr) *tree.Node {
	if c.needsLoop(expr) {
		return c.onlyMember(c.vectorised(once(), expr), c.place(expr))
	}
	if s := c.symbolOf(expr); s != nil && !isText(expr) {
		c.witness.seeSymbol(c.place(expr), s)
		return c.symbolValue(s, c.place(expr))
	}
	return nil
}

// onlyMember returns the value of a batch outside any loop.
func (c *checker) onlyMember(b batch, place diagnose.Place) *tree.Node {
	switch {
	case b.isEmpty():
		place.Fail("A vector must not be empty. Check the keys and the conditions.", "%s has no entries", place.Text())
	case b.shared:
		return b.node
	}
	n := c.shapedAs(c.flat(b.node), b.shape, place)
	if keys := b.keys(); keys != nil && b.shape.Kind != ast.Scalar {
		n.Keys = withoutOwners(keys)
	}
	return n
}

func (c *checker) shapedAs(flat *tree.Node, shape ast.Shape, place diagnose.Place) *tree.Node {
	return c.shaped(flat, layout{kind: shape.Kind, height: linear.Extent{N: shape.Rows}, cols: shape.Cols}, place)
}

// batchOf checks an expression for all tuples of a loop.
func (c *checker) batchOf(l *loop, expr ast.Expr) batch {
	if !c.varies(expr) {
		n := c.limit(expr)
		requireWhole(n, n.Place)
		return shared(n)
	}
	outer := c.computing
	c.computing = expr
	b := c.vectorised(l, expr)
	c.computing = outer
	if b.shared {
		return b
	}
	c.witness.seeBatch(c.slot(expr), l, b)
	if place := c.slot(expr); !b.isEmpty() && b.node.Place != place {
		return b.with(c.alias(b.node, place, ""))
	}
	return b
}

func (c *checker) vectorised(l *loop, expr ast.Expr) batch {
	place := c.place(expr)
	if c.isTest(expr) {
		return c.test(l, expr)
	}
	switch e := expr.(type) {
	case *ast.Name:
		return c.keysAsNumbers(l, e)
	case *ast.Unary:
		if e.Operator == "'" {
			return c.transposedBatch(l, e)
		}
		return c.entrywise(l, []ast.Expr{e.Operand}, place, func() *tree.Node { return c.unary(e) })
	case *ast.Chain:
		return c.chainOfBatches(l, e)
	case *ast.List:
		if loop := loopIn(e); loop != nil {
			return c.listedLoop(l, loop, place)
		}
		return c.rearranged(l, e.Items, place, func() *tree.Node { return c.list(e) })
	case *ast.Index:
		return c.indexedBatch(l, e)
	case *ast.Call:
		return c.calledBatch(l, e)
	case *ast.For:
		inner := c.run(l, e)
		return c.gatheredLoop(l, inner, c.bodyOf(inner, e))
	case *ast.Field:
		c.symbolOf(e) // It varies, and so is no table.
	}
	place.Fail("A tuple stands after for, before in, or in a set. A vector has square brackets.", "%s is no value", place.Text())
	return batch{}
}

func (c *checker) keysAsNumbers(l *loop, expr ast.Expr) batch {
	return scalars(vector(numbersOf(c.keysIn(l, expr).Column, c.place(expr)), linear.Extent{N: l.n}, c.place(expr)))
}

// bodyOf returns the body of a `for`, spread over its tuples.
func (c *checker) bodyOf(inner *loop, e *ast.For) batch {
	if inner.n == 0 {
		return batch{shape: scalarShape}
	}
	return c.spread(inner, c.batchOf(inner, e.Body))
}

// gatheredLoop makes one vector of all that an inner loop gives for each outer tuple.
func (c *checker) gatheredLoop(l, inner *loop, body batch) batch {
	if body.isEmpty() {
		return vectors(l, nil, ast.Vector, nil)
	}
	owners := keyed.Pick(inner.ownersIn(l), body.ownerList(inner))
	columns := append([]keyed.Column{ownerColumn(l, owners)}, entryKeys(l, inner, body)...)
	return vectors(l, c.withKeys(body.node, keyed.ProductOf(keyed.NewSet(columns...))), ast.Vector, owners)
}

// listedLoop checks [… for …], which makes a matrix of vectors as a list does of rows.
func (c *checker) listedLoop(l *loop, e *ast.For, place diagnose.Place) batch {
	inner := c.run(l, e)
	body := c.bodyOf(inner, e)
	all := c.gatheredLoop(l, inner, body)
	switch _, isRow := e.Body.(*ast.List); {
	case body.kind() == ast.Scalar || body.keys() != nil && !isRow || body.isEmpty():
		return all
	case body.kind() == ast.Matrix || body.isRagged() || runLength(inner.ownersIn(l), l.n) == 0:
		place.Fail("A list holds scalars, or the rows of a matrix, all of one length.", "each entry of %s is %s", place.Text(), c.describeMember(body))
	}
	return batch{node: c.withKeys(body.node, nil), shape: ast.Shape{Kind: ast.Matrix, Rows: inner.n / l.n, Cols: sizeOfShape(body.shape)}}
}

func ownerColumn(l *loop, owners []int32) keyed.Column {
	return keyed.Column{Domain: keyed.RangeDomain(0, l.n), Codes: owners}
}

// entryKeys returns the keys that an inner loop has added, for each entry of its body, and then those within a member.
func entryKeys(l, inner *loop, body batch) []keyed.Column {
	columns := inner.columnsAfter(l)
	if body.kind() == ast.Scalar {
		return columns
	}
	owners := body.ownerList(inner)
	for k := range columns {
		columns[k] = columns[k].Pick(owners)
	}
	switch {
	case body.keys() != nil:
		return append(columns, body.keys().Columns()[1:]...)
	case body.kind() == ast.Matrix:
		within := keyed.ProductOf(positionSet(inner.n, ""), positionSet(body.shape.Rows, "row"), positionSet(body.shape.Cols, "column"))
		return append(columns, within.Columns()[1:]...)
	}
	positions := make([]float64, len(owners))
	for i := range positions {
		if positions[i] = 1; i > 0 && owners[i] == owners[i-1] {
			positions[i] += positions[i-1]
		}
	}
	entries := keyed.Numbers(positions)
	entries.Name = "entry"
	return append(columns, entries)
}

func (c *checker) constantBatch(l *loop, expr ast.Expr, role string) batch {
	b := c.batchOf(l, expr)
	if !b.isEmpty() {
		requireConstant(b.node, role)
	}
	return b
}

// numbersIn checks an expression that gives one constant number for each tuple.
func (c *checker) numbersIn(l *loop, expr ast.Expr, role string) []float64 {
	b := c.constantBatch(l, expr, role)
	if b.kind() != ast.Scalar {
		c.slot(expr).Fail("", "%s must be a scalar, but %s is %s", role, c.slot(expr).Text(), c.describeMember(b))
	}
	return c.spread(l, b).values()
}

// spread gives each member its own entries, flat.
func (c *checker) spread(l *loop, b batch) batch {
	if b.isEmpty() {
		return b
	}
	if !b.shared {
		return b.with(c.flat(b.node))
	}
	shape, place := c.shapeOf(b), b.node.Place
	requireRoom(l.n, sizeOfShape(shape), place)
	copies := c.taken(c.flat(b.node), matrix.Table(0, matrix.Steps(l.n, 0), matrix.Steps(sizeOfShape(shape), 1)), place)
	if keys := b.node.Keys; keys != nil {
		copies.Keys = withOwners(l, keys)
	}
	return batch{node: copies, shape: shape, axis: b.namedAxis()}
}

// taken returns some flat entries as a new vector.
func (c *checker) taken(flat *tree.Node, positions *matrix.Positions, place diagnose.Place) *tree.Node {
	return c.gathered(flat, positions, linear.Extent{N: positions.Len()}, place)
}

// member returns the value for one tuple of a batch that is flat or shared.
func (c *checker) member(l *loop, b batch, i int) *tree.Node {
	if b.shared {
		return b.node
	}
	shape, from := b.shape, i*sizeOfShape(b.shape)
	if b.isRagged() {
		from, _ = slices.BinarySearch(b.owners, int32(i))
		end, _ := slices.BinarySearch(b.owners, int32(i+1))
		shape = vectorShape(shape.Kind, end-from)
	}
	if sizeOfShape(shape) == 0 {
		c.failEmpty(c.place(c.computing), l, i)
	}
	n := c.shapedAs(c.sliced(b.node, from, sizeOfShape(shape), b.node.Place), shape, b.node.Place)
	if b.keys() != nil && l.n == 1 {
		n.Keys = withoutOwners(b.keys())
	}
	return n
}

func (c *checker) failEmpty(place diagnose.Place, l *loop, i int) {
	place.Fail("Only a sum or a norm of nothing has a value, which is 0. Leave that case out with if.", "%s has nothing to range over%s", place.Text(), l.describe(i))
}

// asEntries repeats a scalar to a vector.
func (c *checker) asEntries(n *tree.Node, count int) *tree.Node {
	if n.Kind != ast.Scalar {
		return n
	}
	return c.taken(n, matrix.Table(0, matrix.Steps(count, 0)), n.Place)
}

func (c *checker) flatBatches(l *loop, batches []batch) []batch {
	for k, b := range batches {
		if !b.shared {
			batches[k] = c.spread(l, b)
		}
	}
	return batches
}

func (c *checker) membersAt(l *loop, batches []batch, i int) (members []*tree.Node) {
	for _, b := range batches {
		members = append(members, c.member(l, b, i))
	}
	return members
}
