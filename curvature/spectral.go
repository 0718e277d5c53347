package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// callSpectral translates a function of matrices.
func (b *builder) callSpectral(t *tree.Node) *node {
	args := make([]*node, len(t.Args))
	for k, arg := range t.Args {
		args[k] = b.value(arg)
		if t.Layouts[k].Symmetric && args[k].IsAffine() {
			args[k] = b.triangleOf(args[k], t.Layouts[k].Rows, arg.Place)
		}
	}
	return b.spectral(t.Spectral, t.Layouts, args...)
}

// spectral returns a function of matrices, of which a symmetric one is given by its triangle.
func (b *builder) spectral(function *atom.Spectral, layouts []ir.Layout, args ...*node) *node {
	n := newAtom(ir.Spectral, linear.Single, &function.Header, []linear.Vec{linear.Uniform(float64(layouts[0].Rows))}, args...)
	n.Matrix, n.Layouts = &function.Function, layouts
	if n.Matrix.Definite && args[0].IsAffine() {
		n.leastEigenvalue = b.spectral(atom.LambdaMin, layouts[:1], args[0])
	}
	return b.scaled(linear.One, b.intern(n, b.deriveSpectral))
}

func (b *builder) deriveSpectral(n *node) {
	n.class, n.span, n.inexact, n.limited = classOf(n.facts), n.facts.Range, true, n.Matrix.Definite
	n.rule = n.header.Name + " of an affine matrix, which has no curvature of its own"
	for _, arg := range b.parts(n) {
		if !arg.IsAffine() {
			curved, _ := b.summand(arg.Terms[0])
			n.class, n.fault = unknown, &fault{
				fmt.Sprintf("%s needs an affine matrix, but %s is %s", n.header.Name, curved.text(), curved.asWritten(curved.class)),
				"A function of eigenvalues or singular values is not monotone in each entry. Put a variable in place of the curved part, and tie it to that by a constraint.",
			}
		}
	}
}

// matrixInequality returns the triangle of Lesser − Greater.
func (b *builder) matrixInequality(link *tree.Link) ir.Constraint {
	excess := b.value(link.Excess)
	if !excess.IsAffine() {
		side := link.Lesser
		if side.IsConstant() || b.value(side).IsAffine() {
			side = link.Greater
		}
		culprit, _ := b.summand(b.value(side).Terms[0])
		place, text := b.locate(side, culprit)
		place.Fail("A quadratic term often has a Schur complement: for S >> 0, X >> B'*inv(S)*B says that vstack(hstack(X, B'), hstack(B, S)) >> 0.",
			"both sides of a matrix inequality must be affine, but %s is %s", text, culprit.asWritten(culprit.class))
	}
	b.at = link.Excess
	triangle := b.triangleOf(b.widened(excess, link.Extent()), link.Order, link.Asymmetric)
	return ir.Constraint{Node: &triangle.Node, Order: link.Order}
}

// isBarred reports whether a matrix inequality only repeats the domain of a log det in the objective, and so never binds.
func (b *builder) isBarred(inequality ir.Constraint, objective *tree.Node) bool {
	return slices.ContainsFunc(b.reachable(b.value(objective)), func(n *node) bool {
		return n.Matrix != nil && n.Matrix.Barrier && b.arg(n, 0) == b.scaled(linear.Uniform(-1), b.of(inequality.Node))
	})
}
