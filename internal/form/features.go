package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// features is a map of blocks A⊗I on a subset: the columns of each A that the members use.
type features struct {
	blocks []linear.Block
	inner  []*matrix.Repetition
	k      int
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
	f, stored, members := &features{blocks: on.reading(m).Blocks, k: k}, 0.0, 0.0
	for _, block := range f.blocks {
		if f.inner = append(f.inner, repeatedPart(block, k)); f.inner[len(f.inner)-1] == nil {
			return nil
		}
		first, last := on.span(block.Core)
		members += float64(last - first)
		stored += float64(last-first) * float64(k) / float64(block.Width) * float64(block.Source.Entries) / float64(m.Total())
	}
	if members == 0 || stored < leastFill*members || m.Overlap() > 1 {
		return nil
	}
	places := make([]int, k)
	for b, block := range f.blocks {
		_, width := f.inner[b].A.Dims()
		slots := slices.Repeat([]int{-1}, width)
		for j := range slots {
			for c := range places {
				places[c] = on.Position[block.Offset+f.inner[b].Place(j, c)]
			}
			if slices.Max(places) >= 0 {
				slots[j], f.places = len(f.places)/k, append(f.places, places...)
			}
		}
		f.slots = append(f.slots, slots)
	}
	if len(f.places) == 0 || len(f.places) > max(2*int(members), fewPlaces) {
		return nil
	}
	return f
}

// repeatedPart returns A if the block is a multiple of A⊗I for the identity of size k.
func repeatedPart(block linear.Block, k int) *matrix.Repetition {
	if block.Source == nil || block.Columns != nil || !block.Rows.IsUniform() {
		return nil
	}
	if repetition, ok := matrix.RepetitionOf(block.Source.Matrix); ok && repetition.K == k {
		return &repetition
	}
	return nil
}

// repetitions returns the K of the map's first block if that is A⊗I, and otherwise 0.
func repetitions(m *linear.Map) int {
	if len(m.Blocks) == 0 || m.Blocks[0].Source == nil {
		return 0
	}
	repetition, _ := matrix.RepetitionOf(m.Blocks[0].Source.Matrix)
	return repetition.K
}

func isRepeated(m *linear.Map, k int) bool {
	return !slices.ContainsFunc(m.Blocks, func(block linear.Block) bool { return repeatedPart(block, k) == nil })
}

func (f *features) row(dst []float64, i int) {
	clear(dst)
	for b, inner := range f.inner {
		columns, values := inner.A.Row(i)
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

// addDense adds a term whose runs, with the features a and the weights w, are
// aaᵀ⊗diag(w) − (1 − rest)/Σw·(a⊗w)(a⊗w)ᵀ. Runs of weight 0 are not read.
func (f *features) addDense(dst []float64, on *Subset, weights, rest linear.Vec) {
	// slab is how many runs are written out at a time.
	const slab = 128
	size, width := len(f.places), len(f.places)/f.k
	// With uniform weights, one Gram matrix of the features serves all columns.
	grams, outer := f.k, size*size
	if weights.IsUniform() {
		grams = 1
	}
	if rest.IsUniform() && rest.Scale == 1 {
		outer = 0
	}
	sums, used := linear.Borrow(outer+grams*width*width), f.weighted(weights)
	defer sums.Release()
	clear(sums.Floats)
	parallel.Reduce(sums.Floats, len(used), len(used)*(len(sums.Floats)/denseSpeed+4*size), func(partial []float64, lo, hi int) {
		var arena linear.Arena
		for runs := range slices.Chunk(used[lo:hi], slab) {
			if arena.Reset(); !on.abandoned() {
				f.addSlab(partial[:outer], partial[outer:], runs, weights, rest, &arena)
			}
		}
	})
	add := func(a, b int, entry float64) {
		if a >= 0 && b >= 0 {
			dst[max(a, b)*len(on.Members)+min(a, b)] += entry
		}
	}
	// In the sums, column c of feature p is number c·width + p.
	for i := range size {
		c, p := i/width, i%width
		for q, entry := range sums.Floats[outer+(c%grams*width+p)*width:][:p+1] {
			add(f.places[p*f.k+c], f.places[q*f.k+c], entry)
		}
		for j := 0; j <= i && outer > 0; j++ {
			add(f.places[p*f.k+c], f.places[j%width*f.k+j/width], -sums.Floats[i*size+j])
		}
	}
}

// weighted lists the runs that have any weight.
func (f *features) weighted(weights linear.Vec) (runs []int) {
	rows, _ := f.inner[0].A.Dims()
	for i := 0; i < rows*f.k; i++ {
		if weights.At(i) != 0 {
			runs = append(runs, i/f.k)
			i = (i/f.k+1)*f.k - 1
		}
	}
	return runs
}

// addSlab adds to the Gram matrix of the rows w⊗a, unless that is empty, and to those of the features.
func (f *features) addSlab(outer, grams []float64, runs []int, weights, rest linear.Vec, arena *linear.Arena) {
	size, width, n := len(f.places), len(f.places)/f.k, len(runs)
	rows, byColumn, masses := arena.Floats(n*width), arena.Floats(f.k*n), arena.Zeros(n)
	for at, run := range runs {
		f.row(rows[at*width:][:width], run)
		for c := range f.k {
			byColumn[c*n+at] = weights.At(run*f.k + c)
			masses[at] += byColumn[c*n+at]
		}
	}
	for c := range len(grams) / (width * width) {
		kernel.AddGram(grams[c*width*width:], kernel.Block{Rows: n, Cols: width, Stride: width, Data: rows}, byColumn[c*n:], nil)
	}
	if len(outer) == 0 {
		return
	}
	products := arena.Floats(n * size)
	for at, run := range runs {
		for c := range f.k {
			linear.Uniform(byColumn[c*n+at]/masses[at]).Multiply(products[at*size+c*width:][:width], rows[at*width:], 0)
		}
		masses[at] *= 1 - rest.At(run)
	}
	kernel.AddGram(outer, kernel.Block{Rows: n, Cols: size, Stride: size, Data: products}, masses, nil)
}
