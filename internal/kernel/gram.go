package kernel

import (
	"math"
	"sync"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/request"
)

// packLookahead is how many rows ahead packing prefetches.
const packLookahead = 4

// AddGram adds AᵀWA, for w ≥ 0 and the given columns (nil: all), to the lower triangle of
// the row-major square dst. It may overwrite the upper one. Rows of weight 0 are not read.
//
// Both factors are the same panel of rows scaled by √w.
func AddGram(dst []float64, a Block, w []float64, columns []int) {
	cols := a.Cols
	if columns != nil {
		cols = len(columns)
	}
	if cols == 0 {
		return
	}
	dst, data, w := first(dst, cols*cols), a.checked(), first(w, a.Rows)
	p, batch := newPanel(min(panelDepth, a.Rows), cols), rowBatches.Get().(*rowBatch)
	defer p.release()
	defer rowBatches.Put(batch)
	for lo, hi := 0, 0; lo < a.Rows; lo = hi {
		request.Check()
		hi = batch.fill(w, lo, a.Stride)
		var upcoming []float64
		if p.depth = 0; columns != nil {
			batch.gather(&p, data, a.Cols, columns)
		} else {
			batch.pack(&p, data)
			if mostlyRead := 2*batch.count*a.Cols > (hi-lo)*a.Stride; mostlyRead {
				upcoming = data[min(hi*a.Stride, len(data)):min((2*hi-lo)*a.Stride, len(data))]
			}
		}
		if p.depth > 0 {
			u := update{c: square(dst, cols), alpha: 1, left: p, right: p, lower: true, upcoming: upcoming}
			u.apply()
		}
	}
}

// A rowBatch lists the rows of one panel: where each starts, and its factor.
type rowBatch struct {
	count  int
	starts [panelDepth + packLookahead]int
	scales [panelDepth]float64
}

var rowBatches = sync.Pool{New: func() any { return new(rowBatch) }}

// fill takes the rows of non-zero weight from row i on, and returns where it stopped.
func (b *rowBatch) fill(w []float64, i, stride int) int {
	count := 0
	for ; i < len(w) && count < panelDepth; i++ {
		b.starts[count], b.scales[count] = i*stride, w[i]
		if w[i] != 0 {
			count++
		}
	}
	for k, weight := range b.scales[:count] {
		b.scales[k] = math.Sqrt(weight)
	}
	b.count = count
	return i
}

func (b *rowBatch) pack(p *panel, data []float64) {
	clear(b.starts[b.count:][:packLookahead])
	p.appendRows(data, b.starts[:b.count+packLookahead], b.scales[:b.count])
}

var atOrigin = []int{0}

// gather packs only the given columns of rows of cols entries.
func (b *rowBatch) gather(p *panel, data []float64, cols int, columns []int) {
	buffer := scratch.Get(len(columns))
	defer buffer.Release()
	picked := buffer.Floats[:len(columns)]
	for k, start := range b.starts[:b.count] {
		row := data[start:][:cols]
		for q, j := range columns {
			picked[q] = row[j]
		}
		p.appendRows(picked, atOrigin, b.scales[k:k+1])
	}
}
