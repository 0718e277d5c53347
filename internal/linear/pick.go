package linear

import "github.com/local-curvature/lcdc/internal/matrix"

// Runs lists the entries of the given runs, each of the given length.
func Runs(runs []int, length int) []int {
	entries := make([]int, 0, len(runs)*length)
	for _, run := range runs {
		for i := range length {
			entries = append(entries, run*length+i)
		}
	}
	return entries
}

// PickRuns returns the core of some runs of rows. It reads and copies only those.
func (c *Core) PickRuns(runs []int, length int) *Core {
	if c.Row != nil {
		return c
	}
	picked := *c
	picked.Source = NewSource(c.copyRuns(runs, length), "", nil)
	return &picked
}

func (c *Core) copyRuns(runs []int, length int) matrix.Matrix {
	rows := Runs(runs, length)
	if c.Source.isStored() {
		return matrix.CopyRows(c.Source.Matrix, rows)
	}
	if c.Source != nil {
		if r, ok := matrix.RepetitionOf(c.Source.Matrix); ok && r.K == length && matrix.IsStored(r.A) {
			return r.CopyRows(runs)
		}
	}
	unscaled := Map{Blocks: []Block{{Rows: One, Core: &Core{Width: c.Width, Source: c.Source}}}}
	copied := matrix.NewBuilder(len(rows), c.Width)
	for _, i := range rows {
		unscaled.EachEntry(i, copied.Add)
		copied.EndRow()
	}
	return copied.CSR()
}
