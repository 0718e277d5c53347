package kernel

import "github.com/local-curvature/lcdc/internal/parallel"

// sharedProduct is the fewest multiply-adds of a product that repay waking another core.
const sharedProduct = 1 << 19

// AddProductT adds alpha·AᵀB to C. Large products use all cores.
func AddProductT(c Block, alpha float64, a, b Block) {
	if c.Rows != a.Cols || a.Rows != b.Rows || b.Cols != c.Cols {
		panic("kernel: shapes of a product do not match")
	}
	if c.Rows*c.Cols*a.Rows < sharedProduct {
		addProductT(c, alpha, a, b)
		return
	}
	down, across := 2*ceilDiv(c.Rows, 2*bandRows), ceilDiv(c.Cols, productCols)
	height, width := wholeTiles(ceilDiv(c.Rows, down)), wholeTiles(ceilDiv(c.Cols, across))
	parallel.For(down*across, func(task int) {
		i, j := task/across*height, task%across*width
		if rows, cols := min(height, c.Rows-i), min(width, c.Cols-j); rows > 0 && cols > 0 {
			addProductT(c.part(i, j, rows, cols), alpha, a.part(0, i, a.Rows, rows), b.part(0, j, b.Rows, cols))
		}
	})
}

func wholeTiles(n int) int { return ceilDiv(n, active.lanes) * active.lanes }

func addProductT(c Block, alpha float64, a, b Block) {
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	depth := min(panelDepth, a.Rows)
	u := update{c: c, alpha: alpha, left: newPanel(depth, c.Rows), right: newPanel(depth, c.Cols)}
	batch := rowBatches.Get().(*rowBatch)
	for lo := 0; lo < a.Rows; lo += panelDepth {
		batch.count = min(panelDepth, a.Rows-lo)
		batch.packRange(&u.left, a, lo)
		batch.packRange(&u.right, b, lo)
		u.apply()
	}
	rowBatches.Put(batch)
	u.left.release()
	u.right.release()
}

// packRange makes a panel of the batch's count of rows of a, from row lo on.
func (b *rowBatch) packRange(p *panel, a Block, lo int) {
	for k := range b.count {
		b.starts[k], b.scales[k] = (lo+k)*a.Stride, 1
	}
	p.depth = 0
	b.pack(p, a.checked())
}
