package matrix

import (
	"math"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Summary implements Matrix.
func (a *Dense) Summary() *Summary {
	return a.summary.get(a.Cols, func() []float64 { return columnMax(a, a.raiseToColumnMax) })
}

// SummariseBy spares Summary its own pass, for a reader that goes through all rows anyway. The reader
// calls summarise, which reports whether the rows [lo, hi) are finite, once for each part and from any
// goroutine. Unless the parts cover all rows, Summary reads them itself.
func (a *Dense) SummariseBy(read func(summarise func(lo, hi int) (finite bool))) {
	largest, covered := memory.Make[float64](a.Cols), 0
	var merging sync.Mutex
	read(func(lo, hi int) bool {
		partial := make([]float64, a.Cols)
		a.raiseToColumnMax(partial, lo, hi)
		merging.Lock()
		defer merging.Unlock()
		raiseTo(largest, partial)
		covered += hi - lo
		return kernel.AllFinite(partial)
	})
	if covered == a.Rows {
		a.summary.get(a.Cols, func() []float64 { return largest })
	}
}

// Summary implements Matrix.
func (a *CSR) Summary() *Summary {
	largest := func() []float64 { return columnMax(a, a.raiseToColumnMax) }
	rows, cols := a.Dims()
	if a.Stored() >= cols {
		return a.summary.get(a.longestRow, largest)
	}
	// The maxima would take more memory than the matrix, so they wait until they are needed.
	return a.summary.cell.Get(func() *Summary {
		finite := true
		for i := range rows {
			_, values := a.Row(i)
			finite = finite && kernel.AllFinite(values)
		}
		return &Summary{ColumnMax: lazy.Value(largest), LongestRow: a.longestRow, Finite: finite}
	})
}

type lazySummary struct{ cell lazy.Cell[*Summary] }

func (s *lazySummary) get(longestRow int, columnMax func() []float64) *Summary {
	return s.cell.Get(func() *Summary {
		largest := columnMax()
		return &Summary{ColumnMax: known(largest), LongestRow: longestRow, Finite: kernel.AllFinite(largest)}
	})
}

func known(values []float64) func() []float64 { return func() []float64 { return values } }

func raiseTo(largest, others []float64) {
	kernel.RaiseToColumnMax(largest, kernel.Block{Rows: 1, Cols: len(largest), Data: others}, 0)
}

// columnMax merges the chunks as they end, since a maximum does not depend on their order.
func columnMax(m Matrix, raise func(largest []float64, lo, hi int)) []float64 {
	rows, cols := m.Dims()
	largest := memory.Make[float64](cols)
	var merging sync.Mutex
	chunks := parallel.Chunks(rows, m.Stored(), cols)
	if chunks == 1 {
		raise(largest, 0, rows)
		return largest
	}
	parallel.For(chunks, func(chunk int) {
		partial := scratch.Zeros(cols)
		defer partial.Release()
		raise(partial.Floats, rows*chunk/chunks, rows*(chunk+1)/chunks)
		merging.Lock()
		defer merging.Unlock()
		raiseTo(largest, partial.Floats)
	})
	return largest
}

func (a *Dense) raiseToColumnMax(largest []float64, lo, hi int) {
	step := a.BlockRows()
	for i := lo; i < hi; i += step {
		kernel.RaiseToColumnMax(largest, a.block(i, min(i+step, hi)), step*a.Stride)
	}
}

// raiseToColumnMax compares magnitudes as integers, which puts NaN above infinity.
func (a *CSR) raiseToColumnMax(largest []float64, lo, hi int) {
	start, end := a.rowStart[lo], a.rowStart[hi]
	if a.values == nil {
		for _, j := range a.columns[start:end] {
			largest[j] = 1
		}
		return
	}
	for p, j := range a.columns[start:end] {
		magnitude := math.Float64bits(math.Abs(a.values[start+p]))
		largest[j] = math.Float64frombits(max(math.Float64bits(largest[j]), magnitude))
	}
}
