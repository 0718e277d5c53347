package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
)

// The rows of a running sum hold n²/2 entries, so what reads every row carries a sum along instead.

// RunningSum returns the matrix if it is one, and otherwise nil. The source may be nil.
func (s *Source) RunningSum() *matrix.RunningSum {
	if s == nil {
		return nil
	}
	running, _ := s.Matrix.(*matrix.RunningSum)
	return running
}

// AddSum adds another sum.
func (w *Wide) AddSum(other Wide) {
	w.Add(other.high)
	w.low += other.low
}

// FoldRows folds the entries of each row of a core that is a running sum. The zero T must stand for no entries.
func FoldRows[T any](c *Core, add func(into *T, column int, entry float64), merge func(into, earlier *T)) []T {
	m := c.Source.RunningSum()
	steps := memory.Make[T](m.Steps)
	for j := range c.Width {
		if step, factor := m.Column(j); step != matrix.Nowhere {
			add(&steps[step], j, factor*c.ColumnScale(j))
		}
	}
	for t := m.Stride; t < m.Steps; t++ {
		merge(&steps[t], &steps[t-m.Stride])
	}
	if m.Rows == nil {
		return steps
	}
	rows := memory.Make[T](m.Rows.Len())
	m.Rows.Each(func(i, step int) { rows[i] = steps[step] })
	return rows
}

// runningRows returns preciseRow for every row of a running sum.
func (c *Core) runningRows(x []float64) []rowSum {
	return FoldRows(c, func(row *rowSum, j int, entry float64) {
		row.sum.AddProduct(entry, x[j])
		row.mass += math.Abs(entry * x[j])
	}, func(row, earlier *rowSum) {
		row.sum.AddSum(earlier.sum)
		row.mass += earlier.mass
	})
}

// LowerToRatios lowers each least[j] to sizes[i]/|aᵢⱼ|, over the terms and sizes that are not 0.
func (m *Map) LowerToRatios(least, sizes []float64) {
	lower := func(to *float64, size, entry float64) {
		if entry != 0 && size > 0 {
			*to = min(*to, size/math.Abs(entry))
		}
	}
	for k, block := range m.Blocks {
		sum := block.Source.RunningSum()
		if sum == nil {
			alone := Map{m.Extent, m.Blocks[k : k+1]}
			for i, size := range sizes {
				alone.EachEntry(i, func(j int, entry float64) { lower(&least[j], size, entry) })
			}
			continue
		}
		ratios := memory.Repeat(math.Inf(1), sum.Steps)
		for i, size := range sizes {
			if step := sum.StepOf(i); step != matrix.Nowhere {
				lower(&ratios[step], size, block.Rows.At(i))
			}
		}
		for t := sum.Steps - 1 - sum.Stride; t >= 0; t-- {
			ratios[t] = min(ratios[t], ratios[t+sum.Stride])
		}
		for j := range block.Width {
			if step, factor := sum.Column(j); step != matrix.Nowhere {
				lower(&least[block.Offset+j], ratios[step], factor*block.ColumnScale(j))
			}
		}
	}
}

// tails collects what each row of a running sum adds, with its rounding error, at the row's step.
type tails struct {
	*matrix.RunningSum
	sums []rowSum
}

func newTails(m *matrix.RunningSum) *tails {
	if m == nil {
		return nil
	}
	return &tails{m, make([]rowSum, m.Steps)}
}

func (t *tails) add(i int, value, slack float64) {
	if step := t.StepOf(i); step != matrix.Nowhere {
		t.sums[step].sum.Add(value)
		t.sums[step].slack += slack
	}
}

// hand gives each column of the core what it receives.
func (t *tails) hand(c *Core, sums []Wide, slack []float64) {
	for step := t.Steps - 1 - t.Stride; step >= 0; step-- {
		t.sums[step].sum.AddSum(t.sums[step+t.Stride].sum)
		t.sums[step].slack += t.sums[step+t.Stride].slack
	}
	for j := range sums {
		if step, factor := t.Column(j); step != matrix.Nowhere {
			factor *= c.ColumnScale(j)
			sums[j], slack[j] = Wide{high: t.sums[step].sum.Value() * factor}, t.sums[step].slack*math.Abs(factor)
		}
	}
}
