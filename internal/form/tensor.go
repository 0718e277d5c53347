package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Tensor is Features⊗Columns, which approximates a sum of terms aᵢaᵢᵀ⊗Sᵢ by the product of two
// means. Both are lower triangles.
type Tensor struct {
	Features, Columns []float64
	Width, K          int
	// Places[f·K + c] is the position of the variable of feature f and column c, or −1.
	Places []int
}

// tensorRows is how many groups for each feature estimate the means well enough to precondition.
const tensorRows = 40

// soleRuns returns the form's only term, if that is over equal runs. A Gram of A·W is one
// with nothing taken away.
func (f Form) soleRuns() *Centred {
	if len(f.Terms) != 1 {
		return nil
	}
	if c, ok := f.Terms[0].(*Centred); ok && c.runLength() > 0 {
		return c
	}
	gram, ok := f.Terms[0].(*Gram)
	if !ok || gram.Folded != nil || gram.Map.Split != nil || repetitions(gram.Map) < 2 {
		return nil
	}
	runs := &linear.Groups{Extent: linear.Extent{N: gram.Map.N / repetitions(gram.Map)}, Entries: gram.Map.Extent}
	if runs.RunLength() == 0 {
		return nil
	}
	return gram.Centred(Centring{Groups: runs, Lean: linear.One, Rest: linear.One})
}

// soleTensor returns the form's only term, if that is centred over the rows of A·W, and its
// Tensor costs no more than a few products to form and to factor.
func (f Form) soleTensor(on *Subset) (*Centred, *features) {
	const mostProducts = 4
	c := f.soleRuns()
	if c == nil {
		return nil, nil
	}
	features := featuresOf(c.Rows.Map, on, c.runLength())
	if features == nil {
		return nil, nil
	}
	k := float64(c.runLength())
	width := float64(len(features.places)) / k
	work := (min(tensorRows*width, float64(c.Groups.Total()))*(width*width+k*k)/2 + k*width*width*width/6 + 100*k*k*k) / denseSpeed
	if product, _ := c.cost(len(on.Members)); work > mostProducts*product {
		return nil, nil
	}
	return c, features
}

// HasTensor reports whether Tensor gives one.
func (f Form) HasTensor(on *Subset) bool {
	c, _ := f.soleTensor(on)
	return c != nil
}

// Tensor returns an approximation of the form on a subset, or nil.
func (f Form) Tensor(on *Subset) *Tensor {
	c, features := f.soleTensor(on)
	if c == nil {
		return nil
	}
	k := c.runLength()
	width := len(features.places) / k
	groups, factors, traces := c.draw(tensorRows * width)
	sums := linear.Make(width*width + k*k)
	parallel.Reduce(sums, len(groups), len(groups)*(width*width+k*k)/denseSpeed, func(partial []float64, lo, hi int) {
		const slab = 128
		rows, weights, columns := make([]float64, slab*width), make([]float64, k), partial[width*width:]
		for ; lo < hi; lo += slab {
			n := min(slab, hi-lo)
			for at, group := range groups[lo : lo+n] {
				features.row(rows[at*width:][:width], group)
				c.Rows.Weights.Expand(weights, group*k)
				coupling := (c.Rest.At(group) - 1) / kernel.Sum(weights)
				for a, w := range weights {
					kernel.Axpy(factors[lo+at]*w*coupling, weights[:a+1], columns[a*k:])
					columns[a*k+a] += factors[lo+at] * w
				}
			}
			kernel.AddGram(partial, kernel.Block{Rows: n, Cols: width, Stride: width, Data: rows}, traces[lo:], nil)
		}
	})
	c.split().Sum(sums)
	t := &Tensor{sums[:width*width], sums[width*width:], width, k, features.places}
	linear.Uniform(1/c.split().SumOf(kernel.Sum(traces))).Multiply(t.Columns, t.Columns, 0)
	return t
}

// draw picks about count of the runs, in proportion to the traces of their Sᵢ. It returns them
// with the factors that keep a sum unbiased, and with their traces times those.
func (c *Centred) draw(count int) (groups []int, factors, traces []float64) {
	k := c.runLength()
	all := linear.Borrow(c.Groups.N)
	defer all.Release()
	parallel.Rows(c.Groups.N, c.Rows.Map.N, func(lo, hi int) {
		spare := make([]float64, k)
		for group := lo; group < hi; group++ {
			var mass, squares float64
			for _, w := range c.Rows.Weights.View(spare, group*k) {
				mass, squares = mass+w, squares+w*w
			}
			all.Floats[group] = mass - (1-c.Rest.At(group))*squares/mass
		}
	})
	total := 0.0
	for _, trace := range all.Floats {
		if trace > 0 {
			total += trace
		}
	}
	threshold := c.split().SumOf(total) / float64(count)
	for group, trace := range all.Floats {
		if draw(group)*threshold < trace {
			groups, factors, traces = append(groups, group), append(factors, max(threshold/trace, 1)), append(traces, max(threshold, trace))
		}
	}
	return groups, factors, traces
}

// sampled keeps some runs. Each counts for about two rows, since a few shares hold most of it.
func (c *Centred) sampled(rows int, arena *linear.Arena) *Centred {
	k, weights := c.runLength(), arena.Zeros(c.Rows.Map.N)
	groups, factors, _ := c.draw(rows / 2)
	for at, group := range groups {
		c.Rows.Weights.Scaled(factors[at]).Expand(weights[group*k:][:k], group*k)
	}
	return (&Gram{Map: c.Rows.Map, Weights: linear.Of(weights)}).Centred(c.Centring)
}

// Intercepts finds the K variables c of a sole term that is centred over the rows of A·W + a·cᵀ.
// It returns the first of them, and sets dst to the term's uncentred product with their ones.
// Variable j belongs to column j mod K. If there are no such variables, K is 0.
func (f Form) Intercepts(dst []float64) (first, k int) {
	c := f.soleRuns()
	if c == nil || !isRepeated(c.Rows.Map, c.runLength()) {
		return 0, 0
	}
	k, blocks := c.runLength(), c.Rows.Map.Blocks
	at := slices.IndexFunc(blocks, func(b linear.Block) bool { return b.Width == k })
	if at < 0 || f.Dim%k != 0 || slices.ContainsFunc(blocks, func(b linear.Block) bool { return b.Offset%k != 0 || !repeatedPart(b, k).IsRowByRow() }) {
		return 0, 0
	}
	// The product with the other blocks' zeros is left out.
	ones, column := make([]float64, k), make([]float64, c.Rows.Map.N)
	blocks[at].Source.MulVec(column, blocks[at].Rows.Expand(ones, 0), 0, len(column))
	clear(dst)
	c.Rows.Map.AddPull(dst, c.Rows.Weights.Times(linear.Of(column), nil))
	return blocks[at].Offset, k
}
