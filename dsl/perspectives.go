package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/tree"
)

// These functions are perspectives b·h(a/b), in which both arguments may vary.

func (c *checker) quadOverLin(e *ast.Call) *tree.Node {
	v, s, place := c.flat(c.expr(e.Arguments[0])), c.asScalar(c.expr(e.Arguments[1])), c.place(e)
	if s.Kind != ast.Scalar {
		s.Place.Fail("For a divisor for each entry, write sum(v^2 ./ s), with a bound s >= 0.", "the divisor must be a scalar, but %s is %s", s.Place.Text(), c.describe(s))
	}
	c.requireSign(s, "positive", func(value float64) bool { return value > 0 })
	return c.total(c.elementwise(tree.Node{Op: tree.Perspective, Curve: atom.Square, Place: place}, v, s), place)
}

// divergence checks rel_entr and kl_div.
func (c *checker) divergence(e *ast.Call) *tree.Node {
	a, b, place := c.expr(e.Arguments[0]), c.expr(e.Arguments[1]), c.place(e)
	if c.requireSign(a, "at least 0", func(value float64) bool { return value >= 0 }); !a.IsConstant() {
		c.requireSign(b, "positive", func(value float64) bool { return value > 0 })
	}
	entropy := c.elementwise(tree.Node{Op: tree.Perspective, Curve: atom.Entropy, Negated: true, Place: place}, a, b)
	if e.Function.Text == "rel_entr" {
		return c.negated(entropy, place)
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{-1, -1, 1}, Place: place}, entropy, a, b)
}

// requireSign checks the entries of an argument, if it is constant.
func (c *checker) requireSign(n *tree.Node, wanted string, holds func(float64) bool) {
	if n.IsConstant() && !n.Split.All(!slices.ContainsFunc(c.flat(n).Values, func(value float64) bool { return !holds(value) })) {
		n.Place.Fail("The function is finite only there.", "%s must be %s throughout", n.Place.Text(), wanted)
	}
}
