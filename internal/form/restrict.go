package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Restriction takes principal submatrices, for many products with each. It copies the members'
// columns of the data, and keeps the copies while the subset stays the same.
type Restriction struct {
	on      *Subset
	cores   map[*linear.Core]*linear.Core
	squares map[*linear.Map]*matrix.Kronecker
}

// largestCopy bounds the entries of a copy of some columns.
const largestCopy = 1 << 26

// Of returns the submatrix, whose variable i is member i.
func (r *Restriction) Of(f Form, on *Subset) Form {
	if r.on == nil || !slices.Equal(r.on.Members, on.Members) {
		*r = Restriction{on, map[*linear.Core]*linear.Core{}, map[*linear.Map]*matrix.Kronecker{}}
	}
	part, others := Form{Dim: len(on.Members)}, Form{Dim: f.Dim}
	for _, term := range f.Terms {
		if restricted := r.term(term); restricted != nil {
			part.Terms = append(part.Terms, restricted)
		} else {
			others.Terms = append(others.Terms, term)
		}
	}
	if others.Terms != nil {
		part.Terms = append(part.Terms, &submatrix{others, on, make([]float64, f.Dim), make([]float64, f.Dim)})
	}
	return part
}

func (r *Restriction) term(term Term) Term {
	switch term := term.(type) {
	case *Gram:
		m := r.columns(term.Map)
		if m == nil || term.Folded != nil {
			return nil
		}
		if square := r.square(term, m); square != nil {
			return repeated{square, term.Weights.Scale}
		}
		return &Gram{Map: m, Weights: term.Weights}
	case *Centred:
		if m := r.columns(term.Rows.Map); m != nil {
			return (&Gram{Map: m, Weights: term.Rows.Weights}).Centred(term.Centring)
		}
	}
	return nil
}

// columns returns the map on the members, or nil if a copy would not pay.
func (r *Restriction) columns(m *linear.Map) *linear.Map {
	m = r.on.reading(m)
	for b, block := range m.Blocks {
		core := r.cores[block.Core]
		if core == nil {
			if core = r.core(block.Core); core == nil {
				return nil
			}
		}
		// Only the cores of the problem itself are exact, and stay the same from point to point.
		if m.Blocks[b].Core = core; block.Slack == nil && block.Row == nil {
			r.cores[block.Core] = core
		}
	}
	return m
}

func (r *Restriction) core(c *linear.Core) *linear.Core {
	columns, first := r.on.within(c)
	part, chosen := *c, &Subset{Members: columns}
	part.Offset, part.Width, part.Slack, part.Origin = first, len(columns), nil, nil
	switch {
	case len(columns) == c.Width:
	case c.Row != nil:
		part.Row = chosen.Gather(c.Row)
	case c.Source == nil || copySize(c, columns) > largestCopy:
		return nil
	default:
		if part.Source = linear.NewSource(matrix.PickColumns(c.Source.Matrix, positions(columns)), "", c.Source.Split); c.Columns != nil {
			part.Columns = chosen.Gather(c.Columns)
		}
	}
	return &part
}

// copySize estimates the entries of a copy of some columns. Whole rows of W share one copy of A.
func copySize(c *linear.Core, columns []int) float64 {
	size := float64(c.Source.Entries) * float64(len(columns)) / float64(c.Width)
	if repetition, ok := matrix.RepetitionOf(c.Source.Matrix); ok && repetition.WholeRows(positions(columns)) {
		return size / float64(repetition.K)
	}
	return size
}

func positions(columns []int) []int32 {
	picks := make([]int32, len(columns))
	for p, j := range columns {
		picks[p] = int32(j)
	}
	return picks
}

// square returns mᵀm as (AᵀA)⊗I, if m is A⊗I and AᵀA is smaller than twice A. Then one Gram matrix
// serves all columns of the variable.
func (r *Restriction) square(g *Gram, m *linear.Map) *matrix.Kronecker {
	if !g.Weights.IsUniform() || m.Split != nil {
		return nil
	}
	if known := r.squares[g.Map]; known != nil {
		return known
	}
	inner, k, stored := make([]matrix.Matrix, len(m.Blocks)), repetitions(m), 0
	if k == 0 || len(r.on.Members)%k != 0 {
		return nil
	}
	for b, block := range m.Blocks {
		part := repeatedPart(block, k)
		if part == nil || !part.IsRowByRow() || block.Offset%k != 0 {
			return nil
		}
		inner[b], stored = part.A, stored+part.A.Stored()
	}
	size := len(r.on.Members) / k
	if size > LargestDense || size*size > 2*stored {
		return nil
	}
	entries := linear.Make(size * size)
	for a, left := range m.Blocks {
		for b, right := range m.Blocks {
			product, width := innerProducts(inner[a], inner[b]), right.Width/k
			for i := range left.Width / k {
				kernel.Axpy(left.Rows.Scale*right.Rows.Scale, product[i*width:][:width], entries[(left.Offset/k+i)*size+right.Offset/k:])
			}
		}
	}
	r.squares[g.Map] = matrix.NewKronecker(matrix.NewDense(size, size, size, entries), k)
	return r.squares[g.Map]
}

// innerProducts returns aᵀb, row by row.
func innerProducts(a, b matrix.Matrix) []float64 {
	if a == b {
		source := linear.NewSource(a, "", nil)
		return Form{source.Width(), []Term{&Gram{Map: source.Whole(), Weights: linear.One}}}.Dense(All(source.Width()))
	}
	_, left := a.Dims()
	if _, right := b.Dims(); left > right {
		return matrix.ToDense(matrix.Transpose(matrix.NewDense(right, left, left, innerProducts(b, a)))).Data
	}
	return matrix.ToDense(matrix.Product(matrix.Transpose(a), nil, b)).Data
}

// repeated is scale·G⊗I for a dense G.
type repeated struct {
	*matrix.Kronecker
	scale float64
}

func (r repeated) split() *cluster.Split { return nil }

func (r repeated) addProduct(dst, v []float64) {
	parallel.Rows(len(v)/r.K, r.Stored(), func(lo, hi int) {
		product := linear.Borrow((hi - lo) * r.K)
		defer product.Release()
		r.MulVec(product.Floats, v, lo*r.K, hi*r.K)
		kernel.Axpy(r.scale, product.Floats, dst[lo*r.K:])
	})
}

func (r repeated) at(i, j int) float64 {
	if i%r.K != j%r.K {
		return 0
	}
	_, row := r.A.Row(i / r.K)
	return r.scale * row[j/r.K]
}

func (r repeated) addDiagonal(dst []float64) {
	for i := range dst {
		dst[i] += r.at(i, i)
	}
}

func (r repeated) addDense(dst []float64, on *Subset) {
	for a, i := range on.Members {
		for b, j := range on.Members[:a+1] {
			dst[a*len(on.Members)+b] += r.at(i, j)
		}
	}
}

func (r repeated) cost(k int) (product, dense float64) {
	return float64(r.A.Stored()), float64(k * k)
}

// submatrix is a form on the members of a subset, by way of vectors of all variables.
type submatrix struct {
	whole           Form
	on              *Subset
	spread, product []float64
}

func (s *submatrix) split() *cluster.Split { return nil }

func (s *submatrix) addProduct(dst, v []float64) {
	s.on.Spread(s.spread, v)
	s.whole.Mul(s.product, s.spread)
	kernel.Axpy(1, s.on.Gather(s.product), dst)
}

func (s *submatrix) addDiagonal(dst []float64) { kernel.Axpy(1, s.on.Gather(s.whole.Diagonal()), dst) }

func (s *submatrix) addDense(dst []float64, on *Subset) {
	members := make([]int, len(on.Members))
	for at, i := range on.Members {
		members[at] = s.on.Members[i]
	}
	kernel.Axpy(1, s.whole.Dense(NewSubset(s.whole.Dim, members).Watched(on.Watch)), dst)
}

func (s *submatrix) cost(k int) (product, dense float64) { return s.whole.Cost(k) }
