package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

var (
	entrywiseForms = []string{"neg", "inv_pos", "rel_entr", "kl_div", "sign", "curvature"}
	// acrossMembers are the reductions that combine the vectors of a `for` entry by entry. The others take all entries.
	acrossMembers = []string{"sum", "mean", "max", "min"}
	// zeroIfEmpty are the reductions that have a value for no entries.
	zeroIfEmpty = []string{"sum", "sum_squares", "norm"}
)

func (c *checker) calledBatch(l *loop, e *ast.Call) batch {
	name, place := c.builtin(e), c.place(e)
	ordinary := func() *tree.Node { return c.call(e) }
	operands := slices.DeleteFunc(operandsOf(e), isText)
	curve, isExtreme := c.library.curves[e.Function.Text], name == "max" || name == "min"
	if !c.library.has(e.Function.Text) {
		return shared(ordinary()) // It is refused.
	}
	c.checkForm(e)
	switch {
	case len(operands) == 0 || isText(e.Arguments[0]):
		return shared(ordinary()) // It is refused.
	case curve != nil && !curve.Rowwise, slices.Contains(entrywiseForms, name), isExtreme && len(e.Arguments) > 1:
		return c.entrywise(l, operands, place, ordinary)
	case slices.Contains(grouped, name) && len(e.Options) == 0 && (len(operands) == 1 || name == "norm" && !c.varies(operands[1])):
		return c.reducedBatch(l, e)
	case c.isKey(e):
		return c.keysAsNumbers(l, e)
	case name == "hstack", name == "vstack", name == "diag", name == "reshape" && !slices.ContainsFunc(e.Arguments[1:], c.varies):
		if name == "reshape" {
			operands = operands[:1]
		}
		return c.rearranged(l, operands, place, ordinary)
	}
	batches := c.batchesOf(l, operands)
	if b, ok := c.batchedForm(l, name, batches, place); ok && len(operands) == len(e.Arguments) {
		return b
	}
	return c.oneByOne(l, operands, batches, place, ordinary)
}

// batchedForm covers the functions of vectors that come to sums, products and differences.
func (c *checker) batchedForm(l *loop, name string, args []batch, place diagnose.Place) (b batch, ok bool) {
	isVector := func(b batch) bool { return b.kind() == ast.Vector || b.kind() == ast.RowVector }
	switch first, last := args[0], args[len(args)-1]; {
	case !isVector(first):
	case name == "dot" && isVector(last):
		return c.innerProducts(l, first, last, place), true
	case name == "quad_form" && c.isBatchedForm(first, last):
		return c.quadraticForms(l, first, last.node, place), true
	case name == "quad_over_lin" && last.kind() == ast.Scalar:
		c.requireSign(last.node, "positive", func(value float64) bool { return value > 0 })
		flat, model := c.conformedBatches(l, args, place)
		if !model.isEmpty() {
			model.node = c.elementwise(tree.Node{Op: tree.Perspective, Curve: atom.Square, Place: place}, flat...)
		}
		return c.sumOfEach(l, model, place), true
	case name == "len" && !first.shared:
		lengths := memory.Make[float64](l.n)
		for _, owner := range first.ownerList(l) {
			lengths[owner]++
		}
		return scalars(vector(lengths, linear.Extent{N: l.n}, place)), true
	case name == "diff" && len(args) == 1 && !first.shared && sizeOfShape(first.shape) > 1:
		first = c.spread(l, first)
		c.noteOrderOf(first.keys(), place)
		length := sizeOfShape(first.shape)
		shifted := func(by int) *tree.Node {
			return c.taken(first.node, matrix.Table(by, matrix.Steps(l.n, length), matrix.Steps(length-1, 1)), place)
		}
		return batch{node: c.minus(shifted(1), shifted(0), place), shape: vectorShape(first.kind(), length-1)}, true
	}
	return batch{}, false
}

// reducedBatch checks a reduction of each member, or over the tuples of a `for`.
func (c *checker) reducedBatch(l *loop, e *ast.Call) batch {
	name, place := e.Function.Text, c.place(e)
	var b batch
	if loop, ok := e.Arguments[0].(*ast.For); !ok {
		b = c.spread(l, c.batchOf(l, e.Arguments[0]))
	} else {
		inner := c.run(l, loop)
		body := c.bodyOf(inner, loop)
		switch {
		case body.isEmpty():
			b = vectors(l, nil, ast.Vector, nil)
		case body.kind() != ast.Scalar && slices.Contains(acrossMembers, name):
			return c.reducedAcross(l, inner, body, e)
		case name == "softmax":
			b = c.gatheredLoop(l, inner, body)
		case body.kind() == ast.Scalar:
			b = vectors(l, body.node, ast.Vector, inner.ownersIn(l))
		default:
			b = vectors(l, body.node, ast.Vector, keyed.Pick(inner.ownersIn(l), body.ownerList(inner)))
		}
	}
	kind, isNamed := e.Arguments[len(e.Arguments)-1].(*ast.String)
	isOfMatrix := isNamed && kind.Value != "fro" || !isNamed && b.kind() == ast.Matrix
	if name == "norm" && isOfMatrix || name == "argmax" && b.isRagged() {
		return c.oneByOne(l, e.Arguments[:1], []batch{b}, place, func() *tree.Node { return c.call(e) })
	}
	result := c.reducedByLabels(l, e, b.node, b.ownerList(l), l.n)
	if name == "softmax" {
		return b.with(c.withKeys(result, b.keys()))
	}
	return scalars(result)
}

// reducedAcross combines the members of an inner loop entry by entry, or key by key.
func (c *checker) reducedAcross(l, inner *loop, body batch, e *ast.Call) batch {
	owners, size := inner.ownersIn(l), sizeOfShape(body.shape)
	if keys := body.keys(); keys != nil {
		columns := keys.Columns()
		columns[0] = ownerColumn(l, keyed.Pick(owners, body.ownerList(inner)))
		groups := keyed.NewIndex(keys.Len(), columns)
		set := keyed.NewSet(columns...).Pick(groups.Firsts())
		result := c.asEntries(c.reducedByLabels(l, e, body.node, groups.Of, groups.Groups), 1)
		return vectors(l, c.withKeys(result, &keyed.Product{Sets: []*keyed.Set{set}, OfVariable: keys.OfVariable}), body.kind(), set.Columns[0].Codes)
	}
	if body.isRagged() {
		c.place(e).Fail("Reduce each of them first, as in "+e.Function.Text+"("+e.Function.Text+"(…) for …).", "%s combines vectors of different lengths", c.place(e).Text())
	}
	requireRoom(l.n, size, c.place(e))
	labels := matrix.Table(0, matrix.Jumps(owners, size), matrix.Steps(size, 1)).List()
	return batch{node: c.asEntries(c.reducedByLabels(l, e, body.node, labels, l.n*size), 1), shape: body.shape}
}

// reducedByLabels runs the ordinary rule of a reduction on groups of flat entries. Each tuple has an equal share of the groups.
func (c *checker) reducedByLabels(l *loop, e *ast.Call, flat *tree.Node, labels []int32, count int) *tree.Node {
	place := c.place(e)
	if empty := emptyGroups(labels, count); len(empty) > 0 && !slices.Contains(zeroIfEmpty, e.Function.Text) {
		c.failEmpty(place, l, int(empty[0])/(count/l.n))
	}
	flat, g := c.groupsOf(flat, labels, count, place)
	c.groups[e.Function] = g
	defer delete(c.groups, e.Function)
	return c.lowering(e.Arguments[:1], []*tree.Node{flat}, func() *tree.Node { return c.call(e) })
}

func (c *checker) sumOfEach(l *loop, b batch, place diagnose.Place) batch {
	flat, g := c.groupsOf(b.node, b.ownerList(l), l.n, place)
	flat, groups := c.members(flat, g)
	return scalars(c.byGroups(tree.Node{Op: tree.Sum, Groups: groups, Place: place}, g, flat))
}

func emptyGroups(labels []int32, count int) (empty []int32) {
	filled := memory.Make[bool](count)
	for _, label := range labels {
		filled[label] = true
	}
	for group, isFilled := range filled {
		if !isFilled {
			empty = append(empty, int32(group))
		}
	}
	return empty
}

// groupsOf returns the grouping for some labels, and the entries, with a 0 added for each group that has none.
func (c *checker) groupsOf(flat *tree.Node, labels []int32, count int, place diagnose.Place) (*tree.Node, *grouping) {
	empty := emptyGroups(labels, count)
	switch {
	case flat == nil:
		flat = vector(memory.Make[float64](count), linear.Extent{N: count}, place)
	case empty != nil:
		flat = c.taken(flat, matrix.Table(0, matrix.Steps(flat.N, 1).Within(0, flat.N+len(empty))), flat.Place)
	default:
		flat = c.withKeys(c.asEntries(flat, 1), nil)
	}
	if count == 1 {
		return flat, nil
	}
	if empty != nil {
		labels = slices.Concat(labels, empty)
	}
	g := &grouping{result: layout{kind: ast.Vector, height: linear.Extent{N: count}, cols: 1}}
	if g.of.cols = runLength(labels, count); g.of.cols > 0 {
		g.by = "row"
	} else {
		g.labels = matrix.Listed(labels)
	}
	return flat, g
}
