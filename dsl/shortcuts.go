package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These state products of matrices by far fewer terms than they have as written.

// timesDiagonal returns A*diag(w) as A .* w', for a constant matrix A and a vector w in the variables.
// It returns nil for any other product.
func (c *checker) timesDiagonal(left *tree.Node, right ast.Expr, place diagnose.Place) *tree.Node {
	call, ok := right.(*ast.Call)
	if !ok || left.Matrix == nil || call.Function.Text != "diag" || c.library.curves["diag"] != nil || len(call.Arguments) != 1 || len(call.Options) > 0 {
		return nil
	}
	w := c.expr(call.Arguments[0])
	if w.Kind != ast.Vector || w.IsConstant() || w.Split != nil || left.Matrix.Split != nil || c.knownLength(w) != left.Shape().Cols {
		return nil
	}
	return c.elementwise(tree.Node{Op: tree.Mul, Place: place}, left, c.transposed(w, w.Place))
}

// traceOfProduct returns trace(A*B) as sum(A .* B'), if m is such a product in the variables, and otherwise nil.
func (c *checker) traceOfProduct(m *tree.Node, place diagnose.Place) *tree.Node {
	factors, ok := c.factors[m.Bare()]
	if !ok {
		return nil
	}
	a, b := factors[0], factors[1]
	if order := a.Shape().Rows; m.Shape() != (ast.Shape{Kind: ast.Matrix, Rows: order, Cols: order}) || b.Shape().Cols != order || a.Split != nil || b.Split != nil {
		return nil
	}
	if a.IsConstant() {
		a = c.transposed(a, a.Place)
	} else {
		b = c.transposed(b, b.Place)
	}
	terms := c.elementwise(tree.Node{Op: tree.Mul, Place: place}, c.flat(a), c.flat(b))
	return c.total(terms, place)
}
