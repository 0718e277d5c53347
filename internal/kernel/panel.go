package kernel

import "github.com/local-curvature/lcdc/internal/kernel/scratch"

// panelDepth keeps the three strips that a tile reuses in the first-level cache.
const panelDepth = 128

// A panel is a depth×cols matrix packed for tiles. It is cut into strips of one vector's
// width, each contiguous and row-major; the last is padded with zeros.
type panel struct {
	buffer                   *scratch.Buffer
	depth, cols, stripStride int
}

func newPanel(maxDepth, cols int) panel {
	// One more row keeps the strips from mapping to the same cache sets.
	stripStride := (maxDepth | 1) * active.lanes
	return panel{scratch.Get(ceilDiv(cols, active.lanes) * stripStride), 0, cols, stripStride}
}

func ceilDiv(n, d int) int { return (n + d - 1) / d }

func (p *panel) release() { p.buffer.Release() }

// from returns the storage from row k of the strip that starts at column j.
func (p *panel) from(k, j int) []float64 {
	// Lanes are 4 or 8, and a division by a variable would show in the profile.
	strip := j / 4
	if active.lanes == 8 {
		strip = j / 8
	}
	return p.buffer.Floats[strip*p.stripStride+k*active.lanes:]
}

// appendRows adds the rows scales[k]·a[starts[k]:]. Further starts are only prefetched.
func (p *panel) appendRows(a []float64, starts []int, scales []float64) {
	active.packRows(p.from(p.depth, 0), p.stripStride, a, p.cols, starts, scales, len(starts)-len(scales))
	p.depth += len(scales)
}

// setTransposed makes the panel aᵀ.
func (p *panel) setTransposed(a Block) {
	p.depth, p.cols = a.Cols, a.Rows
	for j := 0; j < a.Rows; j += active.lanes {
		packStrip(p.from(0, j), a.part(j, 0, min(active.lanes, a.Rows-j), a.Cols))
	}
}

// packStrip writes aᵀ, for an a of at most one vector's rows, to a strip.
func packStrip(strip []float64, a Block) {
	lanes := active.lanes
	if a.Rows < lanes {
		clear(strip[:a.Cols*lanes])
	}
	for i := range a.Rows {
		for k, v := range a.row(i) {
			strip[k*lanes+i] = v
		}
	}
}

// unpackStrip undoes packStrip.
func unpackStrip(a Block, strip []float64) {
	lanes := active.lanes
	for i := range a.Rows {
		row := a.row(i)
		for k := range row {
			row[k] = strip[k*lanes+i]
		}
	}
}

// packRowsGo sets row k of the strips to scales[k]·a[starts[k]:][:cols]. The assembly also
// prefetches the row at starts[k+lookahead].
func packRowsGo(strips []float64, stripStride int, a []float64, cols int, starts []int, scales []float64, _ int) {
	for k, scale := range scales {
		row := a[starts[k]:][:cols]
		for at := k * goLanes; len(row) > 0; at += stripStride {
			var v [goLanes]float64
			row = row[copy(v[:], row):]
			*(*[goLanes]float64)(strips[at:]) = [goLanes]float64{scale * v[0], scale * v[1], scale * v[2], scale * v[3]}
		}
	}
}
