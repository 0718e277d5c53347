package parallel

import (
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Reduce cuts [0, rows) into Chunks(rows, work, len(dst)) ranges, calls do on each with a
// zeroed partial as long as dst, and adds the partials to dst in the order of their rows.
func Reduce(dst []float64, rows, work int, do func(partial []float64, lo, hi int)) {
	ReduceIn(Chunks(rows, work, len(dst)), dst, rows, do)
}

// ReduceIn is Reduce in a given number of chunks.
func ReduceIn(chunks int, dst []float64, rows int, do func(partial []float64, lo, hi int)) {
	width := len(dst)
	stride := scratch.WholeLines(width)
	memory.Borrow(8 * chunks * stride)
	partials := scratch.Get(chunks * stride)
	defer partials.Release()
	For(chunks, func(chunk int) {
		partial := partials.Floats[chunk*stride:][:width:width]
		clear(partial)
		lo, hi := span(rows, chunks, chunk)
		do(partial, lo, hi)
	})
	Rows(width, chunks*width, func(lo, hi int) {
		chunk := 0
		for ; chunk+4 <= chunks; chunk += 4 {
			addFour(dst[lo:hi], partials.Floats[chunk*stride+lo:], stride)
		}
		for ; chunk < chunks; chunk++ {
			add(dst[lo:hi], partials.Floats[chunk*stride+lo:])
		}
	})
}

func add(dst, src []float64) {
	src = src[:len(dst)]
	for i := range dst {
		dst[i] += src[i]
	}
}

// addFour rounds as four calls of add do, but passes over dst once.
func addFour(dst, src []float64, stride int) {
	n := len(dst)
	a, b, c, d := src[:n], src[stride:][:n], src[2*stride:][:n], src[3*stride:][:n]
	for i := range dst {
		dst[i] = dst[i] + a[i] + b[i] + c[i] + d[i]
	}
}
