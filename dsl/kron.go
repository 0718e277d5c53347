package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// kron returns the table whose block (i, j) is Aᵢⱼ·B. A vector is a column.
func (c *checker) kron(e *ast.Call) *tree.Node {
	left, right, place := c.expr(e.Arguments[0]), c.expr(e.Arguments[1]), c.place(e)
	requireWhole(left, place)
	requireWhole(right, place)
	if !left.IsConstant() && !right.IsConstant() {
		place.Fail("One factor must be constant.", "cannot prove %s convex: it is a product of two expressions that depend on the variables", place.Text())
	}
	a, b := c.layoutOf(left), c.layoutOf(right)
	l := layout{height: linear.Extent{N: a.height.N * b.height.N}, cols: a.cols * b.cols}
	l.kind = tableKind(l.height.N, l.cols)
	if l.kind == ast.Matrix && left.IsConstant() && right.IsConstant() && (isSparse(left) || isSparse(right)) {
		return c.sparseKron(c.asMatrix(left), c.asMatrix(right), l, place)
	}
	extent := c.extentOf(l, place)
	ofLeft := matrix.Table(0, matrix.Steps(a.height.N, a.cols), matrix.Steps(b.height.N, 0), matrix.Steps(a.cols, 1), matrix.Steps(b.cols, 0))
	ofRight := matrix.Table(0, matrix.Steps(a.height.N, 0), matrix.Steps(b.height.N, b.cols), matrix.Steps(a.cols, 0), matrix.Steps(b.cols, 1))
	products := c.elementwise(tree.Node{Op: tree.Mul, Place: place}, c.gathered(c.flat(left), ofLeft, extent, left.Place), c.gathered(c.flat(right), ofRight, extent, right.Place))
	return c.shaped(products, l, place)
}

func (c *checker) sparseKron(left, right *tree.Node, l layout, place diagnose.Place) *tree.Node {
	a, b, width := stored(left), stored(right), right.Shape().Cols
	if max(l.height.N, l.cols) > maxLength || float64(a.Entries)*float64(b.Entries) > maxLength {
		place.Fail("Prepare the matrix beforehand.", "%s would have more than %d rows, columns or entries", place.Text(), maxLength)
	}
	outer, inner, product := a.Whole(), b.Whole(), matrix.NewBuilder(l.height.N, l.cols)
	for i := range l.height.N {
		outer.EachEntry(i/inner.N, func(block int, factor float64) {
			inner.EachEntry(i%inner.N, func(j int, value float64) { product.Add(block*width+j, factor*value) })
		})
		product.EndRow()
	}
	return computedMatrix(product.CSR(), left.Matrix.Scale*right.Matrix.Scale, nil, place)
}
