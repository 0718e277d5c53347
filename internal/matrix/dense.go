package matrix

import (
	"iter"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// blockFloats lets a block and the next share the first-level cache.
	blockFloats  = 2560
	maxBlockRows = 128
	// Rows longer than longRow make long enough streams for the processor's own prefetcher,
	// helped by a lead of longRowLead floats.
	longRow, longRowLead = 512, 256
	// Eight rows longer than hugeRow would crowd the second-level cache.
	hugeRow = 4096
)

// Dense is a row-major matrix: entry (i, j) is Data[i·Stride+j].
type Dense struct {
	Rows, Cols, Stride int
	Data               []float64
	blockRows          int
	summary            lazySummary
}

// NewDense wraps data without copying it.
func NewDense(rows, cols, stride int, data []float64) *Dense {
	blockRows := max(8, min(maxBlockRows, blockFloats/max(cols, 1))&^7)
	if cols > hugeRow {
		blockRows = 4
	}
	return &Dense{Rows: rows, Cols: cols, Stride: stride, Data: data, blockRows: blockRows}
}

func zeros(rows, cols int) *Dense { return NewDense(rows, cols, cols, memory.Make[float64](rows*cols)) }

// Dims implements Matrix.
func (a *Dense) Dims() (rows, cols int) { return a.Rows, a.Cols }

// Stored implements Matrix.
func (a *Dense) Stored() int { return a.Rows * a.Cols }

// BlockRows implements Matrix.
func (a *Dense) BlockRows() int { return a.blockRows }

// leads returns how many floats ahead the first and the second reading of a block prefetch.
// With short rows each fetches half of the next block, so that memory is never idle.
func (a *Dense) leads() (first, second int) {
	if a.Cols > longRow {
		return longRowLead, 0
	}
	block := a.BlockRows() * a.Stride
	return block / 2, block
}

// Row implements Matrix.
func (a *Dense) Row(i int) (columns []int32, values []float64) { return nil, a.row(i) }

func (a *Dense) row(i int) []float64 { return a.block(i, i+1).Data[:a.Cols] }

func (a *Dense) block(lo, hi int) kernel.Block {
	data := a.Data[min(lo*a.Stride, len(a.Data)):]
	return kernel.Block{Rows: hi - lo, Cols: a.Cols, Stride: a.Stride, Data: data}
}

// MulVec implements Matrix.
func (a *Dense) MulVec(dst, x []float64, lo, hi int) {
	ahead, _ := a.leads()
	kernel.MulVec(dst, a.block(lo, hi), x, ahead)
}

// AddMulT implements Matrix.
func (a *Dense) AddMulT(dst, s []float64, lo, hi int) {
	step := a.BlockRows()
	_, ahead := a.leads()
	for i := lo; i < hi; i += step {
		end := min(i+step, hi)
		if part := s[i-lo : end-lo]; part[0] != 0 || !mostlyZero(part) {
			kernel.AddMulT(dst, a.block(i, end), part, ahead)
			continue
		}
		for start, stop := range weightedRuns(s[i-lo:end-lo], step) {
			kernel.AddMulT(dst, a.block(i+start, i+stop), s[i-lo+start:], 0)
		}
	}
}

// mostlyZero reports whether skipping the rows of weight 0 saves more than their streaming does.
func mostlyZero(w []float64) bool {
	count := 0
	for _, weight := range w {
		if weight != 0 {
			count++
		}
	}
	return 3*count <= len(w)
}

// AddGramVec implements Matrix.
func (a *Dense) AddGramVec(dst, v, w []float64, lo, hi int) {
	buffer := scratch.Get(a.BlockRows())
	defer buffer.Release()
	first, second := a.leads()
	for start, end := range weightedRuns(w[:hi-lo], a.BlockRows()) {
		s, rows := buffer.Floats[:end-start], a.block(lo+start, lo+end)
		kernel.MulVec(s, rows, v, first)
		for i := range s {
			s[i] *= w[start+i]
		}
		kernel.AddMulT(dst, rows, s, second)
	}
}

// AddGramDiagonal implements Matrix.
func (a *Dense) AddGramDiagonal(dst, w []float64, lo, hi int) {
	for start, end := range weightedRuns(w[:hi-lo], a.BlockRows()) {
		kernel.AddSquaresT(dst, a.block(lo+start, lo+end), w[start:], (end-start)*a.Stride)
	}
}

// AddGram implements Matrix, for weights that are not negative.
func (a *Dense) AddGram(dst, w []float64, columns []int, lo, hi int) {
	kernel.AddGram(dst, a.block(lo, hi), w, columns)
}

// weightedRuns yields the ranges of consecutive non-zero weights, cut to at most longest.
func weightedRuns(w []float64, longest int) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		for start := 0; start < len(w); {
			end, limit := start, min(start+longest, len(w))
			for end < limit && w[end] != 0 {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
			start = max(end, start+1)
		}
	}
}
