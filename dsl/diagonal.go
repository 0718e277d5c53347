package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/semidefinite"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) raiseDiagonal(e *ast.Call) *tree.Node {
	const hint = "Write raise_diagonal(Q, 1e-6)."
	q, share := c.constant(e.Arguments[0], "the matrix"), c.constant(e.Arguments[1], "the share")
	switch {
	case q.Matrix == nil || q.Shape().Rows != q.Shape().Cols:
		q.Place.Fail(hint, "the first argument must be a square matrix, but it is %s", c.describe(q))
	case q.Matrix.Split != nil:
		q.Place.Fail("Load it whole, as in `data Q = load(…)`.", "the diagonal of %s cannot be split by rows", q.Place.Text())
	case share.Kind != ast.Scalar:
		share.Place.Fail(hint, "the second argument must be a scalar, but it is %s", c.describe(share))
	}
	n := computedMatrix(semidefinite.RaiseDiagonal(q.Matrix.Matrix, share.Values[0]), q.Matrix.Scale, nil, c.place(e))
	n.Matrix.Transposed, n.Matrix.Labels = q.Matrix.Transposed, q.Matrix.Labels
	return n
}
