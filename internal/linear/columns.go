package linear

import (
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Limits on the columns that a columnCache copies, and on their entries.
const mostCachedColumns, mostCachedEntries = 2048, 1 << 23

// columnCache holds the inner products of the columns of dense data that have been asked for, since
// working sets change little from step to step and along a path. No entry depends on the order
// in which they came.
type columnCache struct {
	sync.Mutex
	slots map[int]int
	// copies holds the columns one after another, and products[s] those of slot s with slots 0 to s.
	copies   []float64
	products [][]float64
}

// WithColumnGram passes this process's part of AᵀA on some columns to use, each row up to the
// diagonal. It reports whether the data is dense, and the columns few enough to keep.
func (s *Source) WithColumnGram(columns []int, use func(p int, row []float64)) bool {
	a, dense := s.Matrix.(*matrix.Dense)
	if !dense || a.Rows == 0 {
		return false
	}
	most, c := min(mostCachedColumns, mostCachedEntries/a.Rows), &s.columns
	if len(columns) > most {
		return false
	}
	c.Lock()
	defer c.Unlock()
	missing := c.missing(columns)
	if c.slots == nil || len(c.slots)+len(missing) > most {
		c.slots, c.copies, c.products, missing = map[int]int{}, c.copies[:0], nil, columns
	}
	c.add(a, missing)
	row, slots := make([]float64, len(columns)), make([]int, len(columns))
	for p, j := range columns {
		slots[p] = c.slots[j]
		for q, slot := range slots[:p+1] {
			row[q] = c.products[max(slot, slots[p])][min(slot, slots[p])]
		}
		use(p, row[:p+1])
	}
	return true
}

func (c *columnCache) missing(columns []int) (missing []int) {
	for _, j := range columns {
		if _, known := c.slots[j]; !known {
			missing = append(missing, j)
		}
	}
	return missing
}

func (c *columnCache) add(a *matrix.Dense, columns []int) {
	// A tile of columns stays in the second-level cache while the new ones pass it.
	const tileFloats, gatherCost = 1 << 15, 32
	n, first, count := a.Rows, len(c.products), len(c.products)+len(columns)
	if len(columns) == 0 {
		return
	}
	if count*n > cap(c.copies) {
		c.copies = append(make([]float64, 0, min(2*count*n, mostCachedEntries)), c.copies...)
	}
	c.copies = c.copies[:count*n]
	for p, j := range columns {
		c.slots[j], c.products = first+p, append(c.products, make([]float64, first+p+1))
	}
	parallel.Rows(n, gatherCost*n*len(columns), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := a.Data[i*a.Stride:]
			for p, j := range columns {
				c.copies[(first+p)*n+i] = row[j]
			}
		}
	})
	tile := max(4, tileFloats/n)
	parallel.For((count+tile-1)/tile, func(task int) {
		lo := task * tile
		for slot := max(first, lo); slot < count; slot++ {
			earlier := kernel.Block{Rows: min(tile, slot+1-lo), Cols: n, Stride: n, Data: c.copies[lo*n:]}
			kernel.MulVec(c.products[slot][lo:], earlier, c.copies[slot*n:], 0)
		}
	})
}

// overRows returns a function that sums a kernel over all rows with weights of 1, once.
func (s *Source) overRows(do func(partial, w []float64, lo, hi int)) func() []float64 {
	return sync.OnceValue(func() []float64 {
		sums := make([]float64, s.Width())
		parallel.Reduce(sums, s.Extent().N, s.Stored(), func(partial []float64, lo, hi int) {
			ones := Borrow(hi - lo)
			defer ones.Release()
			do(partial, One.Expand(ones.Floats, 0), lo, hi)
		})
		return sums
	})
}

// ColumnSums returns this process's part of Aᵀ1, computed once.
func (s *Source) ColumnSums() []float64 { return s.columnSums() }

// ColumnSquares returns this process's part of the diagonal of AᵀA, computed once.
func (s *Source) ColumnSquares() []float64 { return s.columnSquares() }
