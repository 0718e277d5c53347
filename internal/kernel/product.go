package kernel

import "github.com/local-curvature/lcdc/internal/parallel"

// productCols is the width of the part of a product that one task computes.
const productCols = 384

// AddProduct adds A·diag(w)·B to C, on all cores. A nil w means all ones.
func AddProduct(c, a Block, w []float64, b Block) {
	if c.Rows != a.Rows || a.Cols != b.Rows || b.Cols != c.Cols {
		panic("kernel: shapes of a product do not match")
	}
	across := ceilDiv(c.Cols, productCols)
	parallel.For(across*ceilDiv(c.Rows, bandRows), func(task int) {
		i, j := task/across*bandRows, task%across*productCols
		rows, cols := min(bandRows, c.Rows-i), min(productCols, c.Cols-j)
		addProduct(c.part(i, j, rows, cols), a.part(i, 0, rows, a.Cols), w, b.part(0, j, b.Rows, cols))
	})
}

func addProduct(c, a Block, w []float64, b Block) {
	u := update{c: c, alpha: 1, left: newPanel(panelDepth, c.Rows), right: newPanel(panelDepth, c.Cols)}
	batch := rowBatches.Get().(*rowBatch)
	defer u.left.release()
	defer u.right.release()
	defer rowBatches.Put(batch)
	for lo := 0; lo < b.Rows; lo += panelDepth {
		batch.count = min(panelDepth, b.Rows-lo)
		for k := range batch.count {
			batch.starts[k], batch.scales[k] = (lo+k)*b.Stride, 1
		}
		if w != nil {
			copy(batch.scales[:], w[lo:lo+batch.count])
		}
		u.left.setTransposed(a.part(0, lo, a.Rows, batch.count))
		u.right.depth = 0
		batch.pack(&u.right, b.checked())
		u.apply()
	}
}
