package parallel

import "math/bits"

const (
	// MostChunks bounds the chunks of a pass.
	MostChunks = 64
	// minChunkWork is the fewest multiply-adds that repay handing a chunk to another core.
	minChunkWork = 1 << 16
	// partialsBudget bounds the floats in all partials of a pass, unless there are just two,
	// each of at most maxSplitWidth floats.
	partialsBudget = 1 << 21
	maxSplitWidth  = 1 << 22
)

// Chunks returns how many row chunks a pass of work multiply-adds is cut into, when each
// chunk has a partial result of width floats. It is a power of two from 1 to 64, and does
// not depend on the thread count.
func Chunks(rows, work, width int) int {
	chunks := min(MostChunks, rows, work/minChunkWork, affordablePartials(work, max(width, 1)))
	return 1 << (bits.Len(uint(max(chunks, 1))) - 1)
}

// affordablePartials lets the first two partials, which gain most, cost an eighth of the
// work, the first four a sixteenth, and further ones a sixty-fourth.
func affordablePartials(work, width int) int {
	if width > maxSplitWidth {
		return 1
	}
	workPerFloat := work / width
	byTime := max(min(2, workPerFloat/8), min(4, workPerFloat/16), workPerFloat/64)
	return min(byTime, max(2, partialsBudget/width))
}

// Rows calls do, in parallel, on Chunks(rows, work, 0) ranges that partition [0, rows).
func Rows(rows, work int, do func(lo, hi int)) {
	chunks := Chunks(rows, work, 0)
	if chunks == 1 {
		do(0, rows)
		return
	}
	For(chunks, func(chunk int) { do(span(rows, chunks, chunk)) })
}

// span returns one of chunks nearly equal parts of [0, n).
func span(n, chunks, chunk int) (lo, hi int) {
	size, longer := n/chunks, n%chunks
	return chunk*size + min(chunk, longer), (chunk+1)*size + min(chunk+1, longer)
}
