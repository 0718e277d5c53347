package dsl

import (
	"math"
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
	switch {
	case body.kind() == ast.Scalar || body.keys() != nil || body.isEmpty():
		return all
	case body.kind() == ast.Matrix || body.isRagged() || runLength(inner.ownersIn(l), l.n) == 0:
		place.Fail("A list holds scalars, or the rows of a matrix, all of one length.", "each entry of %s is %s", place.Text(), c.describeMember(body))
	}
	return batch{node: body.node, shape: ast.Shape{Kind: ast.Matrix, Rows: inner.n / l.n, Cols: sizeOfShape(body.shape)}}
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
		copies.Keys = &keyed.Product{Sets: append([]*keyed.Set{keyed.NewSet(keyed.Range(0, l.n))}, keys.Sets...), OfVariable: keys.OfVariable}
	}
	return batch{node: copies, shape: shape}
}

// taken returns some flat entries as a new vector.
func (c *checker) taken(flat *tree.Node, positions *matrix.Positions, place diagnose.Place) *tree.Node {
	return c.gathered(flat, positions, linear.Extent{N: positions.Len()}, place)
}

// member returns the value for one tuple of a batch that is flat or shared. Its entries start at from.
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

// lowering runs the ordinary rules with other values for some operands.
func (c *checker) lowering(operands []ast.Expr, values []*tree.Node, check func() *tree.Node) *tree.Node {
	for k, operand := range operands {
		c.lowered[operand] = values[k]
	}
	defer func() {
		for _, operand := range operands {
			delete(c.lowered, operand)
		}
	}()
	return check()
}

func (c *checker) batchesOf(l *loop, exprs []ast.Expr) (batches []batch) {
	for _, expr := range exprs {
		batches = append(batches, c.batchOf(l, expr))
	}
	return batches
}

// entrywise applies an operation that goes entry by entry to all members at once.
func (c *checker) entrywise(l *loop, operands []ast.Expr, place diagnose.Place, check func() *tree.Node) batch {
	batches := c.batchesOf(l, operands)
	requireSameOrientation(batches, place)
	flat, model := c.conformedBatches(l, batches, place)
	if model.isEmpty() {
		return model
	}
	return model.with(c.within(l, model, func() *tree.Node { return c.lowering(operands, flat, check) }))
}

// within lets an error about an entry of a batch name its tuple.
func (c *checker) within(l *loop, b batch, check func() *tree.Node) *tree.Node {
	outer := c.entryName
	c.entryName = func(i int) string { return l.describe(int(b.ownerList(l)[i])) }
	defer func() { c.entryName = outer }()
	return check()
}

func requireSameOrientation(batches []batch, place diagnose.Place) {
	has := func(kind ast.Kind) bool {
		return slices.ContainsFunc(batches, func(b batch) bool { return b.kind() == kind })
	}
	if has(ast.Vector) && has(ast.RowVector) && !has(ast.Matrix) {
		place.Fail("Transpose one of them with '.", "%s mixes a row vector with a column vector", place.Text())
	}
}

// conformedBatches repeats or joins the operands to the entries of the one that has the most say in
// the shape, which it returns too. A shared scalar stays as it is.
func (c *checker) conformedBatches(l *loop, batches []batch, place diagnose.Place) (flat []*tree.Node, model batch) {
	lead := 0
	for k := range batches {
		if b := &batches[k]; b.shared && c.isNarrow(b.node) {
			b.node = c.asScalar(b.node)
		}
		if c.sayInShape(batches[k]) > c.sayInShape(batches[lead]) {
			lead = k
		}
	}
	model = c.spread(l, batches[lead])
	for k, b := range batches {
		switch {
		case k == lead:
			flat = append(flat, model.node)
		case b.kind() == ast.Scalar && (b.shared || model.kind() == ast.Scalar || model.isEmpty()):
			flat = append(flat, b.node)
		case b.kind() == ast.Scalar:
			flat = append(flat, c.taken(b.node, matrix.Listed(model.ownerList(l)), b.node.Place))
		default:
			flat = append(flat, c.fittedTo(l, b, model, place))
		}
	}
	return flat, model
}

func (c *checker) sayInShape(b batch) int {
	say := 0
	switch {
	case b.kind() == ast.Matrix:
		say = math.MaxInt8
	case b.kind() != ast.Scalar:
		say = 2 + 2*c.sayInOrder(b.node)
	}
	if !b.shared {
		say++
	}
	return say
}

// fittedTo returns the entries of a vector or matrix that meet those of a model.
func (c *checker) fittedTo(l *loop, b, model batch, place diagnose.Place) *tree.Node {
	if b.shared && model.keys() != nil {
		b.node = c.keyedByLabels(b.node, withoutOwners(model.keys()))
	}
	if b.keys() != nil && model.keys() != nil {
		return c.joinedMembers(l, b, model, place)
	}
	if b.shared && b.kind() != ast.Matrix && model.kind() != ast.Matrix && !model.isRagged() {
		c.lengths.unify(b.node.Extent, linear.Extent{N: sizeOfShape(model.shape)})
	}
	shape, wanted := c.shapeOf(b), model.shape
	var down, across int
	switch {
	case b.isRagged() && model.isRagged() && slices.Equal(b.owners, model.owners):
		return b.node
	case b.isRagged() || model.isRagged():
	case shape == wanted, wanted.Kind != ast.Matrix && sizeOfShape(shape) == sizeOfShape(wanted):
		return c.spread(l, b).node
	case wanted.Kind == ast.Matrix && shape.Kind == ast.Vector && shape.Rows == wanted.Rows:
		down = 1
	case wanted.Kind == ast.Matrix && shape.Kind == ast.RowVector && shape.Cols == wanted.Cols:
		across = 1
	}
	if down+across == 0 {
		place.Fail("Vectors must have the same length; only a scalar is repeated to fit.", "sizes differ: one part of %s is %s, and another %s", place.Text(), c.describeMember(model), c.describeMember(b))
	}
	b = c.spread(l, b)
	return c.taken(b.node, matrix.Table(0, matrix.Steps(l.n, sizeOfShape(shape)), matrix.Steps(wanted.Rows, down), matrix.Steps(wanted.Cols, across)), b.node.Place)
}

// loopedConstraint checks a constraint with `for` as one comparison of long vectors.
func (c *checker) loopedConstraint(s *ast.Constraint, e *ast.For) {
	outside, place := once(), c.slot(e)
	l, plain := c.run(outside, e), &ast.Constraint{Span: s.Span, Name: s.Name, Condition: e.Body}
	chain, ok := e.Body.(*ast.Chain)
	if !ok || !isComparison(chain.Operators[0]) {
		c.constraint(plain) // It is refused.
	}
	var sides []*tree.Node
	var model batch
	if l.n > 0 && isMatrixInequality(chain.Operators[0]) {
		c.eachConstraint(l, plain, chain)
		return
	}
	if l.n > 0 {
		sides, model = c.conformedBatches(l, c.batchesOf(l, chain.Operands), place)
	}
	if model.isEmpty() {
		c.note(place, "this constraint has no entries, since its loop gives none")
		return
	}
	keys := keyed.ProductOf(keyed.NewSet(entryKeys(outside, l, model)...))
	for k, side := range sides {
		if side == model.node || side.Kind != ast.Scalar || !side.IsConstant() {
			sides[k] = c.withKeys(c.asEntries(side, keys.Len()), keys)
		}
	}
	c.lowering(chain.Operands, sides, func() *tree.Node {
		c.constraint(plain)
		return nil
	})
	added := c.problem.Constraints[len(c.problem.Constraints)-1]
	added.Place, added.Text = place, place.WholeText()
}

// asEntries repeats a scalar to a vector.
func (c *checker) asEntries(n *tree.Node, count int) *tree.Node {
	if n.Kind != ast.Scalar {
		return n
	}
	return c.taken(n, matrix.Table(0, matrix.Steps(count, 0)), n.Place)
}

// eachConstraint adds a constraint for each tuple, since each is a cone of its own. A name gains the keys, as in stable[2].
func (c *checker) eachConstraint(l *loop, s *ast.Constraint, chain *ast.Chain) {
	batches, columns := c.flatBatches(l, chain.Operands), l.columnsAfter(once())
	for i := range l.n {
		one, keys := *s, keyed.List(keyed.ProductOf(keyed.NewSet(columns...)).Row(i))
		if s.Name != nil {
			one.Name = &ast.Name{Span: s.Name.Span, Text: s.Name.Text + "[" + keys + "]"}
		}
		c.lowering(chain.Operands, c.membersAt(l, batches, i), func() *tree.Node {
			c.constraint(&one)
			return nil
		})
		c.problem.Constraints[len(c.problem.Constraints)-1].Text += l.describe(i)
	}
}

func (c *checker) flatBatches(l *loop, exprs []ast.Expr) []batch {
	batches := c.batchesOf(l, exprs)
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
