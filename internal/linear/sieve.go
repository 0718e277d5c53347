package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Where an L1 penalty keeps most variables at 0, a pass over wide dense data need not read it. A·x
// takes copies of a few columns, and so does Aᵀz where a coarse copy of A leaves a doubt.

// coarseCopy returns nil unless the source is dense, wide and larger than a cache, and the copy fits.
func (s *Source) coarseCopy() *kernel.Coarse {
	const leastEntries = 1 << 20
	a, dense := s.Matrix.(*matrix.Dense)
	if !dense || s.Split != nil || s.Width() <= NarrowWidth || s.Entries < leastEntries || !memory.HasRoom(4*float64(s.Entries)) {
		return nil
	}
	return kernel.NewCoarse(kernel.Block{Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data}, s.ColumnMax())
}

// ApplyFew returns the rows of block·x + offset from the columns whose x is not 0. It returns nil
// unless these are few, and AddSieved takes the block.
func (b Block) ApplyFew(x []float64, offset Vec, arena *Arena) []float64 {
	if b.Source == nil || b.Columns != nil || b.Slack != nil || !b.Merged.IsZero() || b.Source.coarse() == nil {
		return nil
	}
	var columns []int
	x = b.Part(x)
	for j, value := range x {
		if value != 0 {
			columns = append(columns, j)
		}
	}
	t := arena.Zeros(b.Source.Extent().N)
	if !b.Source.withColumns(columns, func(copies [][]float64) {
		parallel.Reduce(t, len(columns), len(columns)*len(t), func(partial []float64, lo, hi int) {
			for p := lo; p < hi; p++ {
				kernel.Axpy(x[columns[p]], copies[p], partial)
			}
		})
	}) {
		return nil
	}
	for i := range t {
		t[i] = b.Rows.At(i)*t[i] + offset.At(i)
	}
	return t
}

// AddSieved adds blockᵀy to gradient, and bounds on its errors to errors. An entry is only as good
// as 16 bits if suffices says so of it, given the variable with its sum and error.
func (b Block) AddSieved(gradient, errors []float64, y Vec, arena *Arena, suffices func(j int, sum, off float64) bool) {
	s := b.Source
	z, pulled := b.Rows.Times(y, arena).Expand(arena.Floats(s.Extent().N), 0), arena.Floats(b.Width)
	mass, rounding, largest, coarse := kernel.AbsSum(z), 2*s.Extent().SumError(1), s.ColumnMax(), s.coarse()
	gradient, errors = b.Part(gradient), b.Part(errors)
	coarse.MulT(pulled, z)
	var doubtful []int
	for j, estimate := range pulled {
		errors[j] += rounding*mass*largest[j] + 2*Unit*math.Abs(gradient[j])
		if sum, off := gradient[j]+estimate, errors[j]+mass*coarse.EntryError(j); suffices(b.Offset+j, sum, off) {
			gradient[j], errors[j] = sum, off
		} else {
			doubtful = append(doubtful, j)
		}
	}
	if !s.withColumns(doubtful, func(copies [][]float64) {
		parallel.Rows(len(doubtful), len(doubtful)*len(z), func(lo, hi int) {
			for p := lo; p < hi; p++ {
				pulled[doubtful[p]] = kernel.Dot(copies[p], z)
			}
		})
	}) {
		pulled = s.Whole().Pull(Of(z), arena)
	}
	for _, j := range doubtful {
		gradient[j] += pulled[j]
	}
}
