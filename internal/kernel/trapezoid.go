package kernel

import "github.com/local-curvature/lcdc/internal/parallel"

// sharedTrapezoid is the fewest multiply-adds that repay waking another core.
const sharedTrapezoid = 1 << 21

// SubtractGramRows subtracts the first rows of AᵀWA from C, on and above the diagonal, for
// weights of any sign. It may overwrite what is below. Large products use all cores.
func SubtractGramRows(c, a Block, w []float64) {
	if c.Cols != a.Cols || c.Rows > c.Cols {
		panic("kernel: shapes of a product do not match")
	}
	a.checked()
	w = first(w, a.Rows)
	if c.Rows*c.Cols*a.Rows < sharedTrapezoid {
		subtractGramColumns(c, a, w, 0, c.Cols)
		return
	}
	weights := w // Only this copy escapes, so small products allocate nothing.
	parallel.For(ceilDiv(c.Cols, bandRows), func(task int) {
		subtractGramColumns(c, a, weights, task*bandRows, min(bandRows, c.Cols-task*bandRows))
	})
}

// subtractGramColumns does the share of cols columns, from column from on.
func subtractGramColumns(c, a Block, w []float64, from, cols int) {
	rows, depth, lanes := min(c.Rows, from+cols), min(panelDepth, a.Rows), active.lanes
	u := update{c: c.part(0, from, rows, cols), alpha: -1, left: newPanel(depth, rows), right: newPanel(depth, cols)}
	batch := rowBatches.Get().(*rowBatch)
	for lo := 0; lo < a.Rows; lo += panelDepth {
		batch.count, u.left.depth, u.right.depth = copy(batch.scales[:], w[lo:]), 0, 0
		for k := range batch.count {
			batch.starts[k] = (lo + k) * a.Stride
		}
		batch.pack(&u.left, a.Data)
		for k := range batch.count {
			batch.scales[k] = 1
		}
		batch.pack(&u.right, a.Data[from:])
		for j := 0; j < cols; j += tileStrips * lanes {
			width := min(tileStrips*lanes, cols-j)
			for i := 0; i < min(rows, from+j+width); i += lanes {
				u.applyTile(i, j, min(lanes, rows-i), width, 0)
			}
		}
	}
	rowBatches.Put(batch)
	u.left.release()
	u.right.release()
}
