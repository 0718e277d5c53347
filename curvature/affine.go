package curvature

import (
	"github.com/local-curvature/lcdc/internal/cluster"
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
		core.Source = linear.NewSource(b.composed(left, block.Rows.Values, core.Source, split), left.Name+core.Source.Name, split)
		core.Source.Rounded = true
	}
	s.addMatrix(scale, core)
}

// composed returns left·diag(w)·right.
func (b *builder) composed(left *linear.Source, w []float64, right *linear.Source, split *cluster.Split) matrix.Matrix {
	if sum := matrix.RunningSumOf(left.Matrix, w, right.Matrix); sum != nil {
		return sum
	}
	if !split.All(left.Extent().Total()*right.Width() <= largestProduct || float64(left.Entries)*float64(right.LongestRow) <= largestProduct) {
		b.at.Place.Fail("Compute the product beforehand, or write the problem without it.", "%s multiplies two matrices, and the result is too large", b.at.Place.Text())
	}
	return matrix.Compose(left.Matrix, w, right.Matrix)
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

// addRowByRow adds m·(w∘term) for a term that is not affine. Each entry of m picks one of the
// term, and each row is a group of a sum.
func (b *builder) addRowByRow(s *sum, m tree.Matrix, term ir.Term, inner linear.Extent) {
	const mostEntries = 1 << 24
	part, rows := b.of(term.Node), s.adder.Extent
	if part.Extent == linear.Single {
		s.addTerm(linear.Of(m.Times(term.Weight.Expand(make([]float64, inner.N), 0))), term.Node)
		return
	}
	whole := upright(m).Whole()
	if !rows.Split.All(upright(m).Entries <= mostEntries) {
		b.at.Place.Fail("If the product is summed, write sum(M*v) as dot(M'*ones(rows(M)), v). For risk sets, write cox(t, time, event).",
			"a matrix may multiply a vector that is not affine only if it has at most %d entries", mostEntries)
	}
	list, of, weights := []int32{}, []int32{}, []float64{}
	for i := range int32(rows.N) {
		first := len(list)
		whole.EachEntry(int(i), func(j int, value float64) {
			// An entry of weight 0 still has its domain.
			if value *= m.Scale * term.Weight.At(j); value != 0 || part.limited {
				list, of, weights = append(list, int32(j)), append(of, i), append(weights, value)
			}
		})
		if len(list) == first {
			list, of, weights = append(list, 0), append(of, i), append(weights, 0)
		}
	}
	if rows.Split.All(len(list) == rows.N) {
		s.add(linear.Of(weights), b.gathered(part, b.selection(matrix.Listed(list), rows)))
		return
	}
	entries := b.localExtent(len(list), rows)
	groups := b.grouping(&linear.Groups{Extent: rows, Entries: entries, Of: matrix.Listed(of)})
	s.add(linear.One, b.totalBy(groups, linear.Of(weights), b.gathered(part, b.selection(matrix.Listed(list), entries))))
}
