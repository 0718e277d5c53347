package linear

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Origin says that a Row core is the rounded Weightsᵀ·Map, for a map of one block.
type Origin struct {
	Map     *Map
	Weights Vec
}

// Equal reports whether two origins, which may be nil, are the same in all processes.
func (o *Origin) Equal(p *Origin) bool {
	if o == nil || p == nil {
		return o == p
	}
	a, b := o.Map.Blocks[0], p.Map.Blocks[0]
	return a.Core == b.Core && o.Map.Extent == p.Map.Extent && a.Rows.Equal(b.Rows, o.Map.Split) && o.Weights.Equal(p.Weights, o.Map.Split)
}

// ExactRows gives the rows of m·v without rounding. All processes call it together.
func (m *Map) ExactRows(v []float64) (add func(dst *exact.Sum, i int)) {
	blocks := m.movedBy(v)
	sums, touched := make([]exact.Sum, len(blocks)), make([][]bool, len(blocks))
	for b, block := range blocks {
		if touched[b] = block.touchedRows(v); block.Row != nil {
			block.exactRow(&sums[b], v)
		}
	}
	return func(dst *exact.Sum, i int) {
		for b, block := range blocks {
			if block.Rows.At(i) == 0 && block.Row == nil || touched[b] != nil && !touched[b][i] {
				continue
			}
			sum, part := &sums[b], block.Part(v)
			if block.Row == nil {
				sum.Reset()
				block.eachSlot(i, func(j int, value float64) {
					if part[j] != 0 {
						sum.AddProduct(value, part[j])
					}
				})
			}
			dst.AddScaled(block.Rows.At(i), sum)
		}
	}
}

// touchedRows marks the rows of sparse data that meet an entry of v, and returns nil for other data.
// A transposed copy pays only if the data is wide.
func (c *Core) touchedRows(v []float64) []bool {
	if c.Source == nil {
		return nil
	}
	sparse, ok := matrix.AsCSR(c.Source.Matrix)
	if !ok {
		return nil
	}
	touched, part := make([]bool, c.Source.Extent().N), c.Part(v)
	if !c.Source.IsWideSparse() {
		for i := range touched {
			columns, _ := sparse.Row(i)
			touched[i] = slices.ContainsFunc(columns, func(j int32) bool { return part[j] != 0 })
		}
		return touched
	}
	for j, entry := range part {
		if entry != 0 {
			rows, _ := c.Source.Transposed().Row(j)
			for _, i := range rows {
				touched[i] = true
			}
		}
	}
	return touched
}

func (c *Core) exactRow(dst *exact.Sum, v []float64) {
	switch {
	case c.Origin != nil && c.Origin.addShift(dst, v):
		SumExactly(dst, c.Origin.Map.Split)
	case c.Origin != nil:
		var row exact.Sum
		add := c.Origin.Map.ExactRows(v)
		for i := range c.Origin.Map.N {
			if weight := c.Origin.Weights.At(i); weight != 0 {
				row.Reset()
				add(&row, i)
				dst.AddScaled(weight, &row)
			}
		}
		SumExactly(dst, c.Origin.Map.Split)
	case c.Slack != nil:
		dst.Add(math.NaN())
	default:
		for j, entry := range c.Part(v) {
			dst.AddProduct(c.Row[j], entry)
		}
	}
}

// SumExactly adds up the sums of all processes.
func SumExactly(sum *exact.Sum, split *cluster.Split) {
	if split == nil {
		return
	}
	longest := int(split.MaxOf(float64(len(sum.Parts()))))
	parts := make([]float64, longest*split.Group.Size())
	copy(parts[longest*split.Group.Rank():], sum.Parts())
	split.Sum(parts)
	sum.Reset()
	for _, part := range parts {
		sum.Add(part)
	}
}

// TightenSlack replaces the Slack of a Row core by what its Origin's sums have really lost, where that is
// cheap to find. Exact entries then have none, so that a presolve and a proof can rely on them.
func (c *Core) TightenSlack() {
	const cheap = 1 << 16
	m, weights := c.Origin.Map, c.Origin.Weights
	block := m.Blocks[0]
	switch {
	case m.Split != nil || block.Row != nil || block.Columns != nil || block.Slack != nil:
		return
	case block.Source != nil && (block.Source.Rounded || block.Source.Entries > cheap):
		return
	}
	sums, lost := make([]float64, c.Width), make([]float64, c.Width)
	for i := range m.N {
		weight, scale := weights.At(i), block.Rows.At(i)
		factor := float64(weight * scale)
		block.eachSlot(i, func(j int, value float64) {
			sum := Wide{high: sums[j]}
			sum.AddProduct(factor, value)
			sums[j], lost[j] = sum.high, lost[j]+math.Abs(sum.low)+math.Abs(value*math.FMA(weight, scale, -factor))
		})
	}
	for j := range lost {
		c.Slack[j] = min(c.Slack[j], (lost[j]+math.Abs(sums[j]-c.Row[j]))*(1+1e-6))
	}
}
