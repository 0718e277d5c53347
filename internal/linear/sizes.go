package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// RowSquares returns Σⱼ aᵢⱼ²·wⱼ for each row, block by block.
func (m *Map) RowSquares(w []float64) []float64 {
	return m.rowSums(w, func(entry float64) float64 { return entry * entry }, func(columns []int32, values, w []float64) (sum float64) {
		if columns == nil {
			for j, value := range values {
				sum += value * value * w[j]
			}
		}
		for k, j := range columns {
			sum += values[k] * values[k] * w[j]
		}
		return sum
	})
}

// RowMasses returns Σⱼ |aᵢⱼ·xⱼ| for each row, block by block.
func (m *Map) RowMasses(x []float64) []float64 { return m.RowMassesOf(Magnitudes(x)) }

// Magnitudes returns those of the entries of x.
func Magnitudes(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for j, value := range x {
		sizes[j] = math.Abs(value)
	}
	return sizes
}

// RowMassesOf is RowMasses for an x that is not negative.
func (m *Map) RowMassesOf(sizes []float64) []float64 {
	return m.rowSums(sizes, math.Abs, func(columns []int32, values, w []float64) (sum float64) {
		if columns == nil {
			return kernel.AbsDot(values, w)
		}
		for k, j := range columns {
			sum += math.Abs(values[k]) * w[j]
		}
		return sum
	})
}

// rowSums returns Σⱼ size(aᵢⱼ)·wⱼ for w ≥ 0 and a multiplicative size, which over computes for a row.
func (m *Map) rowSums(w []float64, size func(float64) float64, over func(columns []int32, values, w []float64) float64) []float64 {
	sums := make([]float64, m.N)
	for _, block := range m.Blocks {
		part, shared := block.Part(w), 0.0
		if kernel.Sum(part) == 0 {
			continue
		}
		if block.Row != nil {
			shared = over(nil, block.Row, part)
		} else if block.Columns != nil {
			part = make([]float64, block.Width)
			for j, weight := range block.Part(w) {
				part[j] = weight * size(block.Columns[j])
			}
		}
		running := block.Source.RunningSum()
		if running != nil {
			weights := part
			part = make([]float64, m.N)
			running.SumRows(part, 0, m.N, func(j int, factor float64) float64 { return size(factor) * weights[j] })
		}
		parallel.Rows(m.N, m.Work(), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				sum := shared
				if block.Source != nil && running == nil {
					columns, values := block.Source.Row(i)
					sum = over(columns, values, part)
				} else if block.Row == nil {
					sum = part[i]
				}
				if scale := block.Rows.At(i); scale != 0 {
					sums[i] += size(scale) * sum
				}
			}
		})
	}
	return sums
}

// AddSlack adds Σᵢ yᵢ·(the error of entry i, j) to each dst[j], for y ≥ 0.
func (m *Map) AddSlack(dst, y []float64) {
	for _, block := range m.Blocks {
		if block.Slack != nil {
			mass := kernel.AbsDot(block.Rows.Expand(make([]float64, m.N), 0), y)
			kernel.Axpy(m.Split.SumOf(mass), block.Slack, block.Part(dst))
		}
	}
}
