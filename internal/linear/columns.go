package linear

import (
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// A columnCache may copy a quarter of the data, or else leastCachedEntries. Inner products are
// kept for mostMultiplied columns.
const leastCachedEntries, mostMultiplied = 1 << 23, 2048

// columnCache holds copies of the columns of dense data that have been asked for, and inner products
// of them, since working sets change little from step to step and along a path. No entry depends
// on the order in which they came.
type columnCache struct {
	sync.Mutex
	// filling stays set if a request was stopped midway. The entries then cannot be trusted.
	filling bool
	// copies is by column, and copied counts those that are there.
	copies [][]float64
	copied int
	// room is where the next copies go.
	room []float64
	// Column j has the slot slots[j] − 1, if any, and products[s] holds those of slot s with slots 0 to s.
	slots      []int32
	multiplied []int
	products   [][]float64
}

// withColumns lends copies of some columns. It reports whether the data is dense, and the columns
// few enough to keep.
func (s *Source) withColumns(columns []int, use func(copies [][]float64)) bool {
	a, dense := s.Matrix.(*matrix.Dense)
	if !dense || a.Rows == 0 {
		return false
	}
	most, c := max(leastCachedEntries, a.Stored()/4)/a.Rows, &s.columns
	if len(columns) > min(most, a.Cols/2) {
		return false
	}
	c.Lock()
	defer c.Unlock()
	if c.filling {
		c.copies = nil
	}
	c.filling = true
	missing := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return c.copies != nil && c.copies[j] != nil })
	if c.copies == nil || c.copied+len(missing) > most {
		c.copies, c.copied, missing = make([][]float64, a.Cols), 0, columns
		c.forgetProducts()
	}
	c.copy(a, missing)
	copies := make([][]float64, len(columns))
	for p, j := range columns {
		copies[p] = c.copies[j]
	}
	use(copies)
	c.filling = false
	return true
}

func (c *columnCache) forgetProducts() {
	c.slots, c.multiplied, c.products = make([]int32, len(c.copies)), nil, nil
}

func (c *columnCache) copy(a *matrix.Dense, columns []int) {
	const gatherCost = 32
	n := a.Rows
	if len(columns) == 0 {
		return
	}
	if len(c.room) < n*len(columns) {
		c.room = Make(n * max(len(columns), c.copied/2))
	}
	for _, j := range columns {
		c.copies[j], c.room = c.room[:n], c.room[n:]
	}
	c.copied += len(columns)
	parallel.Rows(n, gatherCost*n*len(columns), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := a.Data[i*a.Stride:]
			for _, j := range columns {
				c.copies[j][i] = row[j]
			}
		}
	})
}

// WithColumnGram passes this process's part of AᵀA on some columns to use, each row up to the
// diagonal, from any goroutine. It reports whether the data is dense, and the columns few enough to keep.
func (s *Source) WithColumnGram(columns []int, use func(p int, row []float64)) bool {
	return len(columns) <= mostMultiplied && s.withColumns(columns, func([][]float64) {
		c, k := &s.columns, len(columns)
		c.multiply(columns)
		slots := make([]int32, k)
		for p, j := range columns {
			slots[p] = c.slots[j] - 1
		}
		parallel.Rows(k, 2*k*k, func(lo, hi int) {
			row := Borrow(hi)
			defer row.Release()
			for p := lo; p < hi; p++ {
				for q, slot := range slots[:p+1] {
					row.Floats[q] = c.products[max(slot, slots[p])][min(slot, slots[p])]
				}
				use(p, row.Floats[:p+1])
			}
		})
	})
}

// multiply gives slots to the columns that have none.
func (c *columnCache) multiply(columns []int) {
	// A tile of columns stays in the second-level cache while the new ones pass it.
	const tileFloats = 1 << 15
	missing := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return c.slots[j] > 0 })
	if len(missing) == 0 {
		return
	}
	if len(c.multiplied)+len(missing) > mostMultiplied {
		c.forgetProducts()
		missing = columns
	}
	first := len(c.multiplied)
	for _, j := range missing {
		c.multiplied = append(c.multiplied, j)
		c.slots[j], c.products = int32(len(c.multiplied)), append(c.products, make([]float64, len(c.multiplied)))
	}
	count, tile := len(c.multiplied), max(4, tileFloats/len(c.copies[missing[0]]))
	parallel.For((count+tile-1)/tile, func(task int) {
		for slot := max(first, task*tile); slot < count; slot++ {
			for other := task * tile; other < min((task+1)*tile, slot+1); other++ {
				c.products[slot][other] = kernel.Dot(c.copies[c.multiplied[other]], c.copies[c.multiplied[slot]])
			}
		}
	})
}

// overRows returns a function that sums a kernel over all rows with weights of 1, once.
func (s *Source) overRows(do func(partial, w []float64, lo, hi int)) func() []float64 {
	return lazy.Value(func() []float64 {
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
