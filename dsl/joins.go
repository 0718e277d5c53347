package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Vectors with keys meet by the values of their keys, and never by position.

const joinHint = "Vectors with keys meet key by key. Say which entries are meant with for, as in x[k] <= T.limit[k] for k in S."

func (c *checker) withKeys(n *tree.Node, keys *keyed.Product) *tree.Node {
	n = c.alias(n, n.Place, n.Text)
	n.Keys, n.Down, n.Across = keys, nil, nil
	return n
}

// withOwners repeats keys for each tuple of a loop.
func withOwners(l *loop, keys *keyed.Product) *keyed.Product {
	return &keyed.Product{Sets: append([]*keyed.Set{keyed.NewSet(keyed.Range(0, l.n))}, keys.Sets...), OfVariable: keys.OfVariable}
}

// withoutOwners drops the number of the tuple from the keys of a batch. Its rows then differ only within a member.
func withoutOwners(keys *keyed.Product) *keyed.Product {
	sets := slices.Clone(keys.Sets)
	if sets[0] = keyed.NewSet(sets[0].Columns[1:]...); len(sets[0].Columns) == 0 {
		sets = sets[1:]
	}
	return &keyed.Product{Sets: sets, OfVariable: keys.OfVariable}
}

// columnBehind returns the column of a table that a vector is, or nil.
func (c *checker) columnBehind(n *tree.Node) *wholeColumn {
	if column := c.wholeColumns[n.Keys]; column != nil && n.Values != nil && &n.Values[0] == &column.field.Numbers[0] {
		return column
	}
	return nil
}

// sayInOrder ranks the operands whose keys may give a result its order. A column, which can be looked up, comes last.
func (c *checker) sayInOrder(n *tree.Node) int {
	switch {
	case n == nil || n.Keys == nil:
		return 0
	case c.columnBehind(n) != nil:
		return 1
	case !n.Keys.OfVariable:
		return 2
	}
	return 3
}

// joinByKeys brings the vectors among args into one order, and returns its keys or nil.
func (c *checker) joinByKeys(args []*tree.Node, place diagnose.Place) *keyed.Product {
	if len(args) == 0 {
		return nil
	}
	lead := slices.MaxFunc(args, func(a, b *tree.Node) int { return c.sayInOrder(a) - c.sayInOrder(b) })
	for k := 0; k < len(args) && lead.Keys != nil; k++ {
		switch arg := c.keyedByLabels(args[k], lead.Keys); {
		case arg.Keys == nil:
			c.noteLoadedVector(arg, lead, place)
		case !slices.Equal(arg.Keys.Sets, lead.Keys.Sets):
			args[k] = c.rekeyed(arg, lead.Keys, 1, lead.Place.Text(), place)
		}
	}
	return lead.Keys
}

// joinedMembers does so for each member of a batch.
func (c *checker) joinedMembers(l *loop, b, model batch, place diagnose.Place) *tree.Node {
	if !b.shared {
		return c.rekeyed(b.node, model.keys(), 1, model.node.Place.Text(), place)
	}
	n := c.rekeyed(b.node, keyed.ProductOf(keyed.NewSet(model.keys().Columns()[1:]...)), l.n, model.node.Place.Text(), place)
	n.Kind, n.Keys = ast.Vector, model.keys()
	return n
}

// rekeyed returns the entries of n under other keys, which must have each of its own some times.
// A column of a table may have more, and fewer if it has a default.
func (c *checker) rekeyed(n *tree.Node, keys *keyed.Product, times int, other string, place diagnose.Place) *tree.Node {
	name := n.Place.Text()
	if len(n.Keys.Names()) != len(keys.Names()) {
		place.Fail(joinHint, "keys differ: those of %s are such as %s, and those of %s such as %s", other, keyed.Tuple(keys.Row(0)), name, keyed.Tuple(n.Keys.Row(0)))
	}
	positions := n.Keys.Locate(keys)
	var joined *tree.Node
	if column := c.columnBehind(n); column != nil {
		column.joined = true
		joined = c.cellsAt(column.symbol, positions, n.Place, func(i int) (key []keyed.Key, origin string) { return keys.Row(i), "" })
	} else {
		if i := slices.Index(positions, keyed.Absent); i >= 0 {
			place.Fail(joinHint, "keys differ: %s has %s, which %s lacks", other, keyed.Tuple(keys.Row(i)), name)
		}
		if len(positions) != times*n.N {
			place.Fail(joinHint, "keys differ: %s has %s, which %s lacks", name, keyed.Tuple(n.Keys.Row(rarest(positions, n.N))), other)
		}
		joined = c.taken(n, matrix.Listed(positions), n.Place)
	}
	joined.Kind, joined.Keys = max(n.Kind, ast.Vector), keys
	return joined
}

// rarest returns the position below n that a list has least often.
func rarest(positions []int32, n int) int {
	counts := memory.Make[int32](n)
	for _, position := range positions {
		counts[position]++
	}
	return slices.Index(counts, slices.Min(counts))
}

// labelKeys returns the names of some columns of data as keys, if any of them is among the given keys.
func labelKeys(labels []string, like *keyed.Product) *keyed.Product {
	if labels == nil || like == nil || len(like.Names()) != 1 {
		return nil
	}
	var keys []keyed.Key
	for _, label := range labels {
		keys = append(keys, keyed.Parse(label))
	}
	column := keyed.ColumnOf(keys...)
	column.Name = like.Names()[0]
	if slices.Max(column.In(like.Sets[0].Columns[0].Domain)) == keyed.Absent || column.Domain.Len() < len(keys) {
		return nil
	}
	return keyed.ProductOf(keyed.NewSet(column))
}

// keyedByLabels gives keys to a vector over the named columns of some data, as mean(R, by="column") is.
func (c *checker) keyedByLabels(n *tree.Node, like *keyed.Product) *tree.Node {
	if n.Keys != nil || n.Kind == ast.Scalar || isMatrix(n) {
		return n
	}
	axis := n.Down
	if n.Kind == ast.RowVector {
		axis = n.Across
	}
	if keys := labelKeys(axis.Labels(), like); keys != nil && keys.Len() == n.N {
		return c.withKeys(n, keys)
	}
	return n
}

// factorLabels names the entries of a vector that a matrix multiplies. The rows of a square matrix,
// such as one of covariances, are taken to be as its columns.
func factorLabels(m *tree.Node) []string {
	if m.Across.Labels() == nil && isSquare(m) {
		return m.Down.Labels()
	}
	return m.Across.Labels()
}

func isSquare(m *tree.Node) bool { return m.Shape().Rows == m.Shape().Cols }

// asFactor puts a vector with keys in the order of the named columns that it multiplies. It returns
// the keys of the product, if they follow.
func (c *checker) asFactor(m, v *tree.Node, place diagnose.Place) (ordered *tree.Node, product *keyed.Product) {
	v, isNamed := c.inOrderOfLabels(v, factorLabels(m), place)
	if !isNamed || !isSquare(m) || m.Down.Labels() != nil {
		return v, nil
	}
	return v, v.Keys
}

// inOrderOfLabels puts a vector in the order of the names along a matrix, if those are its keys.
func (c *checker) inOrderOfLabels(v *tree.Node, labels []string, place diagnose.Place) (ordered *tree.Node, isNamed bool) {
	keys := labelKeys(labels, v.Keys)
	if keys == nil {
		return v, false
	}
	if positions := v.Keys.Locate(keys); len(positions) == v.N && matrix.IsRange(positions) {
		return v, true
	}
	return c.rekeyed(v, keys, 1, "the matrix", place), true
}

// axisOfKeys names the rows or columns of a matrix that is made of vectors with single keys, or returns nil.
func axisOfKeys(keys *keyed.Product) *tree.Axis {
	if keys == nil || len(keys.Names()) != 1 {
		return nil
	}
	column, labels := keys.Sets[0].Columns[0], memory.Make[string](keys.Len())
	for i := range labels {
		labels[i] = column.Key(i).String()
	}
	return tree.ColumnsOf(&linear.Source{Name: keys.Header()[0], Labels: labels})
}

// inOrderOf puts the labels or weights of a vector in its order.
func (c *checker) inOrderOf(n, other *tree.Node) *tree.Node {
	if n.Keys == nil || other.Keys == nil {
		return other
	}
	return c.rekeyed(other, n.Keys, 1, n.Place.Text(), other.Place)
}
