package linear

import (
	"math"
	"slices"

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
	return c.Source.ColumnMax[j] * math.Abs(c.ColumnScale(j))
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
	written.Reset(c.Width)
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

// Writer builds a sparse matrix row by row, from terms that may repeat a column.
type Writer struct {
	starts  []int
	columns []int32
	values  []float64
	sums    []float64
	seen    []bool
}

// Reset starts a matrix of the given width, in new memory.
func (w *Writer) Reset(width int) {
	*w = Writer{starts: []int{0}, sums: make([]float64, width), seen: make([]bool, width)}
}

// Add adds a term to the current row.
func (w *Writer) Add(column int, value float64) {
	if !w.seen[column] {
		w.seen[column], w.columns = true, append(w.columns, int32(column))
	}
	w.sums[column] += value
}

// EndRow starts the next row.
func (w *Writer) EndRow() {
	row := w.columns[len(w.values):]
	slices.Sort(row)
	for _, j := range row {
		w.values = append(w.values, w.sums[j])
		w.sums[j], w.seen[j] = 0, false
	}
	w.starts = append(w.starts, len(w.columns))
}

// Matrix returns the rows that have ended.
func (w *Writer) Matrix() *matrix.CSR {
	return matrix.NewCSR(len(w.starts)-1, len(w.sums), w.starts, w.columns, w.values)
}
