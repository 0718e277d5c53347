package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// Aggregate returns the map whose row g is Σ yᵢ·(row i of m) over group g, with bounds on its
// rounding errors.
func (m *Map) Aggregate(groups *Groups, y Vec, arena *Arena) *Map {
	if groups.Extent == Single {
		return m.Reduce(y, arena)
	}
	starts, order := groups.Members()
	longest := 0
	for g := range groups.N {
		longest = max(longest, starts[g+1]-starts[g])
	}
	rounding := (groups.Across().SumOf(float64(longest)) + 16) * Unit
	sum := &Map{Extent: groups.Extent}
	for _, block := range m.Blocks {
		z, mass := block.Rows.Times(y, arena).Expand(arena.Floats(m.N), 0), arena.Floats(m.N)
		for i := range mass {
			mass[i] = math.Abs(z[i]) + math.Abs(y.At(i)*block.Merged.At(i))
		}
		masses := Of(groups.Sum(mass, arena))
		if block.Row != nil {
			sum.Blocks = append(sum.Blocks, Block{Rows: Of(groups.Sum(z, arena)), Core: block.Core, Merged: masses})
			continue
		}
		core := &Core{Offset: block.Offset, Width: block.Width, Slack: arena.Floats(block.Width)}
		core.Source = NewSource(block.sumRows(groups, starts, order, z), "", groups.Split)
		heaviest := masses.Magnitude(groups.Split)
		for j := range core.Slack {
			core.Slack[j] = heaviest * (rounding*block.columnMax(j) + block.slackAt(j))
		}
		sum.Blocks = append(sum.Blocks, Block{Rows: One, Core: core})
	}
	return sum
}

func (c *Core) columnMax(j int) float64 {
	if c.Source == nil {
		return 1
	}
	return c.Source.ColumnMax()[j] * math.Abs(c.ColumnScale(j))
}

func (c *Core) slackAt(j int) float64 {
	if c.Slack == nil {
		return 0
	}
	return c.Slack[j]
}

// sumRows writes out Σ zᵢ·(row i of the core) for each group.
func (c *Core) sumRows(groups *Groups, starts []int, order []int32, z []float64) matrix.Matrix {
	var written Writer
	written.Reset(c.Width, groups.N, len(order))
	for g := range groups.N {
		for _, i := range order[starts[g]:starts[g+1]] {
			c.eachSlot(int(i), func(j int, value float64) { written.Add(j, z[i]*value) })
		}
		written.EndRow()
	}
	if groups.Across() == nil {
		return written.Matrix()
	}
	dense := matrix.ToDense(written.Matrix())
	groups.Across().Sum(dense.Data)
	return dense
}
