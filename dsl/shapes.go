package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// The later stages see only vectors. An operation on matrices makes its arguments flat, row by
// row, and gives the result its shape again.

// layout is the shape of a value as a table, in which a vector is one column.
type layout struct {
	kind         ast.Kind
	height       linear.Extent
	cols         int
	down, across *tree.Axis
}

// layoutOf waits for an open length.
func (c *checker) layoutOf(n *tree.Node) layout {
	l := layout{kind: n.Kind, height: linear.Single, cols: 1, down: n.Down, across: n.Across}
	switch c.knownLength(n); {
	case n.Matrix != nil:
		l.height, l.cols = n.Extent, n.Shape().Cols
	case n.Kind == ast.Matrix:
		l.height, l.cols = n.Height, n.Cols
	case n.Kind == ast.RowVector:
		l.cols = n.Total()
	default:
		l.height = n.Extent
	}
	return l
}

type repetition struct {
	split *cluster.Split
	times int
}

// repeated returns the extent of the given number of entries for each row.
func (c *checker) repeated(rows linear.Extent, times int) linear.Extent {
	if rows.Split == nil || times == 1 {
		return linear.Extent{N: rows.N * times, Split: rows.Split}
	}
	key := repetition{rows.Split, times}
	if c.splits[key] == nil {
		split := *rows.Split
		split.Starts = slices.Clone(split.Starts)
		for rank := range split.Starts {
			split.Starts[rank] *= times
		}
		c.splits[key] = &split
	}
	return linear.Extent{N: rows.N * times, Split: c.splits[key]}
}

// extentOf returns the extent of the flat entries, unless there are too many.
func (c *checker) extentOf(l layout, place diagnose.Place) linear.Extent {
	requireRoom(l.height.Total(), l.cols, place)
	return c.repeated(l.height, l.cols)
}

// flat returns the entries of a matrix as a vector, and anything else as it is.
func (c *checker) flat(n *tree.Node) *tree.Node {
	switch {
	case n.Matrix != nil:
		values := entries(n)
		return &tree.Node{Kind: ast.Vector, Extent: c.repeated(n.Extent, n.Shape().Cols), Place: n.Place, Values: values}
	case n.Kind == ast.Matrix:
		return c.make(tree.Node{Op: tree.Same, Kind: ast.Vector, Extent: n.Extent, Place: n.Place}, n)
	}
	return n
}

// shaped gives flat entries a layout.
func (c *checker) shaped(v *tree.Node, l layout, place diagnose.Place) *tree.Node {
	n := tree.Node{Op: tree.Same, Kind: l.kind, Extent: v.Extent, Place: place, Down: l.down, Across: l.across}
	switch {
	case l.kind != ast.Matrix:
	case c.tails.of(v) != nil:
		// An entry may have overflowed, which a logarithm can still undo.
		source := linear.NewSource(matrix.NewDense(l.height.N, l.cols, l.cols, v.Values), "", nil)
		m := matrixNode(tree.Matrix{Source: source, Scale: 1})
		m.Place = place
		return named(m, l)
	case v.IsConstant():
		return named(computedMatrix(matrix.NewDense(l.height.N, l.cols, l.cols, v.Values), 1, l.height.Split, place), l)
	default:
		n.Height, n.Cols = l.height, l.cols
	}
	return c.make(n, v)
}

// named gives a new constant matrix the axes of a layout, if they can tell more than its own.
func named(m *tree.Node, l layout) *tree.Node {
	if m.Down = l.down; l.across != nil && (l.across.Data() == nil || l.across.Labels() != nil) {
		m.Across = l.across
	}
	return m
}

// gathered returns v[positions], counted from 0 in this process, as a vector.
func (c *checker) gathered(v *tree.Node, positions *matrix.Positions, extent linear.Extent, place diagnose.Place) *tree.Node {
	if v.Split == nil && extent.Split == nil && positions.IsStretch() {
		return c.sliced(v, positions.At(0), extent.N, place)
	}
	return c.make(tree.Node{Op: tree.Gather, Kind: ast.Vector, Extent: extent, Positions: positions, Place: place}, v)
}

func (c *checker) sliced(v *tree.Node, from, count int, place diagnose.Place) *tree.Node {
	return c.make(tree.Node{Op: tree.Slice, Kind: ast.Vector, Extent: linear.Extent{N: count}, From: from, Place: place}, v)
}

// arranged returns v[positions] in a layout.
func (c *checker) arranged(v *tree.Node, positions *matrix.Positions, l layout, place diagnose.Place) *tree.Node {
	return c.shaped(c.gathered(v, positions, c.extentOf(l, place), place), l, place)
}

// requireWhole refuses an operation across the rows of different processes.
func requireWhole(n *tree.Node, place diagnose.Place) {
	if n.Split != nil {
		place.Fail("Each process holds only its own rows. Solve this in one process.", "%s cannot be split by rows", place.Text())
	}
}

// conformed makes the arguments of an elementwise operation flat, one of which is a matrix. A
// column is repeated to its width, and a row to its height.
func (c *checker) conformed(args []*tree.Node, place diagnose.Place) (flat []*tree.Node, l layout) {
	l = c.commonLayout(args, place)
	extent := c.extentOf(l, place)
	for _, arg := range args {
		switch arg.Kind {
		case ast.Matrix:
			arg = c.aligned(c.flat(arg), extent)
		case ast.Vector:
			arg, _ = c.inOrderOfLabels(arg, l.down.Labels(), place)
			arg = c.gathered(c.aligned(arg, l.height), (&linear.Groups{Extent: l.height, Entries: extent}).Labels(), extent, arg.Place)
		case ast.RowVector:
			requireWhole(arg, place)
			arg, _ = c.inOrderOfLabels(arg, l.across.Labels(), place)
			arg = c.stackedCopies(arg, l)
		}
		flat = append(flat, arg)
	}
	return flat, l
}

// commonLayout is that of the matrices among args, which the vectors must fit.
func (c *checker) commonLayout(args []*tree.Node, place diagnose.Place) layout {
	first := args[slices.IndexFunc(args, isMatrix)]
	l := c.layoutOf(first)
	for _, arg := range args {
		fits := true
		switch arg.Kind {
		case ast.Matrix:
			fits = arg.Shape() == first.Shape()
		case ast.Vector:
			fits = c.lengths.unify(arg.Extent, l.height)
		case ast.RowVector:
			fits = c.lengths.unify(arg.Extent, linear.Extent{N: l.cols})
		}
		if !fits {
			place.Fail("A matrix combines entry by entry with a matrix of its size, a scalar, a column of its height, or a row of its width, such as c'.",
				"sizes differ: %s is %s, but %s is %s", first.Place.Text(), first.Shape(), arg.Place.Text(), c.describe(arg))
		}
		if arg.Split != nil && l.height.Split == nil && arg.Kind != ast.RowVector {
			l.height = c.layoutOf(arg).height
		}
		l.down, l.across = l.down.Join(arg.Down), l.across.Join(arg.Across)
	}
	return l
}

func isMatrix(n *tree.Node) bool { return n.Kind == ast.Matrix }

// stackedCopies repeats a row as 1⊗I, so that it stands beside A⊗I as an intercept does beside A.
func (c *checker) stackedCopies(row *tree.Node, l layout) *tree.Node {
	ones := c.operator(operatorKey{name: "1", rows: l.height}, l.height.Split, func() matrix.Matrix { return matrix.Ones(l.height.N) })
	return c.matVec(c.kronecker(ones, l.cols, row.Place), row, ast.Vector, row.Place)
}

// overMatrices applies an elementwise operation to arguments of which one is a matrix.
func (c *checker) overMatrices(n tree.Node, args []*tree.Node) *tree.Node {
	if scaled := c.scaledSparse(n, args); scaled != nil {
		return scaled
	}
	flat, l := c.conformed(args, n.Place)
	n.Kind, n.Extent = ast.Vector, c.extentOf(l, n.Place)
	c.noteSummands(n.Op, flat)
	return c.shaped(c.make(n, flat...), l, n.Place)
}

// scaledSparse multiplies or divides a sparse matrix by a constant column or row, and keeps it
// sparse. It returns nil for any other operation.
func (c *checker) scaledSparse(n tree.Node, args []*tree.Node) *tree.Node {
	if n.Op != tree.Mul && n.Op != tree.Div {
		return nil
	}
	m, v := args[0], args[1]
	if n.Op == tree.Mul && isSparse(v) {
		m, v = v, m
	}
	if !isSparse(m) || v.Values == nil || v.Kind == ast.Scalar {
		return nil
	}
	l := c.commonLayout(args, n.Place)
	if l.height != m.Extent {
		return nil
	}
	if v.Kind == ast.Vector {
		v = c.aligned(v, l.height)
	}
	whole, scaled := stored(m).Whole(), matrix.NewBuilder(l.height.N, l.cols)
	for i := range whole.N {
		whole.EachEntry(i, func(j int, value float64) {
			at := i
			if v.Kind == ast.RowVector {
				at = j
			}
			if n.Op == tree.Mul {
				scaled.Add(j, value*v.Values[at])
			} else {
				scaled.Add(j, value/v.Values[at])
			}
		})
		scaled.EndRow()
	}
	return named(computedMatrix(scaled.CSR(), m.Matrix.Scale, l.height.Split, n.Place), l)
}

// isSparse gives the same answer in every process.
func isSparse(n *tree.Node) bool {
	if n.Matrix == nil {
		return false
	}
	_, dense := n.Matrix.Matrix.(*matrix.Dense)
	return !n.Matrix.Split.All(dense)
}
