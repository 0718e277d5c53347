package form

import (
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// Pencil is a symmetric matrix Σ xⱼ·Fⱼ, given by the map of its triangle.
type Pencil struct {
	Map   *linear.Map
	Order int
	// columns has a row for each variable, with the triangle of its Fⱼ.
	columns *matrix.CSR
	// The map reads only variables in [first, end).
	first, end int
	// places holds the row and the column of each entry of a triangle.
	places [][2]int32
}

// NewPencil takes a map over dim variables, whose rows are not split.
func NewPencil(m *linear.Map, dim int) *Pencil {
	p := &Pencil{Map: m, Order: spectral.Order(m.N), columns: matrix.ToCSR(matrix.Transpose(All(dim).Rows(m)))}
	p.first = dim
	for _, block := range m.Blocks {
		p.first, p.end = min(p.first, block.Offset), max(p.end, block.Offset+block.Width)
	}
	for i := range int32(p.Order) {
		for j := range i + 1 {
			p.places = append(p.places, [2]int32{i, j})
		}
	}
	return p
}

// Congruence is Scale times the Hessian of −log det S over a pencil, which has the entries tr(Z·Fⱼ·Z·Fₖ)
// for Z = S⁻¹. A product with it takes two products of matrices, and Z⊗Z is never formed.
type Congruence struct {
	*Pencil
	S, Z  []float64
	Scale float64
}

// Scaled returns factor times the term. Over a dense pencil it is a Gram, whose rank is no more than
// the entries of a triangle, however many variables there are.
func (c *Congruence) Scaled(factor float64) Term {
	scaled := *c
	scaled.Scale *= factor
	if c.isDense() {
		if gram := scaled.gram(); gram != nil {
			return gram
		}
	}
	return &scaled
}

func (p *Pencil) isDense() bool {
	const leastShare = 1.0 / 4
	return p.end > p.first && p.Map.N > 1 && !p.Map.IsDiagonal() && float64(p.columns.Stored()) >= leastShare*float64(p.Map.N)*float64(p.end-p.first)
}

// gram has the triangle of LᵀFⱼL as column j, for Z = LLᵀ. It is nil if Z is singular to working precision.
func (c *Congruence) gram() *Gram {
	n, rows, width := c.Order, c.Map.N, c.end-c.first
	root, transposed := dense.New(n), dense.New(n)
	copy(root.Data, c.Z)
	if !root.Cholesky() {
		return nil
	}
	for i := range n {
		clear(root.Row(i)[i+1:])
	}
	copy(transposed.Data, root.Data)
	transposed.Transpose()
	entries, weights := linear.Make(rows*width), make([]float64, rows)
	parallel.Rows(width, width*int(c.productCost()), func(lo, hi int) {
		column := make([]float64, rows)
		for j := lo; j < hi; j++ {
			clear(column)
			c.columns.AddMulT(column, []float64{1}, c.first+j, c.first+j+1)
			c.sandwich(column, transposed.Data, root.Data, 1)
			for i, entry := range column {
				entries[i*width+j] = entry
			}
		}
	})
	for i := range weights {
		weights[i] = c.Scale * c.copies(i)
	}
	m := linear.NewSource(matrix.NewDense(rows, width, width, entries), "", nil).Whole()
	m.Blocks[0].Offset = c.first
	return &Gram{Map: m, Weights: linear.Of(weights)}
}

func (c *Congruence) split() *cluster.Split { return nil }

// sandwich replaces the triangle of T by that of left·T·right, where left is the transpose of right, with a factor off the diagonal.
func (p *Pencil) sandwich(triangle, left, right []float64, offDiagonal float64) {
	n := p.Order
	buffer := linear.Borrow(2 * n * n)
	defer buffer.Release()
	square := func(entries []float64) kernel.Block { return kernel.Block{Rows: n, Cols: n, Stride: n, Data: entries} }
	whole, half := buffer.Floats[:n*n], buffer.Floats[n*n:]
	for at, place := range p.places {
		i, j := int(place[0]), int(place[1])
		whole[i*n+j], whole[j*n+i] = triangle[at], triangle[at]
	}
	clear(half)
	kernel.AddProduct(square(half), square(left), nil, square(whole))
	clear(whole)
	kernel.AddProduct(square(whole), square(half), nil, square(right))
	// The rounding of the first product is large only where the factors are. The symmetric part keeps it there, as one triangle would not.
	for at, place := range p.places {
		i, j := int(place[0]), int(place[1])
		triangle[at] = whole[i*n+j]
		if i != j {
			triangle[at] = offDiagonal * (whole[i*n+j] + whole[j*n+i]) / 2
		}
	}
}

func (c *Congruence) addProduct(dst, v []float64) {
	t := linear.Borrow(c.Map.N)
	defer t.Release()
	c.Map.Apply(t.Floats, v, linear.Vec{}, nil)
	c.sandwich(t.Floats, c.Z, c.Z, 2)
	c.Map.AddPull(dst, linear.Vec{Scale: c.Scale, Values: t.Floats})
}

// sparseEntry computes tr(Z·Fⱼ·Z·Fₖ) from the pairs of their entries.
func (c *Congruence) sparseEntry(j, k int) (sum float64) {
	n := c.Order
	left, leftValues := c.columns.Row(j)
	right, rightValues := c.columns.Row(k)
	for p, first := range left {
		a, b := c.places[first][0], c.places[first][1]
		za, zb, inner := c.Z[int(a)*n:][:n], c.Z[int(b)*n:][:n], 0.0
		for q, second := range right {
			e, f := c.places[second][0], c.places[second][1]
			term := rightValues[q] * (za[e]*zb[f] + za[f]*zb[e])
			if e == f {
				term /= 2
			}
			inner += term
		}
		if a != b {
			inner *= 2
		}
		sum += leftValues[p] * inner
	}
	return sum
}

// entriesOf counts those of Fⱼ.
func (p *Pencil) entriesOf(j int) int {
	places, _ := p.columns.Row(j)
	return len(places)
}

// productCost is that of a sandwich, in multiply-adds at the speed of memory.
func (p *Pencil) productCost() float64 {
	n := float64(p.Order)
	return 2*n*n*n/denseSpeed + 6*n*n
}

// pairCost is that of a pair of entries in sparseEntry.
const pairCost = 4

// addRow adds the entries of row j in the given columns to dst, by pairs of entries or else by Z·Fⱼ·Z.
// The others' matrices have so many entries together.
func (c *Congruence) addRow(dst []float64, j int, others []int, entries int) {
	if c.entriesOf(j) == 0 {
		return
	}
	if pairCost*float64(c.entriesOf(j))*float64(entries) <= c.productCost()+float64(entries) {
		for at, k := range others {
			dst[at] += c.Scale * c.sparseEntry(j, k)
		}
		return
	}
	image := linear.Borrow(c.Map.N)
	defer image.Release()
	clear(image.Floats)
	c.columns.AddMulT(image.Floats, []float64{c.Scale}, j, j+1)
	c.sandwich(image.Floats, c.Z, c.Z, 2)
	entry := make([]float64, 1)
	for at, k := range others {
		c.columns.MulVec(entry, image.Floats, k, k+1)
		dst[at] += entry[0]
	}
}

func (c *Congruence) addDiagonal(dst []float64) {
	for j := range dst {
		c.addRow(dst[j:j+1], j, []int{j}, c.entriesOf(j))
	}
}

func (c *Congruence) addDense(dst []float64, on *Subset) {
	k := len(on.Members)
	entries := make([]int, k+1)
	for at, j := range on.Members {
		entries[at+1] = entries[at] + c.entriesOf(j)
	}
	_, work := c.cost(k)
	parallel.Rows(k, int(work), func(lo, hi int) {
		for at := lo; at < hi && !on.abandoned(); at++ {
			c.addRow(dst[at*k:], on.Members[at], on.Members[:at+1], entries[at+1])
		}
	})
}

func (c *Congruence) cost(k int) (product, dense float64) {
	dim, _ := c.columns.Dims()
	each := max(float64(c.columns.Stored())/float64(dim), 1)
	entries := float64(k) * each / 2
	return c.productCost() + 2*float64(c.Map.Work()), float64(k) * min(pairCost*each*entries, c.productCost()+entries)
}
