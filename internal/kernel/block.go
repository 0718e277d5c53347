package kernel

import "math"

// Block is a view of a row-major matrix: entry (i, j) is Data[i·Stride+j].
type Block struct {
	Rows, Cols, Stride int
	Data               []float64
}

func square(data []float64, n int) Block { return Block{n, n, n, data} }

func (a Block) row(i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

// part returns the rows×cols block whose first entry is (i, j).
func (a Block) part(i, j, rows, cols int) Block {
	return Block{rows, cols, a.Stride, a.Data[min(i*a.Stride+j, len(a.Data)):]}
}

// checked returns the data, or panics if the block does not fit in it.
func (a Block) checked() []float64 {
	if a.Rows < 0 || a.Cols < 0 || a.Stride < 0 || a.Rows > 0 && a.Cols > 0 && (a.Rows-1)*a.Stride+a.Cols > len(a.Data) {
		panic("kernel: block exceeds its data")
	}
	return a.Data
}

// MulVec sets dst = A·x. A row's result does not depend on its place in the block.
// Meanwhile it prefetches what lies ahead floats after each entry, in bounds or not.
func MulVec(dst []float64, a Block, x []float64, ahead int) {
	active.mulVec(first(dst, a.Rows), a.checked(), a.Stride, first(x, a.Cols), ahead)
}

// AddMulT adds Aᵀ·s to dst, and prefetches as MulVec does.
func AddMulT(dst []float64, a Block, s []float64, ahead int) {
	active.addMulT(first(dst, a.Cols), a.checked(), a.Rows, a.Stride, first(s, a.Rows), ahead)
}

// AddSquaresT adds Σᵢ wᵢaᵢⱼ² to each dst[j], and prefetches as MulVec does.
func AddSquaresT(dst []float64, a Block, w []float64, ahead int) {
	active.addSquaresT(first(dst, a.Cols), a.checked(), a.Rows, a.Stride, first(w, a.Rows), ahead)
}

// RaiseToColumnMax raises each dst[j] ≥ 0 to maxᵢ|aᵢⱼ|, where NaN is the largest of all, and
// prefetches as MulVec does.
func RaiseToColumnMax(dst []float64, a Block, ahead int) {
	active.raiseToColumnMax(first(dst, a.Cols), a.checked(), a.Rows, a.Stride, nil, ahead)
}

// addOuter adds s·uᵀ to A.
func addOuter(a Block, s, u []float64) {
	active.addOuter(first(u, a.Cols), a.checked(), a.Rows, a.Stride, first(s, a.Rows), 0)
}

func mulVecGo(dst, a []float64, stride int, x []float64, _ int) {
	for i := range dst {
		dst[i] = dotGo(x, a[min(i*stride, len(a)):])
	}
}

func addMulTGo(dst, a []float64, rows, stride int, s []float64, _ int) {
	for i := 0; i < rows && len(dst) > 0; i++ {
		axpyGo(s[i], a[i*stride:][:len(dst)], dst)
	}
}

func addSquaresTGo(dst, a []float64, rows, stride int, w []float64, _ int) {
	for i := range rows {
		for j := range dst {
			dst[j] += w[i] * a[i*stride+j] * a[i*stride+j]
		}
	}
}

func addOuterGo(u, a []float64, rows, stride int, s []float64, _ int) {
	for i := 0; i < rows && len(u) > 0; i++ {
		axpyGo(s[i], u, a[i*stride:])
	}
}

func raiseToColumnMaxGo(dst, a []float64, rows, stride int, _ []float64, _ int) {
	for i := range rows {
		for j := range dst {
			magnitude := math.Float64bits(math.Abs(a[i*stride+j]))
			dst[j] = math.Float64frombits(max(math.Float64bits(dst[j]), magnitude))
		}
	}
}
