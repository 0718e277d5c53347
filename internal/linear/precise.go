package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Wide is an unevaluated sum high + low, which carries about twice the digits of a float64.
type Wide struct{ high, low float64 }

// Add adds a value.
func (w *Wide) Add(value float64) {
	sum, rest := TwoSum(w.high, value)
	w.high, w.low = sum, w.low+rest
}

// TwoSum returns the rounded a + b, and what that lacks.
func TwoSum(a, b float64) (sum, rest float64) {
	// The conversions keep a caller's product from being fused into some of its uses here.
	a, b = float64(a), float64(b)
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// AddSmall adds a value that is no larger than the rounding of some term.
func (w *Wide) AddSmall(value float64) { w.low += value }

// AddProduct adds a·b.
func (w *Wide) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing it into the sum
	w.Add(product)
	w.low += math.FMA(a, b, -product)
}

// Parts returns the rounded sum, and what it lacks.
func (w Wide) Parts() (rounded, rest float64) { return TwoSum(w.high, w.low) }

// Value returns the rounded sum.
func (w Wide) Value() float64 {
	if math.IsInf(w.high, 0) {
		return w.high
	}
	return w.high + w.low
}

// WideDot returns start + Σ values[k]·x[columns[k]], and the sum of the magnitudes of those products.
// Without columns, they count from 0.
func WideDot(start float64, columns []int32, values, x []float64) (sum Wide, mass float64) {
	high, low := start, 0.0
	for k, value := range values {
		if columns != nil {
			k = int(columns[k])
		}
		// This is AddProduct, on local variables that stay in registers.
		product := float64(value * x[k])
		next := high + product
		part := next - high
		low += ((high - (next - part)) + (product - part)) + math.FMA(value, x[k], -product)
		high, mass = next, mass+math.Abs(product)
	}
	return Wide{high, low}, mass
}

// WideRounding bounds the error of a Wide sum of so many products, relative to their magnitudes.
func WideRounding(terms int) float64 {
	share := float64(terms+4) * Unit
	return 4 * share * share
}

// PreciseSum adds values as if in twice the precision.
func PreciseSum(values []float64) float64 {
	var sum Wide
	for _, value := range values {
		sum.Add(value)
	}
	return sum.Value()
}

// eachEntry visits the stored entries of row i of a Source, by column.
func (s *Source) eachEntry(i int, visit func(j int, value float64)) {
	columns, values := s.Row(i)
	for k, value := range values {
		if columns != nil {
			k = int(columns[k])
		}
		visit(k, value)
	}
}

// preciseRow returns row i of Core·x and the sum of the magnitudes of its terms.
func (c *Core) preciseRow(x []float64, i int) (sum Wide, mass float64) {
	if c.Source != nil && c.Columns == nil {
		columns, values := c.Source.Row(i)
		return WideDot(0, columns, values, x)
	}
	add := func(j int, value float64) {
		sum.AddProduct(value, x[j])
		mass += math.Abs(value * x[j])
	}
	switch {
	case c.Source != nil:
		c.Source.eachEntry(i, func(j int, value float64) { add(j, value*c.ColumnScale(j)) })
	case c.Row != nil:
		for j, value := range c.Row {
			add(j, value)
		}
	default:
		add(i, 1)
	}
	return sum, mass
}

// ApplyPrecisely sets dst = m·x + offset as if in twice the precision. doubt[i] bounds the
// error of dst[i], and mass[i] is the sum of the magnitudes of the terms in x.
func (m *Map) ApplyPrecisely(dst, doubt, mass, x []float64, offset Vec) {
	shared, running := make([]rowSum, len(m.Blocks)), make([][]rowSum, len(m.Blocks))
	for b, block := range m.Blocks {
		if block.Row != nil {
			shared[b].sum, shared[b].mass = block.preciseRow(block.Part(x), 0)
			shared[b].slack = kernel.AbsDot(block.Slack, block.Part(x))
		} else if block.Source.RunningSum() != nil {
			running[b] = block.runningRows(block.Part(x))
		}
	}
	parallel.Rows(m.N, 8*m.Work(), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i], doubt[i], mass[i] = m.preciseEntry(x, shared, running, offset.At(i), i)
		}
	})
}

type rowSum struct {
	sum         Wide
	mass, slack float64
}

func (m *Map) preciseEntry(x []float64, shared []rowSum, running [][]rowSum, offset float64, i int) (value, doubt, mass float64) {
	total := Wide{high: offset}
	for b, block := range m.Blocks {
		part, scale := shared[b], block.Rows.At(i)
		if running[b] != nil {
			part = running[b][i]
		} else if block.Row == nil {
			part.sum, part.mass = block.preciseRow(block.Part(x), i)
		}
		total.AddProduct(scale, part.sum.high)
		total.low += scale * part.sum.low
		size := math.Abs(scale) * part.mass
		mass += size
		terms := float64(block.Width+len(m.Blocks)) * Unit
		doubt += math.Abs(scale)*part.slack + terms*terms*size
		// Coefficients that are products were rounded, and so was an offset scaled with them.
		if math.Abs(scale) != 1 || block.Columns != nil || block.Source != nil && block.Source.Rounded {
			doubt += 2 * Unit * (size + math.Abs(offset))
		}
	}
	value = total.Value()
	return value, doubt + Unit*math.Abs(value), mass
}

// ReducePrecisely is Reduce as if in twice the precision. The slack allows for a few
// roundings in y, and for an absolute error of up to doubt[i] in y[i] if doubt is not nil.
func (m *Map) ReducePrecisely(y Vec, doubt []float64, arena *Arena) *Map {
	relative := 8 * Unit
	if m.Split != nil {
		relative += float64(m.Split.Group.Size()) * Unit
	}
	blocks := make([]Block, len(m.Blocks))
	for b, block := range m.Blocks {
		sums, slack := make([]Wide, block.slots()-1), arena.Zeros(block.slots()-1)
		mass, running := 0.0, newTails(block.Source.RunningSum())
		for i := range m.N {
			z := y.At(i) * block.Rows.At(i)
			mass += math.Abs(z)
			off := relative * (math.Abs(z) + math.Abs(y.At(i)*block.Merged.At(i)))
			if doubt != nil {
				off += doubt[i] * math.Abs(block.Rows.At(i))
			}
			if running != nil {
				running.add(i, z, off)
				continue
			}
			block.eachSlot(i, func(j int, value float64) {
				sums[j].AddProduct(value, z)
				slack[j] += off * math.Abs(value)
			})
		}
		if running != nil {
			running.hand(block.Core, sums, slack)
		}
		row := arena.Floats(len(sums))
		for j, sum := range sums {
			row[j] = sum.Value()
		}
		if block.Source != nil {
			kernel.Axpy(mass, block.Slack, slack)
		}
		m.Split.Sum(row)
		m.Split.Sum(slack)
		if block.Row != nil {
			factor, off := row[0], slack[0]
			slack = arena.Floats(block.Width)
			row = block.scaledRow(slack, factor, off, arena)
		}
		blocks[b] = Block{Rows: One, Core: &Core{Offset: block.Offset, Width: block.Width, Row: row, Slack: slack}}
	}
	return &Map{Single, blocks}
}

// eachSlot visits the slots that row i of the core adds to.
func (c *Core) eachSlot(i int, visit func(slot int, value float64)) {
	switch {
	case c.Source != nil:
		c.Source.eachEntry(i, func(j int, value float64) { visit(j, value*c.ColumnScale(j)) })
	case c.Row != nil:
		visit(0, 1)
	default:
		visit(i, 1)
	}
}

// EachEntry visits the terms of row i of the map by variable. A variable may come twice.
func (m *Map) EachEntry(i int, visit func(variable int, value float64)) {
	for _, block := range m.Blocks {
		scale := block.Rows.At(i)
		if block.Row == nil {
			block.eachSlot(i, func(j int, value float64) { visit(block.Offset+j, scale*value) })
			continue
		}
		for j, value := range block.Row {
			visit(block.Offset+j, scale*value)
		}
	}
}
