package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Bound is a map with its argument, ready to give any range of rows of m·x.
type Bound struct {
	m *Map
	// inputs[b] is what block b multiplies; for a Row core it is the one number Row·x.
	inputs [][]float64
	// needed, if set, is 0 in the rows that may come out wrong.
	needed []float64
}

// Where lets sparse data skip the rows whose weight is 0.
func (p Bound) Where(weights Vec) Bound {
	p.needed = weights.Values
	return p
}

// Bind prepares m·x.
func (m *Map) Bind(x []float64, arena *Arena) Bound {
	inputs := make([][]float64, len(m.Blocks))
	for b, block := range m.Blocks {
		input := block.Part(x)
		switch {
		case block.Row != nil:
			input = append(arena.Floats(1)[:0], kernel.Dot(block.Row, input))
		case block.Columns != nil:
			input = Of(input).Times(Of(block.Columns), arena).Values
		}
		inputs[b] = input
	}
	return Bound{m: m, inputs: inputs}
}

// Warm prepares this core for the given number of rows.
func (p Bound) Warm(rows int) {
	for b, block := range p.m.Blocks {
		if block.Source != nil {
			block.Source.Warm(p.inputs[b], rows)
		}
	}
}

// Rows sets dst to the rows of m·x + offset from lo on. It overwrites temp, which is at
// least as long.
func (p Bound) Rows(dst, temp []float64, offset Vec, lo int) {
	temp = temp[:len(dst)]
	if len(p.m.Blocks) == 0 {
		clear(dst)
	}
	for b, block := range p.m.Blocks {
		out := dst
		if b > 0 {
			out = temp
		}
		switch {
		case block.Source != nil:
			if sparse, ok := matrix.AsCSR(block.Source.Matrix); ok && p.needed != nil {
				sparse.MulVecWhere(out, p.inputs[b], p.needed[lo:lo+len(dst)], lo)
			} else {
				block.Source.MulVec(out, p.inputs[b], lo, lo+len(dst))
			}
			if block.Rows.Values != nil || block.Rows.Scale != 1 {
				block.Rows.Multiply(out, out, lo)
			}
		case block.Row != nil:
			Vec{block.Rows.Scale * p.inputs[b][0], block.Rows.Values}.Expand(out, lo)
		default:
			block.Rows.Multiply(out, p.inputs[b][lo:], lo)
		}
		if b > 0 {
			kernel.Axpy(1, temp, dst)
		}
	}
	switch {
	case offset.Values != nil:
		kernel.Axpy(offset.Scale, offset.Values[lo:][:len(dst)], dst)
	case offset.Scale != 0:
		kernel.Axpy(1, offset.Expand(temp, lo), dst)
	}
}

// Apply sets dst = m·x + offset, on all cores.
func (m *Map) Apply(dst, x []float64, offset Vec, arena *Arena) {
	bound := m.Bind(x, arena)
	parallel.Rows(m.N, m.Work(), func(lo, hi int) {
		temp := Borrow(hi - lo)
		defer temp.Release()
		bound.Rows(dst[lo:hi], temp.Floats, offset, lo)
	})
}

// Magnitudes returns the largest row factor of each block, for Spread.
func (m *Map) Magnitudes() []float64 {
	magnitudes := make([]float64, len(m.Blocks))
	for b, block := range m.Blocks {
		magnitudes[b] = block.Rows.Magnitude(m.Split)
	}
	return magnitudes
}

// Spread bounds the rounding error of Apply: row i of the result t is off by at most
// Spread + 4·Unit·|tᵢ|.
func (m *Map) Spread(x, magnitudes []float64) float64 {
	spread := 0.0
	for b, block := range m.Blocks {
		reach, terms, slack := block.reach(block.Part(x))
		spread += magnitudes[b] * (float64(terms+len(m.Blocks)+4)*Unit*reach + slack)
	}
	return spread
}

// reach bounds Σⱼ|Mᵢⱼxⱼ| over all rows, with the terms of that sum and what Slack adds to it.
func (c *Core) reach(x []float64) (reach float64, terms int, slack float64) {
	largest := 0.0
	switch {
	case c.Source != nil && c.Source.Split == nil && c.Source.Entries+c.Source.Extent().N < c.Width:
		// The rows are quicker to read than the maxima of the columns, which would also take more memory.
		for i := range c.Source.Extent().N {
			mass := 0.0
			c.eachSlot(i, func(j int, value float64) { mass += math.Abs(value * x[j]) })
			reach = max(reach, mass)
		}
		return reach, c.Source.LongestRow, 0
	case c.Source != nil:
		magnitudes := c.Source.ColumnMax()
		for j, value := range x {
			term := math.Abs(value * magnitudes[j] * c.ColumnScale(j))
			if reach += term; term > largest {
				largest = term
			}
		}
		terms = c.Source.LongestRow
		return min(reach, float64(terms)*largest), terms, 0
	case c.Row != nil:
		return kernel.AbsDot(c.Row, x), c.Width, kernel.AbsDot(c.Slack, x)
	}
	return Of(x).Magnitude(nil), 0, 0
}
