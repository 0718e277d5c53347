package curvature

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// largestProduct bounds the entries of a matrix that the compiler multiplies out.
const largestProduct = 1 << 28

// matVec returns m·u.
func (b *builder) matVec(m tree.Matrix, u *node) *node {
	extent, _ := m.Extents()
	if u.Split != nil {
		b.at.Place.Fail("Only sums over the rows can be shared between processes.",
			"%s cannot be split by rows: it multiplies a vector with an entry for each row by a matrix", b.at.Place.Text())
	}
	s := b.newSum(extent)
	if !u.Offset.IsZero() {
		s.shift(linear.Of(m.Times(u.Offset.Expand(make([]float64, u.N), 0))))
	}
	for _, block := range u.Map.Blocks {
		b.addProduct(s, m, block, u.N)
	}
	for _, term := range u.Terms {
		b.addRowByRow(s, m, term, u.Extent)
	}
	return s.node()
}

func upright(m tree.Matrix) *linear.Source {
	if m.Transposed {
		return m.Source.Transposed()
	}
	return m.Source
}

// addProduct adds m·diag(Rows)·Core. Only a product of two matrices is multiplied out.
func (b *builder) addProduct(s *sum, m tree.Matrix, block linear.Block, inner int) {
	core, scale := *block.Core, linear.Uniform(m.Scale*block.Rows.Scale)
	switch {
	case core.Row != nil:
		s.addCore(linear.Of(m.Times(block.Rows.Expand(make([]float64, inner), 0))), core)
		return
	case core.Source == nil:
		core.Source, core.Columns = upright(m), block.Rows.Values
	default:
		left := upright(m)
		if left.Extent().Total()*core.Width > largestProduct && left.Entries*core.Source.LongestRow > largestProduct {
			b.at.Place.Fail("Compute the product beforehand, or write the problem without it.", "%s multiplies two matrices, and the result is too large", b.at.Place.Text())
		}
		core.Source = linear.NewSource(matrix.Product(left.Matrix, block.Rows.Values, core.Source.Matrix), left.Name+core.Source.Name, left.Split)
		core.Source.Rounded = true
	}
	s.addRows(scale, core, 0)
}

// addRows adds a core from its row from on. The one row of a scalar is written out.
func (s *sum) addRows(rows linear.Vec, core linear.Core, from int) {
	switch n := s.adder.N; {
	case core.Row != nil:
	case core.Source == nil:
		core.Offset, core.Width = core.Offset+from, n
	case s.adder.Extent == linear.Single:
		row := make([]float64, core.Width)
		whole := linear.Map{Blocks: []linear.Block{{Rows: linear.One, Core: &core}}}
		whole.EachEntry(from, func(j int, value float64) { row[j-core.Offset] = value })
		core = linear.Core{Offset: core.Offset, Width: core.Width, Row: row}
	case n != core.Source.Extent().N:
		core.Source = s.b.rowsOf(core.Source, from, n)
	}
	s.addCore(rows, core)
}

type rowRange struct {
	source  *linear.Source
	from, n int
}

func (b *builder) rowsOf(source *linear.Source, from, n int) *linear.Source {
	key := rowRange{source, from, n}
	if b.views[key] == nil {
		view := linear.NewSource(matrix.SliceRows(source.Matrix, from, from+n), fmt.Sprintf("%s[%d:%d]", source.Name, from+1, from+n), nil)
		view.Rounded, b.views[key] = source.Rounded, view
	}
	return b.views[key]
}

// addRowByRow adds m·(w∘term) for a term that is not affine, as one weighted sum for each row.
func (b *builder) addRowByRow(s *sum, m tree.Matrix, term ir.Term, inner linear.Extent) {
	const mostRows = 2000
	weights := term.Weight.Expand(make([]float64, inner.N), 0)
	if term.Node.Extent == linear.Single {
		s.addTerm(linear.Of(m.Times(weights)), term.Node)
		return
	}
	if s.adder.Split != nil || s.adder.N > mostRows {
		b.at.Place.Fail("If the product is summed, write sum(M*v) as dot(M'*ones(rows(M)), v).",
			"a matrix may multiply a vector that is not affine only if it has at most %d rows, all in one process", mostRows)
	}
	for i := range s.adder.N {
		unit := make([]float64, s.adder.N)
		unit[i] = 1
		row := linear.Of(m.Transpose().Times(unit)).Times(linear.Of(weights), nil)
		s.add(linear.Of(unit), b.total(row, b.scaled(linear.One, b.of(term.Node))))
	}
}

// sliced returns count entries of n, by moving the slice down to the affine maps.
func (b *builder) sliced(n *node, from, count int, done map[*node]*node) *node {
	if n.Extent == linear.Single {
		return n
	}
	if done[n] != nil {
		return done[n]
	}
	extent := linear.Extent{N: count}
	cut := func(v linear.Vec) linear.Vec { return broadcast(v.Slice(from, from+count), extent) }
	var args []*node
	for _, arg := range n.Args {
		args = append(args, b.sliced(b.of(arg), from, count, done))
	}
	switch n.Op {
	case ir.Linear:
		s := b.newSum(extent).shift(cut(n.Offset))
		for _, block := range n.Map.Blocks {
			s.addRows(cut(block.Rows), *block.Core, from)
		}
		for _, term := range n.Terms {
			s.add(cut(term.Weight), b.sliced(b.of(term.Node), from, count, done))
		}
		done[n] = s.node()
	case ir.Curve:
		parameters := slices.Clone(n.Parameters)
		for k := range parameters {
			parameters[k] = cut(parameters[k])
		}
		done[n] = b.applied(n.curve, args[0], parameters...)
	case ir.Join:
		done[n] = b.joined(n.Curve.(*atom.Curve), args[0], args[1])
	case ir.Choice:
		done[n] = b.withMapping(args[0], n.Degree)
	case ir.Product:
		if n.Degree != 0 {
			done[n] = b.power(args[0], n.Degree)
		} else {
			done[n] = b.multiplied(args[0], args[1])
		}
	}
	return done[n]
}
