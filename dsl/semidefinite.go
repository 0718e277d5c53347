package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

func isMatrixInequality(operator string) bool { return operator == ">>" || operator == "<<" }

// makeSymmetric gives the rows and the columns of a matrix variable one axis.
func (c *checker) makeSymmetric(n *tree.Node, s *ast.Var) {
	if !isMatrix(n) || n.Height.N != n.Cols {
		c.place(s).Fail("Write var "+s.Name.Text+"[n, n] symmetric.", "only a square matrix can be symmetric, but %s is %s", s.Name.Text, c.describe(n))
	}
	n.Across, n.Var.Across, n.Var.Symmetric = n.Down, n.Down, true
}

// compareMatrices checks Lesser ⪯ Greater. For matrices of order 1, that is an ordinary comparison.
func (c *checker) compareMatrices(link *tree.Link, place diagnose.Place) {
	isZero := func(n *tree.Node) bool { return n.Kind == ast.Scalar && n.IsConstant() && n.Values[0] == 0 }
	sides := slices.DeleteFunc([]*tree.Node{link.Lesser, link.Greater}, isZero)
	order := 1
	for k, side := range sides {
		own := c.orderOf(c.asScalar(side), place)
		switch {
		case k > 0 && own != order && min(own, order) == 1:
			place.Fail("For a multiple of the identity, write t*diag(ones(n)). To compare entry by entry, write >= or <=.",
				"a side of a matrix inequality must be a matrix or the number 0, but one is %s and the other %s", sides[0].Shape(), side.Shape())
		case k > 0 && own != order:
			place.Fail("Both sides must have the same order.", "sizes differ: %s is %s, but %s is %s", sides[0].Place.Text(), sides[0].Shape(), side.Place.Text(), side.Shape())
		case side.Matrix != nil && !side.Matrix.Finite:
			side.Place.Fail("To leave the constraint out, remove it.", "%s has an entry that is not finite", side.Place.Text())
		}
		order = own
	}
	if order == 1 {
		c.compare(link, place)
		return
	}
	link.Order, link.Asymmetric = order, sides[0].Place
	if len(sides) == 2 {
		link.Asymmetric = place
	}
	c.conformSides(link, []*tree.Node{link.Lesser, link.Greater}, place)
	excess := c.minus(link.Lesser, link.Greater, place)
	if excess.IsConstant() {
		c.compareConstantMatrices(link, excess.Values, place)
		return
	}
	link.Excess = excess
}

// compareConstantMatrices settles a matrix inequality without variables.
func (c *checker) compareConstantMatrices(link *tree.Link, excess []float64, place diagnose.Place) {
	c.requireSymmetric(excess, link.Order, link.Asymmetric)
	slack, sizes := spectral.Lower(excess, link.Order), make([]float64, link.Order)
	for at := range slack {
		slack[at] = -slack[at]
	}
	for i := range sizes {
		sizes[i] = math.Abs(link.Lesser.Vec().At(i*(link.Order+1))) + math.Abs(link.Greater.Vec().At(i*(link.Order+1)))
	}
	if m := spectral.Symmetric(slack, nil); !m.Shifted(constantSlack*float64(link.Order), sizes).IsSemidefinite() {
		place.Fail("It holds no variable. Check the data and the parameters, or remove it.",
			"this constraint is false: the larger side less the smaller has the eigenvalue %g", spectral.LeastEigenvalue([]spectral.Matrix{m}).Value)
	}
}
