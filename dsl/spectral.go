package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/internal/tree"
)

// spectralForms are the functions of symmetric matrices.
func spectralForms() []specialForm {
	of := func(function *atom.Spectral) func(*checker, *ast.Call) *tree.Node {
		return func(c *checker, e *ast.Call) *tree.Node {
			return c.spectral(function, c.place(e), c.expr(e.Arguments[0]))
		}
	}
	return []specialForm{
		{"lambda_max", "lambda_max(S)", "the largest eigenvalue of a symmetric affine S; convex", 1, 1, of(atom.LambdaMax)},
		{"lambda_min", "lambda_min(S)", "the least eigenvalue of a symmetric affine S; concave", 1, 1, of(atom.LambdaMin)},
		{"log_det", "log_det(S)", "log det S for a symmetric affine S, which must be definite; concave", 1, 1, of(atom.LogDet)},
		{"tr_inv", "tr_inv(S)", "the trace of S⁻¹ for a symmetric affine S, which must be definite; convex", 1, 1, (*checker).traceOfInverse},
		{"matrix_frac", "matrix_frac(v, S)", "vᵀS⁻¹v, or its trace for a matrix v, with S as in tr_inv; convex in both", 2, 2, (*checker).matrixFraction},
	}
}

func isSpectralForm(name string) bool {
	return slices.ContainsFunc(spectralForms(), func(form specialForm) bool { return form.name == name })
}

// spectralNorms are the words that norm takes for them.
var spectralNorms = map[string]*atom.Spectral{"nuclear": atom.NuclearNorm, "nuc": atom.NuclearNorm, "spectral": atom.SpectralNorm}

// spectralNorm takes a vector as a matrix of one column, whose one singular value is its 2-norm.
func (c *checker) spectralNorm(function *atom.Spectral, e *ast.Call) *tree.Node {
	w, place := c.expr(e.Arguments[0]), c.place(e)
	if len(e.Options) > 0 {
		c.place(e.Options[0].Name).Fail("It is one number for the whole matrix.", "%s takes no by=", function.Name)
	}
	if l := c.layoutOf(w); l.height.Total() == 1 || l.cols == 1 {
		return c.reduction(atom.Norm, []*tree.Node{c.flat(w), scalar(2, place)}, nil, place)
	}
	return c.spectral(function, place, w)
}

func (c *checker) traceOfInverse(e *ast.Call) *tree.Node {
	s, place := c.expr(e.Arguments[0]), c.place(e)
	n := c.orderOf(s, place)
	identity := memory.Make[float64](n * n)
	for i := range n {
		identity[i*(n+1)] = 1
	}
	return c.spectral(atom.TraceInverse, place, s, literalMatrix(n, identity, place))
}

func (c *checker) matrixFraction(e *ast.Call) *tree.Node {
	v, s, place := c.expr(e.Arguments[0]), c.expr(e.Arguments[1]), c.place(e)
	n := c.orderOf(s, place)
	if v.Kind == ast.RowVector {
		v = c.transposed(v, v.Place)
	}
	if isMatrix(v) && v.Shape().Rows != n || !isMatrix(v) && !c.lengths.unify(v.Extent, linear.Extent{N: n}) {
		place.Fail("Write matrix_frac(v, S), with an entry of v for each row of S.", "sizes differ: %s is %s, but %s is %s", v.Place.Text(), c.describe(v), s.Place.Text(), s.Shape())
	}
	return c.spectral(atom.MatrixFraction, place, s, v)
}

// orderOf returns that of a square matrix, or 1 for a scalar.
func (c *checker) orderOf(n *tree.Node, place diagnose.Place) int {
	if n.Kind != ast.Scalar && (!isMatrix(n) || n.Shape().Rows != n.Shape().Cols) {
		n.Place.Fail("Make one from its blocks with hstack and vstack, or from a vector with diag.",
			"%s needs a square matrix, but %s is %s", place.Text(), n.Place.Text(), c.describe(n))
	}
	requireWhole(n, place)
	return n.Shape().Rows
}

func (c *checker) spectral(function *atom.Spectral, place diagnose.Place, matrices ...*tree.Node) *tree.Node {
	n, args := tree.Node{Op: tree.Spectral, Spectral: function, Extent: linear.Single, Place: place}, make([]*tree.Node, len(matrices))
	for k, m := range matrices {
		l := c.layoutOf(m)
		requireWhole(m, place)
		args[k] = c.flat(m)
		n.Layouts = append(n.Layouts, ir.Layout{Rows: l.height.N, Cols: l.cols, Symmetric: k == 0 && function.Function.Symmetric})
	}
	if function.Function.Symmetric {
		if order := c.orderOf(matrices[0], place); args[0].IsConstant() {
			c.requireSymmetric(args[0].Values, order, args[0].Place)
			requireDefiniteFor(function, order, args[0], place)
		}
	}
	return c.make(n, args...)
}

func requireDefiniteFor(function *atom.Spectral, order int, s *tree.Node, place diagnose.Place) {
	if !function.Function.Definite {
		return
	}
	if m := spectral.Symmetric(spectral.Lower(s.Values, order), nil); math.IsNaN(spectral.LogDet([]spectral.Matrix{m}).Value) {
		place.Fail("lambda_min gives its least eigenvalue.", "%s needs a positive definite matrix, but %s is not", function.Name, s.Place.Text())
	}
}

// noteSummands keeps the size of the terms that may cancel at a given point, where all is constant.
func (c *checker) noteSummands(op tree.Op, terms []*tree.Node) {
	for k := 0; k < len(terms) && op == tree.Add && c.point != nil; k++ {
		c.largestSummand = max(c.largestSummand, terms[k].Vec().Magnitude(nil))
	}
}

// requireSymmetric allows for rounding.
func (c *checker) requireSymmetric(entries []float64, order int, place diagnose.Place) {
	largest := make([]float64, order)
	for i := range largest {
		largest[i] = max(linear.Of(entries[i*order:][:order]).Magnitude(nil), c.largestSummand)
		for j := range i {
			if below, above := entries[i*order+j], entries[j*order+i]; !tree.Mirrors(below, above, largest[i], largest[j]) {
				tree.RefuseAsymmetry(place, i, j, "the values %v and %v", below, above)
			}
		}
	}
}
