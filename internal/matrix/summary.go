package matrix

import (
	"math"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Summary implements Matrix.
func (a *Dense) Summary() *Summary { return a.summary.get(a, a.Cols, a.raiseToColumnMax) }

// Summary implements Matrix.
func (a *CSR) Summary() *Summary { return a.summary.get(a, a.longestRow, a.raiseToColumnMax) }

type lazySummary struct {
	once  sync.Once
	value Summary
}

func (s *lazySummary) get(m Matrix, longestRow int, raise func(largest []float64, lo, hi int)) *Summary {
	s.once.Do(func() {
		s.value = Summary{ColumnMax: columnMax(m, raise), LongestRow: longestRow, Finite: true}
		for _, largest := range s.value.ColumnMax {
			s.value.Finite = s.value.Finite && largest <= math.MaxFloat64
		}
	})
	return &s.value
}

// columnMax merges the chunks as they end, since a maximum does not depend on their order.
func columnMax(m Matrix, raise func(largest []float64, lo, hi int)) []float64 {
	rows, cols := m.Dims()
	largest := make([]float64, cols)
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
		kernel.RaiseToColumnMax(largest, kernel.Block{Rows: 1, Cols: cols, Data: partial.Floats}, 0)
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
