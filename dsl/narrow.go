package dsl

import (
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// A matrix of variables with one column or row also serves as a vector, and one entry as a scalar.
// It keeps its own shape wherever that fits.

// mayNarrow reports whether n may come from a variable that is declared so, or from such an array. At a given point, the
// variables are constants.
func (c *checker) mayNarrow(n *tree.Node) bool {
	if c.narrowness != narrowVariables {
		return c.narrowness == narrowEverything
	}
	return c.hasNarrowVariable && (!n.IsConstant() || c.point != nil)
}

// asVector returns a matrix of one column or row as a vector, and anything else as it is.
func (c *checker) asVector(n *tree.Node) *tree.Node {
	if !isMatrix(n) || !c.mayNarrow(n) {
		return n
	}
	l := c.layoutOf(n)
	switch l.kind = tableKind(l.height.Total(), l.cols); l.kind {
	case ast.Matrix:
		return n
	case ast.Vector:
		l.across = nil
	default:
		l.down = nil
	}
	return c.shaped(c.flat(n), l, n.Place)
}

// asScalar returns a value of one entry as a scalar, and anything else as asVector does.
func (c *checker) asScalar(n *tree.Node) *tree.Node {
	n = c.asVector(n)
	if extent := c.lengths.resolve(n.Extent); n.Kind != ast.Scalar && !isMatrix(n) && c.mayNarrow(n) && extent.N == 1 && extent.Split == nil {
		return c.make(tree.Node{Op: tree.Same, Extent: extent, Place: n.Place}, n)
	}
	return n
}

func (c *checker) isNarrow(n *tree.Node) bool { return c.mayNarrow(n) && hasSizeOne(n) }

func hasSizeOne(n *tree.Node) bool {
	if isMatrix(n) {
		return min(n.Shape().Rows, n.Shape().Cols) == 1
	}
	return n.Kind != ast.Scalar && n.Total() == 1
}

// narrowing runs an operation on its arguments as they are, or else as vectors, or else as scalars.
// If none fits, it raises the first error.
func (c *checker) narrowing(args []*tree.Node, operation func(args []*tree.Node)) {
	if !slices.ContainsFunc(args, c.isNarrow) {
		operation(args)
		return
	}
	var first error
	for _, view := range []func(*tree.Node) *tree.Node{func(n *tree.Node) *tree.Node { return n }, c.asVector, c.asScalar} {
		viewed := make([]*tree.Node, len(args))
		for k, arg := range args {
			viewed[k] = view(arg)
		}
		err := refusalOf(func() { operation(viewed) })
		if err == nil {
			return
		}
		if first == nil {
			first = err
		}
	}
	diagnose.Raise(first)
}

// refusalOf returns the error that a check raises. A blockage passes through.
func refusalOf(check func()) error {
	err := func() (err error) {
		defer diagnose.Catch(&err)
		check()
		return nil
	}()
	if other := (*diagnose.Panic)(nil); errors.As(err, &other) {
		panic(other.Value)
	}
	return err
}
