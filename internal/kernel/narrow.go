package kernel

// These kernels multiply by a narrow matrix, such as one with a column for each class. They keep
// its rows in registers, and pack nothing.

const (
	// narrowVectors is the most vectors of a row that one call of a routine takes.
	narrowVectors = 3
	// narrowDepth is how many rows of A a transposed product reads side by side.
	narrowDepth = 64
	lineFloats  = 8
)

func checkNarrow(c, b Block, rows, depth int) {
	if c.Rows != rows || b.Rows != depth || c.Cols != b.Cols || c.Stride != b.Stride {
		panic("kernel: shapes of a product do not match")
	}
}

// AddMulNarrow adds A·B to C, which has B's stride. A row's result does not depend on its place.
func AddMulNarrow(c, a, b Block) {
	checkNarrow(c, b, a.Rows, a.Cols)
	addNarrow(c, b, a.checked(), a.Stride, 1, lineFloats*a.Stride, lineFloats)
}

// AddMulTNarrow adds Aᵀ·B to C, which has B's stride.
func AddMulTNarrow(c, a, b Block) {
	checkNarrow(c, b, a.Cols, a.Rows)
	for lo := 0; lo < a.Rows; lo += narrowDepth {
		depth := min(narrowDepth, a.Rows-lo)
		addNarrow(c, b.part(lo, 0, depth, b.Cols), a.part(lo, 0, depth, a.Cols).checked(), 1, a.Stride, min(depth*a.Stride, 4*lineFloats), a.Stride)
	}
}

func addNarrow(c, b Block, a []float64, rowStep, depthStep, ahead, aheadStep int) {
	if c.Rows == 0 || b.Rows == 0 {
		return
	}
	for j, band := 0, narrowVectors*active.lanes; j < c.Cols; j += band {
		active.narrow(c.checked()[j:], b.checked()[j:], min(band, c.Cols-j), c.Stride, a, c.Rows, rowStep, b.Rows, depthStep, ahead, aheadStep)
	}
}

// GatherRows adds Σ values[p]·(row indices[p] of W) to z. It does not check the indices.
func GatherRows(z []float64, w Block, indices []int32, values []float64) {
	active.gatherRows.inBands(z, w, indices, values)
}

// ScatterRows adds values[p]·z to each row indices[p] of W. It does not check the indices.
func ScatterRows(z []float64, w Block, indices []int32, values []float64) {
	active.scatterRows.inBands(z, w, indices, values)
}

// indexedRows combines z with some rows of w. The assembly also prefetches the row at
// indices[p+lookahead], which must lie within the capacity.
type indexedRows func(z, w []float64, stride int, indices []int32, values []float64, lookahead int)

func (routine indexedRows) inBands(z []float64, w Block, indices []int32, values []float64) {
	// About this many rows are on their way from memory at once.
	lookahead := min(16, cap(indices)-len(indices))
	for j, band := 0, narrowVectors*active.lanes; j < w.Cols && len(indices) > 0; j += band {
		routine(first(z, w.Cols)[j:min(j+band, w.Cols)], w.checked()[j:], w.Stride, indices, first(values, len(indices)), lookahead)
	}
}

// narrowGo adds Σₚ a[i·rowStep + p·depthStep]·(row p of b) to each row i of c. The assembly also
// prefetches a[i·rowStep + ahead + p·aheadStep] for some i, in bounds or not.
func narrowGo(c, b []float64, cols, stride int, a []float64, rows, rowStep, depth, depthStep, _, _ int) {
	for i := range rows {
		var sums [narrowVectors * goLanes]float64
		for p := range depth {
			addMultiple(sums[:cols], a[i*rowStep+p*depthStep], b[p*stride:])
		}
		addMultiple(c[i*stride:][:cols], 1, sums[:])
	}
}

func gatherRowsGo(z, w []float64, stride int, indices []int32, values []float64, _ int) {
	for p, i := range indices {
		addMultiple(z, values[p], w[int(i)*stride:])
	}
}

func scatterRowsGo(z, w []float64, stride int, indices []int32, values []float64, _ int) {
	for p, i := range indices {
		addMultiple(w[int(i)*stride:][:len(z)], values[p], z)
	}
}

// addMultiple is inlined, which matters for such short rows.
func addMultiple(dst []float64, alpha float64, src []float64) {
	for j, v := range src[:len(dst)] {
		dst[j] += alpha * v
	}
}
