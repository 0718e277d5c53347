package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// A product mᵀy is accumulated in slots, which chunks of rows and processes can add up.
// With z = y∘Rows, each block has the slots of Coreᵀz (for a Row core just Σz), then ‖z‖₁.

func (c *Core) slots() int {
	if c.Row != nil {
		return 2
	}
	return c.Width + 1
}

// Slots returns how many floats Accumulate needs.
func (m *Map) Slots() int {
	slots := 0
	for _, block := range m.Blocks {
		slots += block.slots()
	}
	return slots
}

// Accumulate adds the share of mᵀy that comes from the rows from lo on. It overwrites temp,
// which is at least as long as y.
func (m *Map) Accumulate(slots, y, temp []float64, lo int) {
	for _, block := range m.Blocks {
		z, last := y, block.slots()-1
		if block.Rows.Values != nil || block.Rows.Scale != 1 {
			z = temp[:len(y)]
			block.Rows.Multiply(z, y, lo)
		}
		switch {
		case block.Source != nil:
			block.Source.AddMulT(slots[:last], z, lo, lo+len(z))
		case block.Row != nil:
			slots[0] += kernel.Sum(z)
		default:
			kernel.Axpy(1, z, slots[lo:lo+len(z)])
		}
		if !block.Merged.IsZero() {
			z = temp[:len(y)]
			block.Merged.Multiply(z, y, lo)
		}
		slots[last] += kernel.AbsSum(z)
		slots = slots[last+1:]
	}
}

// Pull returns the slots of mᵀy over this process's rows.
func (m *Map) Pull(y Vec, arena *Arena) []float64 {
	return m.pull(arena.Zeros(m.Slots()), y)
}

func (m *Map) pull(slots []float64, y Vec) []float64 {
	parallel.Reduce(slots, m.N, m.Work(), func(partial []float64, lo, hi int) {
		buffer := Borrow(2 * (hi - lo))
		defer buffer.Release()
		m.Accumulate(partial, y.Expand(buffer.Floats[:hi-lo], lo), buffer.Floats[hi-lo:], lo)
	})
	return slots
}

// Scatter adds the product held in slots to dst, which has an entry for every variable.
// The share of the Row cores is multiplied by rowShare.
func (m *Map) Scatter(dst, slots []float64, rowShare float64) {
	for _, block := range m.Blocks {
		part := block.Part(dst)
		switch {
		case block.Row != nil:
			kernel.Axpy(rowShare*slots[0], block.Row, part)
		case block.Columns != nil:
			for j, scale := range block.Columns {
				part[j] += scale * slots[j]
			}
		default:
			kernel.Axpy(1, slots[:block.Width], part)
		}
		slots = slots[block.slots():]
	}
}

// AddPull adds mᵀy, over all processes, to dst.
func (m *Map) AddPull(dst []float64, y Vec) {
	if block := m.Blocks; len(block) == 1 && block[0].IsIdentity() && block[0].Rows.IsUniform() && m.Split == nil && !y.IsUniform() {
		kernel.Axpy(y.Scale*block[0].Rows.Scale, y.Values, block[0].Part(dst))
		return
	}
	slots := Borrow(m.Slots())
	defer slots.Release()
	clear(slots.Floats)
	m.pull(slots.Floats, y)
	m.Split.Sum(slots.Floats)
	m.Scatter(dst, slots.Floats, 1)
}

// SumError bounds the relative error, against the sum of magnitudes, of a sum over the rows
// that is cut into the given number of chunks in each process.
func (e Extent) SumError(chunks int) float64 {
	return (e.Split.MaxOf(float64(e.N/chunks+chunks)) + float64(ranks(e.Split)) + 16) * Unit
}

// Collapse turns the slots of mᵀy, summed over all processes, into the map of the scalar
// yᵀm·x, with bounds on its rounding errors. It keeps the slots. lengths, if not nil, bounds
// ‖y∘Rows‖₂ for each block.
func (m *Map) Collapse(slots []float64, sumError float64, lengths []float64, arena *Arena) *Map {
	blocks := make([]Block, len(m.Blocks))
	for b, block := range m.Blocks {
		last := block.slots() - 1
		row, slack, mass := slots[:last], arena.Floats(block.Width), sumError*slots[last]
		switch {
		case block.Source != nil:
			mass = min(mass, block.Source.columnError(sumError)*slots[last])
			for j, magnitude := range block.Source.ColumnMax() {
				row[j] *= block.ColumnScale(j)
				slack[j] = mass*(magnitude*math.Abs(block.ColumnScale(j))) + slots[last]*block.slackAt(j)
			}
			if lengths != nil && block.Source.IsWideSparse() && block.Slack == nil && block.Merged.IsZero() {
				block.tighten(slack, 1.01*sumError*lengths[b])
			}
		case block.Row != nil:
			row = block.scaledRow(slack, slots[0], mass, arena)
		default:
			for j, value := range row {
				slack[j] = 16 * Unit * math.Abs(value)
				if !block.Merged.IsZero() {
					slack[j] += mass
				}
			}
		}
		blocks[b] = Block{Rows: One, Core: &Core{Offset: block.Offset, Width: block.Width, Row: row, Slack: slack}}
		slots = slots[last+1:]
	}
	return &Map{Single, blocks}
}

// tighten lowers the slack of each column to factor·‖column‖₂. In sparse data a few entries
// often lie far above the others, and then make the bound from the largest loose.
func (c *Core) tighten(slack []float64, factor float64) {
	for j, squares := range c.Source.ColumnSquares() {
		if bound := factor * math.Sqrt(squares+Underflow) * math.Abs(c.ColumnScale(j)); bound < slack[j] {
			slack[j] = bound
		}
	}
}

// Underflow bounds what a sum of squares may lose to it.
const Underflow = 1e-300

// columnError returns the SumError of a column. In A⊗I only one row in K adds to it, while the
// chunks and the processes count in full.
func (s *Source) columnError(sumError float64) float64 {
	const chunksAndMargin = 64 + 32
	repetition, ok := matrix.RepetitionOf(s.Matrix)
	if !ok {
		return sumError
	}
	return sumError/float64(repetition.K) + (chunksAndMargin+float64(ranks(s.Split)))*Unit
}

func ranks(split *cluster.Split) int {
	if split == nil {
		return 1
	}
	return split.Group.Size()
}

// scaledRow returns factor·Row and its slack, for a factor that is off by at most doubt.
func (c *Core) scaledRow(slack []float64, factor, doubt float64, arena *Arena) []float64 {
	row := arena.Floats(c.Width)
	for j, value := range c.Row {
		row[j], slack[j] = factor*value, doubt*math.Abs(value)
		if c.Slack != nil {
			slack[j] += (math.Abs(factor) + doubt) * c.Slack[j]
		}
	}
	return row
}

// Reduce returns the map of the scalar yᵀm·x, over all processes.
func (m *Map) Reduce(y Vec, arena *Arena) *Map {
	slots := m.Pull(y, arena)
	m.Split.Sum(slots)
	return m.Collapse(slots, m.SumError(parallel.Chunks(m.N, m.Work(), len(slots))), nil, arena)
}

// AddGradient adds the one row of a scalar's map to gradient, and its error bound to slack.
func (m *Map) AddGradient(gradient, slack []float64) {
	rounding := float64(m.Overlap()+8) * Unit
	for _, block := range m.Blocks {
		scale, part := block.Rows.At(0), block.Part(slack)
		kernel.Axpy(scale, block.Row, block.Part(gradient))
		doubt := rounding*math.Abs(scale) + 16*Unit*math.Abs(block.Merged.At(0))
		for j, value := range block.Row {
			part[j] += doubt * math.Abs(value)
		}
		if block.Slack != nil {
			kernel.Axpy(math.Abs(scale), block.Slack, part)
		}
	}
}
