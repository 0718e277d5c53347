package dsl

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

func scaledMatrix(n *tree.Node, factor float64, place diagnose.Place) *tree.Node {
	m := *n.Matrix
	if m.Scale *= factor; math.IsInf(m.Scale, 0) || math.IsNaN(m.Scale) {
		place.Fail("", "%s is not finite", place.Text())
	}
	scaled := operatorNode(m, place)
	scaled.Down, scaled.Across = n.Down, n.Across
	return scaled
}

func computedMatrix(m matrix.Matrix, scale float64, split *cluster.Split, place diagnose.Place) *tree.Node {
	n := uncheckedMatrix(m, scale, split, place)
	if !n.Matrix.Finite {
		place.Fail("", "%s has an entry that is not finite", place.Text())
	}
	return n
}

// uncheckedMatrix may hold inf, as the limit of a constraint does.
func uncheckedMatrix(m matrix.Matrix, scale float64, split *cluster.Split, place diagnose.Place) *tree.Node {
	n := matrixNode(tree.Matrix{Source: linear.NewSource(m, "", split), Scale: scale})
	n.Place = place
	return n
}

func literalMatrix(rows int, entries []float64, place diagnose.Place) *tree.Node {
	cols := len(entries) / rows
	return uncheckedMatrix(matrix.NewDense(rows, cols, cols, entries), 1, nil, place)
}

func requireRoom(rows, cols int, place diagnose.Place) {
	if float64(rows)*float64(cols) > maxLength {
		place.Fail("Multiply by the vector first, as in A'*(A*x), or prepare the matrix beforehand.", "%s would be a %d×%d matrix, with more than %d entries", place.Text(), rows, cols, maxLength)
	}
}

// stored returns the matrix without its scale, transposing it if need be.
func stored(n *tree.Node) *linear.Source {
	switch m := n.Matrix; {
	case !m.Transposed:
		return m.Source
	case m.Split != nil:
		n.Place.Fail("Use the transpose only in a product with a vector, or in A'*A.", "%s cannot be split by rows", n.Place.Text())
	}
	return n.Matrix.Source.Transposed()
}

func matMat(left, right *tree.Node, place diagnose.Place) *tree.Node {
	a, b, scale := left.Shape(), right.Shape(), left.Matrix.Scale*right.Matrix.Scale
	requireRoom(a.Rows, b.Cols, place)
	var product *tree.Node
	if source := right.Matrix.Source; left.Matrix.Source == source && left.Matrix.Transposed && !right.Matrix.Transposed {
		k, gram := b.Cols, memory.Make[float64](b.Cols*b.Cols)
		source.AddWeightedGram(gram, nil, linear.One.Expand)
		source.Split.Sum(gram)
		for i := range k {
			for j := range i {
				gram[j*k+i] = gram[i*k+j]
			}
		}
		product = computedMatrix(matrix.NewDense(k, k, k, gram), scale, nil, place)
	} else {
		if source.Split != nil {
			place.Fail("Multiply by the vector first.", "%s cannot be split by rows", place.Text())
		}
		product = computedMatrix(matrix.Product(stored(left).Matrix, nil, stored(right).Matrix), scale, left.Split, place)
	}
	return product
}

// entries returns this process's rows of a matrix, one after the other, not to be changed.
func entries(n *tree.Node) []float64 {
	shape, whole := n.Shape(), stored(n).Whole()
	requireRoom(shape.Rows, shape.Cols, n.Place)
	if dense, ok := stored(n).Matrix.(*matrix.Dense); ok && dense.Stride == dense.Cols && dense.Rows > 0 && n.Matrix.Scale == 1 {
		return dense.Data[:dense.Stored()]
	}
	values := memory.Make[float64](whole.N * shape.Cols)
	for i := range whole.N {
		whole.EachEntry(i, func(j int, value float64) { values[i*shape.Cols+j] = n.Matrix.Scale * value })
	}
	return values
}

// deviations returns the standard deviation of each column, with divisor n.
func deviations(n *tree.Node) []float64 {
	source := stored(n)
	whole, total := source.Whole(), float64(n.Total())
	means := whole.ReducePrecisely(linear.One, nil, nil).Blocks[0].Row
	for j := range means {
		means[j] /= total
	}
	// Entries that are not stored are 0, and each adds mean².
	width := len(means)
	sums := memory.Make[float64](2 * width)
	for i := range whole.N {
		whole.EachEntry(i, func(j int, value float64) {
			sums[j] += (value - means[j]) * (value - means[j])
			sums[width+j]++
		})
	}
	source.Split.Sum(sums)
	for j, mean := range means {
		if sums[j] = math.Sqrt((sums[j] + (total-sums[width+j])*mean*mean) / total); sums[j] <= 4*linear.Unit*math.Abs(mean) {
			sums[j] = 0
		}
		sums[j] *= math.Abs(n.Matrix.Scale)
	}
	return sums[:width]
}
