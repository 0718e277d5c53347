package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// operatorKey identifies a matrix that is never formed, so that each is made once.
type operatorKey struct {
	name string
	of   *linear.Source
	rows linear.Extent
	cols int
}

func (c *checker) operator(key operatorKey, split *cluster.Split, build func() matrix.Matrix) tree.Matrix {
	if c.operators[key] == nil {
		c.operators[key] = linear.NewSource(build(), key.name, split)
	}
	return tree.Matrix{Source: c.operators[key], Scale: 1}
}

func operatorNode(m tree.Matrix, place diagnose.Place) *tree.Node {
	column, _ := m.Extents()
	return &tree.Node{Kind: ast.Matrix, Extent: column, Matrix: &m, Place: place}
}

// kronecker returns m⊗I, which multiplies each of k columns by m.
func (c *checker) kronecker(m tree.Matrix, k int, place diagnose.Place) *tree.Node {
	if a := m.Source; k > 1 {
		requireRoom(a.Extent().Total(), k, place)
		key := operatorKey{name: "(" + a.Name + "⊗I)", of: a, cols: k}
		m.Source = c.operator(key, c.repeated(a.Extent(), k).Split, func() matrix.Matrix { return matrix.OnColumns(a.Matrix, k) }).Source
	}
	return operatorNode(m, place)
}

// tableProduct multiplies two values as tables. A vector among them is a row on the left, a
// column on the right, or part of an outer product.
func (c *checker) tableProduct(left, right *tree.Node, place diagnose.Place) *tree.Node {
	a, b := c.layoutOf(left), c.layoutOf(right)
	if a.cols != b.height.Total() {
		place.Fail("Check the order of the factors and the transposes.", "sizes differ: cannot multiply %s by %s", left.Shape(), right.Shape())
	}
	a.across.Join(b.down)
	l := layout{ast.Matrix, a.height, b.cols, a.down, b.across}
	if a.kind == ast.RowVector {
		l.kind = ast.RowVector
	} else if b.kind == ast.Vector {
		l.kind = ast.Vector
	}
	switch {
	case left.IsConstant() && right.IsConstant() && (right.Split == nil || left.Matrix != nil && left.Matrix.Source == right.Matrix.Source):
		return named(matMat(c.asMatrix(left), c.asMatrix(right), place), l)
	case left.IsConstant():
		return c.shaped(c.matVec(c.kronecker(*c.asMatrix(left).Matrix, b.cols, place), c.flat(right), ast.Vector, place), l, place)
	case !right.IsConstant() && c.standIns != nil:
		return c.shaped(c.productOfEntries(left, right, place), l, place)
	case !right.IsConstant():
		place.Fail("One factor must be constant. For the trace of X'*X, write sum_squares(X).",
			"cannot prove %s convex: it is a product of two expressions that depend on the variables", place.Text())
	}
	return c.shaped(c.timesConstant(c.flat(left), c.asMatrix(right), l, place), l, place)
}

// timesConstant returns X·B, flat, as (I⊗Bᵀ)·x. Each process multiplies its own rows.
func (c *checker) timesConstant(x, b *tree.Node, l layout, place diagnose.Place) *tree.Node {
	requireWhole(b, place)
	extent, transposed := c.extentOf(l, place), stored(c.transposed(b, b.Place))
	m := c.operator(operatorKey{name: "(I⊗" + transposed.Name + ")", of: transposed, rows: l.height}, nil, func() matrix.Matrix {
		return &matrix.BlockDiagonal{B: transposed.Matrix, Copies: l.height.N}
	})
	m.Scale, m.Local = b.Matrix.Scale, extent.Split
	return c.make(tree.Node{Op: tree.MatVec, Kind: ast.Vector, Extent: extent, Place: place}, operatorNode(m, b.Place), x)
}

// asMatrix stores a constant vector as a matrix of one column or row.
func (c *checker) asMatrix(n *tree.Node) *tree.Node {
	if n.Matrix != nil {
		return n
	}
	column := computedMatrix(matrix.NewDense(n.N, 1, 1, n.Values), 1, n.Split, n.Place)
	if column.Matrix.Name = n.Place.Text(); n.Kind == ast.RowVector {
		return c.transposed(column, n.Place)
	}
	return column
}
