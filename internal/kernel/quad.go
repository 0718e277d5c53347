package kernel

// These kernels serve the small dense blocks of a sparse factor. Rows are padded to whole quads of four
// floats, so that nothing needs a mask. A trapezoid holds its rows from the diagonal on; the kernels
// may overwrite the rest of a diagonal's quad, and let nothing from there into their results.

const (
	quad = 4
	// quadDepth is the most rows of A in one call of subtractQuads.
	quadDepth = 64
)

// WholeQuads rounds a number of floats up to whole quads.
func WholeQuads(n int) int { return (n + quad - 1) &^ (quad - 1) }

// SubtractGramQuads is SubtractGramRows without the packing, on one core. It rounds the columns of
// both matrices up to whole quads, so it writes and reads that far.
func SubtractGramQuads(c, a Block, w []float64) {
	cols := WholeQuads(c.Cols)
	into := first(c.Data, (c.Rows-1)*c.Stride+cols)
	from := first(a.Data, (a.Rows-1)*a.Stride+cols)
	for lo := 0; lo < a.Rows; lo += quadDepth {
		active.subtractQuads(into, c.Stride, c.Rows, cols, from[lo*a.Stride:], a.Stride, w[lo:min(lo+quadDepth, a.Rows)])
	}
}

// EliminateInQuad takes one step of LDLᵀ on the first row of a trapezoid, whose pivot is its entry at.
// It multiplies that row by the pivot's reciprocal, and updates the others. They all have their
// diagonals in the first quad, and a.Cols is in whole quads.
func EliminateInQuad(a Block, at int, reciprocal float64) {
	active.eliminateInQuad(first(a.Data, (a.Rows-1)*a.Stride+a.Cols), a.Stride, a.Rows, a.Cols, at, reciprocal)
}

// ForwardQuads sets t ← U⁻ᵀt. The first rows of U are a trapezoid whose stride is len(t), in whole quads,
// and whose diagonal counts as 1. The other rows are those of the identity.
func ForwardQuads(t, u []float64, rows int) { active.forwardQuads(t, first(u, rows*len(t)), rows) }

// BackwardQuads sets t ← U⁻¹t, for U as in ForwardQuads.
func BackwardQuads(t, u []float64, rows int) { active.backwardQuads(t, first(u, rows*len(t)), rows) }

// ExtendAdd adds entry (i, j) of the trapezoid a to dst[origin + places[i]·stride + places[j]]. The places
// ascend, and a has a column for each.
func ExtendAdd(dst []float64, origin, stride int, a Block, places []int32) {
	_ = dst[origin+int(places[0])*(stride+1)]
	_ = dst[origin+int(places[a.Rows-1])*stride+int(places[len(places)-1])]
	active.extendAdd(dst, origin, stride, first(a.Data, (a.Rows-1)*a.Stride+len(places)), a.Stride, a.Rows, places)
}

func subtractQuadsGo(c []float64, stride, rows, cols int, a []float64, aStride int, w []float64) {
	for i := range rows {
		row := c[i*stride:][i:cols]
		for k, weight := range w {
			addMultiple(row, -weight*a[k*aStride+i], a[k*aStride+i:])
		}
	}
}

func eliminateInQuadGo(a []float64, stride, rows, cols, at int, reciprocal float64) {
	var unscaled [quad]float64
	copy(unscaled[:], a[at:quad])
	scaleGo(a[:cols], reciprocal, a)
	for i := 1; i < rows; i++ {
		addMultiple(a[i*stride:][:cols], -unscaled[i], a)
	}
}

func forwardQuadsGo(t, u []float64, rows int) {
	for i := range rows {
		addMultiple(t[i+1:], -t[i], u[i*len(t)+i+1:])
	}
}

func backwardQuadsGo(t, u []float64, rows int) {
	for i := rows - 1; i >= 0; i-- {
		t[i] -= dotGo(t[i+1:], u[i*len(t)+i+1:])
	}
}

func extendAddGo(dst []float64, origin, stride int, a []float64, aStride, rows int, places []int32) {
	for i := range rows {
		start, row := origin+int(places[i])*stride, a[i*aStride:][:len(places)]
		for j := i; j < len(places); j++ {
			dst[start+int(places[j])] += row[j]
		}
	}
}
