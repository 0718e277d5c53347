package form

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Sampled returns an unbiased estimate of the form in which each tall term keeps about the
// given number of rows, drawn in proportion to their weights. The draw is the same each time.
func (f Form) Sampled(rows int, arena *linear.Arena) Form {
	arena.Reset()
	terms := append([]Term(nil), f.Terms...)
	for t, term := range terms {
		if gram, ok := term.(*Gram); ok && gram.Folded == nil && !gram.Map.IsDiagonal() && gram.Map.Total() > 2*rows {
			terms[t] = gram.sampled(rows, arena)
		} else if centred, ok := term.(*Centred); ok && centred.runLength() > 0 && centred.Groups.Total() > rows {
			terms[t] = centred.sampled(rows, arena)
		} else if nested, ok := term.(*Nested); ok && len(nested.Order) > 2*rows {
			terms[t] = nested.sampled(rows, arena)
		}
	}
	return Form{f.Dim, terms}
}

func (g *Gram) sampled(rows int, arena *linear.Arena) *Gram {
	weights := g.Weights.Expand(arena.Floats(g.Map.N), 0)
	threshold := g.Map.Split.SumOf(kernel.Sum(weights)) / float64(rows)
	for i, weight := range weights {
		if weight < threshold {
			weights[i] = 0
			if draw(i)*threshold < weight {
				weights[i] = threshold
			}
		}
	}
	return &Gram{Map: g.Map, Weights: linear.Of(weights)}
}

// Trimmed returns the form without the lightest rows of its tall terms, which together hold
// at most the given share of each term's trace.
func (f Form) Trimmed(share float64, arena *linear.Arena) Form {
	arena.Reset()
	terms := append([]Term(nil), f.Terms...)
	for t, term := range terms {
		if gram, ok := term.(*Gram); ok && !gram.Weights.IsUniform() && gram.Map.Blocks[0].Source != nil && gram.Folded == nil {
			terms[t] = gram.trimmed(share, arena)
		}
	}
	return Form{f.Dim, terms}
}

func (g *Gram) trimmed(share float64, arena *linear.Arena) *Gram {
	block := g.Map.Blocks[0]
	masses := g.blockWeights(arena.Floats(g.Map.N), block, 0)
	linear.Of(block.Source.RowSquares()).Multiply(masses, masses, 0)
	// A histogram over the binary exponents finds the threshold without sorting.
	exponent := func(mass float64) uint64 { return math.Float64bits(mass) >> 52 & 0x7ff }
	histogram := arena.Zeros(0x800)
	for _, mass := range masses {
		histogram[exponent(mass)] += mass
	}
	g.Map.Split.Sum(histogram)
	kept := uint64(0)
	for left := share*kernel.Sum(histogram) - histogram[0]; left >= 0 && kept < 0x7ff; left -= histogram[kept] {
		kept++
	}
	weights := g.Weights.Expand(arena.Floats(g.Map.N), 0)
	for i, mass := range masses {
		if exponent(mass) < kept {
			weights[i] = 0
		}
	}
	return &Gram{Map: g.Map, Weights: linear.Of(weights)}
}

// draw hashes a row to [0, 1), so that no period in the data can meet a stride.
func draw(row int) float64 {
	bits := uint64(row+1) * 0x9e3779b97f4a7c15
	bits = (bits ^ bits>>31) * 0xd6e8feb86659fd93
	return float64(int64(bits>>11)) * 0x1p-53
}
