package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// runLength returns the length of the groups if they are equal runs with the same lean
// throughout, as for log_sum_exp by row, and otherwise 0. Such a term needs only one pass.
func (c *Centred) runLength() int {
	if !c.Lean.IsUniform() || c.Lean.IsZero() {
		return 0
	}
	return c.Groups.RunLength()
}

func (c *Centred) addProductByRuns(dst, v []float64, length int) {
	c.Rows.addProductBy(dst, v, length, func(t, weights []float64, lo int) {
		weights = c.Rows.Weights.View(weights, lo)
		for at, group := 0, lo/length; at < len(t); at, group = at+length, group+1 {
			t, weights := t[at:][:length], weights[at:][:length]
			var mean, mass float64
			for i, w := range weights {
				mean, mass = mean+w*t[i], mass+w
			}
			if mass > 0 {
				mean = (1 - c.Rest.At(group)) * mean / mass
			}
			for i, w := range weights {
				t[i] = w * (t[i] - mean)
			}
		}
	})
}

// features is a map of blocks A⊗I on a subset: the columns of each A that the members use.
type features struct {
	blocks []linear.Block
	inner  []matrix.Matrix
	// slots[b][j] is the number of column j of block b among the features, or −1.
	slots [][]int
	// places[f·K + c] is the position of the variable of feature f and column c, or −1.
	places []int
}

// featuresOf returns nil unless all blocks that read a member are unscaled products A⊗I for the
// identity of size k, and the rows of the As are full enough to be written out.
func featuresOf(m *linear.Map, on *Subset, k int) *features {
	// The features of scattered members make a larger matrix than they do.
	const leastFill, fewPlaces = 1.0 / 8, 1000
	f, stored, members := &features{blocks: on.reading(m).Blocks}, 0.0, 0.0
	for _, block := range f.blocks {
		if f.inner = append(f.inner, repeatedPart(block, k)); f.inner[len(f.inner)-1] == nil {
			return nil
		}
		first, last := on.span(block.Core)
		members += float64(last - first)
		stored += float64(last-first) / float64(block.Width/k) * float64(block.Source.Entries) / float64(m.Total())
	}
	if members == 0 || stored < leastFill*members || m.Overlap() > 1 {
		return nil
	}
	for _, block := range f.blocks {
		slots := slices.Repeat([]int{-1}, block.Width/k)
		for j := range slots {
			if places := on.Position[block.Offset+j*k:][:k]; slices.Max(places) >= 0 {
				slots[j], f.places = len(f.places)/k, append(f.places, places...)
			}
		}
		f.slots = append(f.slots, slots)
	}
	if len(f.places) > max(2*int(members), fewPlaces) {
		return nil
	}
	return f
}

// repeatedPart returns A if the block is a multiple of A⊗I for the identity of size k.
func repeatedPart(block linear.Block, k int) matrix.Matrix {
	if block.Source == nil || block.Columns != nil || !block.Rows.IsUniform() {
		return nil
	}
	if product, ok := block.Source.Matrix.(*matrix.Kronecker); ok && product.K == k {
		return product.A
	}
	return nil
}

func isRepeated(m *linear.Map, k int) bool {
	return !slices.ContainsFunc(m.Blocks, func(block linear.Block) bool { return repeatedPart(block, k) == nil })
}

func (f *features) row(dst []float64, i int) {
	clear(dst)
	for b, inner := range f.inner {
		columns, values := inner.Row(i)
		for p, value := range values {
			j := p
			if columns != nil {
				j = int(columns[p])
			}
			if slot := f.slots[b][j]; slot >= 0 {
				dst[slot] = f.blocks[b].Rows.Scale * value
			}
		}
	}
}

// addDenseByFeatures uses that a group with the features a and the weights w adds
// aaᵀ⊗diag(w) − (1 − Rest)/Σw·(a⊗w)(a⊗w)ᵀ. Groups of weight 0 are not read.
func (c *Centred) addDenseByFeatures(dst []float64, on *Subset, f *features) {
	k, size := c.runLength(), len(f.places)
	width := size / k
	sums := linear.Borrow(size*size + k*width*width)
	defer sums.Release()
	clear(sums.Floats)
	var used []int
	for group := range c.Groups.N {
		for i := group * k; i < (group+1)*k; i++ {
			if c.Rows.Weights.At(i) != 0 {
				used = append(used, group)
				break
			}
		}
	}
	parallel.Reduce(sums.Floats, len(used), len(used)*size*(size+64)/16, func(partial []float64, lo, hi int) {
		const slab = 128
		var arena linear.Arena
		for groups := range slices.Chunk(used[lo:hi], slab) {
			if arena.Reset(); !on.abandoned() {
				c.addSlab(partial, f, groups, &arena)
			}
		}
	})
	// Among the features, column c of feature p is number c·width + p.
	for i := range size {
		class, p := i/width, i%width
		a, own := f.places[p*k+class], sums.Floats[size*size+i*width:]
		for other := 0; other <= class && a >= 0; other++ {
			for q, entry := range sums.Floats[i*size+other*width : i*size+min((other+1)*width, i+1)] {
				if other == class {
					entry -= own[q]
				}
				if b := f.places[q*k+other]; b >= 0 {
					dst[max(a, b)*len(on.Members)+min(a, b)] -= entry
				}
			}
		}
	}
}

// addSlab adds the Gram matrix of the rows w⊗a to sums, and after it that of each column's weights.
func (c *Centred) addSlab(sums []float64, f *features, groups []int, arena *linear.Arena) {
	k, size, n := c.runLength(), len(f.places), len(groups)
	width := size / k
	rows, outer := arena.Floats(n*width), arena.Floats(n*size)
	weights, couplings := arena.Floats(k*n), arena.Floats(n)
	for at, group := range groups {
		row, mass := rows[at*width:][:width], 0.0
		f.row(row, group)
		for class := range k {
			w := c.Rows.Weights.At(group*k + class)
			weights[class*n+at], mass = w, mass+w
		}
		for class := range k {
			linear.Uniform(weights[class*n+at]/mass).Multiply(outer[at*size+class*width:][:width], row, 0)
		}
		couplings[at] = (1 - c.Rest.At(group)) * mass
	}
	kernel.AddGram(sums, kernel.Block{Rows: n, Cols: size, Stride: size, Data: outer}, couplings, nil)
	for class := range k {
		kernel.AddGram(sums[size*size+class*width*width:], kernel.Block{Rows: n, Cols: width, Stride: width, Data: rows}, weights[class*n:], nil)
	}
}
