package kernel

import (
	"math"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// coarseBand is how many columns lie together, a cache line for each row.
const coarseBand = 32

// Coarse is a matrix rounded to 16 bits, which is read in a quarter of the time.
type Coarse struct {
	rows    int
	entries []int16
	// steps holds the value of 1 in each column.
	steps []float64
}

// NewCoarse rounds a matrix whose columns have the given largest magnitudes.
func NewCoarse(a Block, largest []float64) *Coarse {
	const tileRows, leastStep, rounder = 16, 1e-290, 0x1.8p52
	bands := ceilDiv(a.Cols, coarseBand)
	room := scratch.Make(bands * a.Rows * coarseBand / 4)
	c := &Coarse{a.Rows, unsafe.Slice((*int16)(unsafe.Pointer(unsafe.SliceData(room))), 4*len(room)), make([]float64, a.Cols)}
	scales := make([]float64, a.Cols)
	for j := range scales {
		c.steps[j] = max(largest[j]/math.MaxInt16, leastStep)
		scales[j] = 1 / c.steps[j]
	}
	parallel.For(ceilDiv(a.Rows, tileRows), func(tile int) {
		for j := 0; j < a.Cols; j += coarseBand {
			scales := scales[j:min(j+coarseBand, a.Cols)]
			for i := tile * tileRows; i < min((tile+1)*tileRows, a.Rows); i++ {
				from, to := a.Data[i*a.Stride+j:][:len(scales)], c.entries[j*a.Rows+i*coarseBand:][:len(scales)]
				for k, scale := range scales {
					to[k] = int16(math.Float64bits(from[k]*scale + rounder)) // the low bits hold the nearest integer
				}
			}
		}
	})
	return c
}

// EntryError bounds how far an entry of column j was rounded.
func (c *Coarse) EntryError(j int) float64 { return 0.501 * c.steps[j] }

// MulT sets dst = Aᵀ·s, on all cores.
func (c *Coarse) MulT(dst, s []float64) {
	parallel.Rows(ceilDiv(len(c.steps), coarseBand), len(c.entries), func(lo, hi int) {
		sums := scratch.Get(coarseBand)
		defer sums.Release()
		for j := lo * coarseBand; j < hi*coarseBand; j += coarseBand {
			active.coarseMulT(sums.Floats, c.entries[j*c.rows:][:coarseBand*c.rows], first(s, c.rows))
			for k, step := range c.steps[j:min(j+coarseBand, len(c.steps))] {
				dst[j+k] = step * sums.Floats[k]
			}
		}
	})
}

// coarseMulTGo sets dst to the sum of the rows of a band, each times its entry of perRow.
func coarseMulTGo(dst []float64, band []int16, perRow []float64) {
	for k := 0; k < coarseBand; k += goLanes {
		var s0, s1, s2, s3 float64
		for i, weight := range perRow {
			row := band[i*coarseBand+k:][:goLanes]
			s0, s1 = s0+weight*float64(row[0]), s1+weight*float64(row[1])
			s2, s3 = s2+weight*float64(row[2]), s3+weight*float64(row[3])
		}
		dst[k], dst[k+1], dst[k+2], dst[k+3] = s0, s1, s2, s3
	}
}
