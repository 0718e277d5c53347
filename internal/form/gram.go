package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Gram is MapᵀW·Map for non-negative Weights. It is diagonal for an identity map, and of
// rank one for the map of a scalar.
type Gram struct {
	Map     *linear.Map
	Weights linear.Vec
	// Folded, if set, holds the term already multiplied out.
	Folded *Explicit
}

// DiagonalTerm returns diag(entries), on the first variables.
func DiagonalTerm(entries []float64) *Gram {
	return &Gram{Map: linear.Identity(0, len(entries)), Weights: linear.Of(entries)}
}

// Scaled returns c·g.
func (g *Gram) Scaled(c float64) *Gram {
	scaled := *g
	scaled.Weights = linear.Vec{Scale: c * g.Weights.Scale, Values: g.Weights.Values}
	if g.Folded != nil {
		scaled.Folded = &Explicit{c * g.Folded.Scale, g.Folded.Entries}
	}
	return &scaled
}

func (g *Gram) split() *cluster.Split {
	if g.Folded != nil {
		return nil
	}
	return g.Map.Split
}

// blockWeights returns W∘Rows² of a block for the rows from lo on, in dst.
func (g *Gram) blockWeights(dst []float64, block linear.Block, lo int) []float64 {
	g.Weights.Expand(dst, lo)
	if block.Rows.Values != nil || block.Rows.Scale != 1 {
		block.Rows.Multiply(dst, dst, lo)
		block.Rows.Multiply(dst, dst, lo)
	}
	return dst
}

// uniformWeight returns W∘Rows² of a block, if that is the same in every row.
func (g *Gram) uniformWeight(block linear.Block) (weight float64, uniform bool) {
	return g.Weights.Scale * block.Rows.Scale * block.Rows.Scale, g.Weights.IsUniform() && block.Rows.IsUniform()
}

// overSource sums a kernel over the rows of a block, with the block's weights.
func (g *Gram) overSource(dst []float64, block linear.Block, do func(partial, w []float64, lo, hi int)) {
	parallel.Reduce(dst, g.Map.N, block.Source.Stored(), func(partial []float64, lo, hi int) {
		w := linear.Borrow(hi - lo)
		defer w.Release()
		do(partial, g.blockWeights(w.Floats, block, lo), lo, hi)
	})
}

func (g *Gram) addProduct(dst, v []float64) {
	m := g.Map
	switch {
	case g.Folded != nil:
		g.Folded.addProduct(dst, v)
	case len(m.Blocks) == 1 && m.Blocks[0].IsIdentity():
		block := m.Blocks[0]
		w := linear.Borrow(m.N)
		defer w.Release()
		linear.Of(block.Part(v)).Multiply(w.Floats, g.blockWeights(w.Floats, block, 0), 0)
		kernel.Axpy(1, w.Floats, block.Part(dst))
	case len(m.Blocks) == 1 && m.Blocks[0].Source != nil && m.Blocks[0].Columns == nil:
		block := m.Blocks[0]
		g.overSource(block.Part(dst), block, func(partial, w []float64, lo, hi int) {
			block.Source.Warm(block.Part(v), hi-lo)
			block.Source.AddGramVec(partial, block.Part(v), w, lo, hi)
		})
	default:
		g.addProductBy(dst, v, 1, func(y, _ []float64, lo int) { g.Weights.Multiply(y, y, lo) })
	}
}

// addProductBy adds Mapᵀ·weigh(Map·v), in blocks of whole runs of the given length. weigh changes
// the rows from lo on in place, and has as many floats to spare.
func (g *Gram) addProductBy(dst, v []float64, length int, weigh func(y, spare []float64, lo int)) {
	m, bound, step := g.Map, g.Map.Bind(v, nil).Where(g.Weights), max(g.Map.BlockRows()/length, 1)*length
	slots := linear.Borrow(m.Slots())
	defer slots.Release()
	clear(slots.Floats)
	parallel.Reduce(slots.Floats, m.N/length, m.Work(), func(partial []float64, lo, hi int) {
		buffer := linear.Borrow(2 * step)
		defer buffer.Release()
		bound.Warm((hi - lo) * length)
		for lo, hi = lo*length, hi*length; lo < hi; lo += step {
			y, temp := buffer.Floats[:min(step, hi-lo)], buffer.Floats[step:]
			bound.Rows(y, temp, linear.Vec{}, lo)
			weigh(y, temp[:len(y)], lo)
			m.Accumulate(partial, y, temp, lo)
		}
	})
	m.Scatter(dst, slots.Floats, 1)
}

// addDiagonal uses (a₁ + … + aₖ)² ≤ k·Σaᵢ² where k blocks read one variable.
func (g *Gram) addDiagonal(dst []float64) {
	overlap := float64(g.Map.Overlap())
	if g.Folded != nil {
		g.Folded.addDiagonal(dst)
		return
	}
	for _, block := range g.Map.Blocks {
		weight, uniform := g.uniformWeight(block)
		switch part := block.Part(dst); {
		case !uniform && overlap == 1 && block.Source != nil && block.Columns == nil:
			g.overSource(part, block, block.Source.AddGramDiagonal)
		case block.IsIdentity() && uniform:
			for j := range part {
				part[j] += overlap * weight
			}
		case block.IsIdentity():
			var w [512]float64
			for lo := 0; lo < len(part); lo += len(w) {
				kernel.Axpy(overlap, g.blockWeights(w[:min(len(w), len(part)-lo)], block, lo), part[lo:])
			}
		default:
			kernel.Axpy(overlap, g.blockDiagonal(block), part)
		}
	}
}

func (g *Gram) blockDiagonal(block linear.Block) []float64 {
	if block.Source == nil {
		w := g.blockWeights(make([]float64, g.Map.N), block, 0)
		if block.Row == nil {
			return w
		}
		diagonal := slices.Clone(block.Row)
		linear.Vec{Scale: kernel.Sum(w), Values: block.Row}.Multiply(diagonal, diagonal, 0)
		return diagonal
	}
	diagonal := make([]float64, block.Width)
	if scale, uniform := g.uniformWeight(block); uniform {
		kernel.Axpy(scale, block.Source.ColumnSquares(), diagonal)
	} else {
		g.overSource(diagonal, block, block.Source.AddGramDiagonal)
	}
	for j, scale := range block.Columns {
		diagonal[j] *= scale * scale
	}
	return diagonal
}

// Dense kernels multiply about this much faster than memory delivers.
const denseSpeed = 12

func (g *Gram) cost(k int) (product, dense float64) {
	if g.Folded != nil {
		return g.Folded.cost(k)
	}
	for _, block := range g.Map.Blocks {
		switch source := block.Source; {
		case source != nil:
			entries, share := float64(source.Entries), min(1, float64(k)/float64(block.Width))
			perRow := share * entries / float64(g.Map.Total())
			if source.Entries == g.Map.Total()*block.Width {
				perRow /= denseSpeed
			}
			dense += entries * (1 + share*perRow/2)
		case block.Row != nil:
			dense += float64(min(k, block.Width) * k)
		}
	}
	return float64(g.Map.Work()), dense
}
