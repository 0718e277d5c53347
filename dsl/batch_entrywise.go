package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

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
		if model.axis.Labels() == nil && (b.kind() != ast.Vector || model.kind() != ast.Matrix) {
			model.axis = b.namedAxis()
		}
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
	if b.keys() == nil && model.keys() != nil {
		if keys := labelKeys(b.namedAxis().Labels(), withoutOwners(model.keys())); keys != nil && keys.Len() == sizeOfShape(c.shapeOf(b)) {
			b = c.spread(l, b)
			b.node = c.withKeys(b.node, withOwners(l, keys))
		}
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
	if b = c.spread(l, b); across == 1 {
		b = c.asFactors(l, model.axis.Labels(), b, place)
	}
	return c.taken(b.node, matrix.Table(0, matrix.Steps(l.n, sizeOfShape(shape)), matrix.Steps(wanted.Rows, down), matrix.Steps(wanted.Cols, across)), b.node.Place)
}
