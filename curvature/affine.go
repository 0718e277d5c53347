package curvature

import (
	"slices"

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
	if u.Split != nil && m.Local == nil {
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
		left, split := upright(m), s.adder.Split
		if !split.All(left.Extent().Total()*core.Width <= largestProduct || float64(left.Entries)*float64(core.Source.LongestRow) <= largestProduct) {
			b.at.Place.Fail("Compute the product beforehand, or write the problem without it.", "%s multiplies two matrices, and the result is too large", b.at.Place.Text())
		}
		core.Source = linear.NewSource(matrix.Product(left.Matrix, block.Rows.Values, core.Source.Matrix), left.Name+core.Source.Name, split)
		core.Source.Rounded = true
	}
	s.addMatrix(scale, core)
}

// addMatrix adds an identity or a Source. The one row of a scalar is written out.
func (s *sum) addMatrix(rows linear.Vec, core linear.Core) {
	switch {
	case core.Source == nil:
	case core.Source.Entries == 0:
		return
	case s.adder.Extent == linear.Single:
		row := make([]float64, core.Width)
		whole := linear.Map{Blocks: []linear.Block{{Rows: linear.One, Core: &core}}}
		whole.EachEntry(0, func(j int, value float64) { row[j-core.Offset] = value })
		core = linear.Core{Offset: core.Offset, Width: core.Width, Row: row}
	}
	s.addCore(rows, core)
}

// addRowByRow adds m·(w∘term) for a term that is not affine, as one weighted sum for each row.
func (b *builder) addRowByRow(s *sum, m tree.Matrix, term ir.Term, inner linear.Extent) {
	const mostRows = 2000
	weights := term.Weight.Expand(make([]float64, inner.N), 0)
	if term.Node.Extent == linear.Single {
		s.addTerm(linear.Of(m.Times(weights)), term.Node)
		return
	}
	if left := upright(m); s.adder.Split.All(left.LongestRow == 1) {
		list, factors := slices.Repeat([]int32{matrix.Nowhere}, s.adder.N), make([]float64, s.adder.N)
		whole := left.Whole()
		for i := range list {
			whole.EachEntry(i, func(j int, value float64) { list[i], factors[i] = int32(j), m.Scale*value*weights[j] })
		}
		s.add(linear.Of(factors), b.gathered(b.of(term.Node), b.filled(b.selection(list, s.adder.Extent))))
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
