package dsl

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

const byHint = `Write by="row", by="column", or by=g for a constant vector g of labels.`

// grouping is what by= asks for. A nil *grouping takes all entries together.
type grouping struct {
	// by is "row", "column" or, for labels, "".
	by string
	// labels give the group of each flat entry. Rows need none.
	labels *matrix.Positions
	of     layout
	result layout
}

// grouping reads the option by= of a call on n.
func (c *checker) grouping(e *ast.Call, n *tree.Node) *grouping {
	if len(e.Options) == 0 {
		return c.groups[e.Function]
	}
	g := &grouping{of: c.layoutOf(n), result: layout{kind: ast.Vector, cols: 1}}
	if n.Kind == ast.RowVector {
		requireWhole(n, c.place(e))
	}
	switch word, ok := e.Options[0].Value.(*ast.String); {
	case !ok:
		labels := c.constant(e.Options[0].Value, "by=")
		if n.Split == nil && labels.Split != nil {
			labels.Place.Fail("Load both from one file, as with target=[…].", "%s cannot be split by rows in the same way as %s", n.Place.Text(), labels.Place.Text())
		}
		g.labels, g.result.height.N = c.labelled(labels, n)
	case word.Value == "row":
		g.by, g.result.height, g.result.down = word.Value, g.of.height, g.of.down
	case word.Value == "column":
		g.by, g.result.height.N, g.result.down = word.Value, g.of.cols, g.of.across
		g.labels = matrix.Table(0, matrix.Steps(g.of.height.N, 0), matrix.Steps(g.of.cols, 1))
	default:
		c.place(word).Fail(byHint, "unknown grouping %s", c.place(word).Text())
	}
	if !n.IsConstant() && g.by != "row" {
		requireWhole(n, c.place(e))
	}
	return g
}

// labelled numbers the distinct labels in ascending order. They are repeated to fit a matrix.
func (c *checker) labelled(labels, n *tree.Node) (of *matrix.Positions, count int) {
	switch args := []*tree.Node{n, c.inOrderOf(n, labels)}; {
	case labels.Kind == ast.Scalar || n.Kind == ast.Scalar || isMatrix(labels) && !isMatrix(n):
		labels.Place.Fail(byHint, "by= needs a label for each entry, but %s is %s and %s is %s", n.Place.Text(), n.Shape(), labels.Place.Text(), labels.Shape())
	case isMatrix(n):
		args, _ = c.conformed(args, labels.Place)
		labels = args[1]
	default:
		c.agree(args, labels.Place)
		labels = args[1]
	}
	// Each stretch of one label is looked up once.
	distinct, numbers := distinctValues(labels), memory.Make[int32](labels.N)
	for i, label := range labels.Values {
		if i > 0 && label == labels.Values[i-1] {
			numbers[i] = numbers[i-1]
		} else {
			number, _ := slices.BinarySearch(distinct, label)
			numbers[i] = int32(number)
		}
	}
	return matrix.Listed(numbers), len(distinct)
}

// distinctValues returns those of all processes, in ascending order.
func distinctValues(v *tree.Node) []float64 {
	seen := map[float64]bool{}
	for i, value := range v.Values {
		if i == 0 || value != v.Values[i-1] {
			seen[value] = true
		}
	}
	distinct := slices.Sorted(maps.Keys(seen))
	if v.Split == nil {
		return distinct
	}
	var message []byte
	for _, value := range distinct {
		message = binary.LittleEndian.AppendUint64(message, math.Float64bits(value))
	}
	for _, other := range v.Split.Group.Gather(message) {
		for bytes := range slices.Chunk(other, 8) {
			distinct = append(distinct, math.Float64frombits(binary.LittleEndian.Uint64(bytes)))
		}
	}
	slices.Sort(distinct)
	return slices.Compact(distinct)
}

// members returns the entries of n, flat, and their groups.
func (c *checker) members(n *tree.Node, g *grouping) (*tree.Node, *linear.Groups) {
	v := c.flat(n)
	if g == nil {
		return v, nil
	}
	return v, &linear.Groups{Extent: g.result.height, Entries: v.Extent, Of: g.labels}
}

// nonzeroMembers is members for a reduction that zeros do not change. It leaves out those that
// a sparse matrix does not store.
func (c *checker) nonzeroMembers(n *tree.Node, g *grouping) (*tree.Node, *linear.Groups) {
	if !isSparse(n) || g != nil && g.by == "" {
		return c.members(n, g)
	}
	whole, values, of := stored(n).Whole(), []float64{}, []int32{}
	for i := range whole.N {
		whole.EachEntry(i, func(j int, value float64) {
			if g != nil && g.by == "row" {
				j = i
			}
			values, of = append(values, n.Matrix.Scale*value), append(of, int32(j))
		})
	}
	// One zero keeps each group from being empty.
	count := 1
	if g != nil {
		count = g.result.height.N
	}
	values, of = append(values, make([]float64, count)...), append(of, matrix.Range(0, count)...)
	v := vector(values, linear.Extent{N: len(values), Split: n.Split}, n.Place)
	if g == nil {
		return v, nil
	}
	return v, &linear.Groups{Extent: g.result.height, Entries: v.Extent, Of: matrix.Listed(of)}
}

// byGroups completes the node of a reduction.
func (c *checker) byGroups(n tree.Node, g *grouping, args ...*tree.Node) *tree.Node {
	if n.Extent = linear.Single; g != nil {
		n.Kind, n.Extent, n.Down = ast.Vector, g.result.height, g.result.down
	}
	return c.make(n, args...)
}

// sizes returns the number of entries of n in each group. It may be an open length: the round
// is then run again.
func (c *checker) sizes(n *tree.Node, g *grouping, place diagnose.Place) *tree.Node {
	var count int
	switch {
	case g == nil && isMatrix(n):
		count = n.Shape().Rows * n.Shape().Cols
	case g == nil:
		count = c.lengths.resolve(n.Extent).Total()
	case g.by == "row":
		count = g.of.cols
	case g.by == "column":
		count = g.of.height.Total()
	default:
		counts := memory.Make[float64](g.result.height.N)
		for _, group := range g.labels.List() {
			counts[group]++
		}
		n.Split.Sum(counts)
		return vector(counts, g.result.height, place)
	}
	size := scalar(float64(count), place)
	size.Text = "n"
	return size
}
