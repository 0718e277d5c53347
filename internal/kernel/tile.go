package kernel

import "github.com/local-curvature/lcdc/internal/kernel/scratch"

const (
	// tileStrips is the most strips of the right panel in one tile.
	tileStrips = 3
	// bandRows keeps the part of the left panel that a band reuses in the second-level cache.
	bandRows = 192
)

// An update adds alpha·leftᵀ·right to c.
type update struct {
	c           Block
	alpha       float64
	left, right panel
	// lower skips the tiles wholly above the diagonal.
	lower bool
	// upcoming is prefetched bit by bit while the tiles are computed.
	upcoming []float64
}

func (u *update) bands() int { return ceilDiv(u.c.Rows, bandRows) }

func (u *update) apply() {
	for band := range u.bands() {
		u.applyBand(band)
	}
}

// applyBand updates bandRows rows of c. Without upcoming, bands may run concurrently.
func (u *update) applyBand(band int) {
	lanes, top := active.lanes, band*bandRows
	bottom, step := min(top+bandRows, u.c.Rows), u.upcomingStep()
	for j := 0; j < u.c.Cols; j += tileStrips * lanes {
		i, cols := top, min(tileStrips*lanes, u.c.Cols-j)
		if u.lower {
			i = max(top, j)
		}
		for ; i < bottom; i += lanes {
			width := cols
			if u.lower {
				width = min(cols, i+lanes-j)
			}
			u.applyTile(i, j, min(lanes, bottom-i), width, step)
		}
	}
}

// upcomingStep spreads the prefetches evenly over the tiles, at most a cache line apart.
func (u *update) upcomingStep() int {
	if len(u.upcoming) == 0 {
		return 0
	}
	tiles := ceilDiv(u.c.Rows, active.lanes) * ceilDiv(u.c.Cols, tileStrips*active.lanes)
	return min(8, ceilDiv(len(u.upcoming), ceilDiv(tiles, 2)*u.left.depth))
}

func (u *update) applyTile(i, j, rows, cols, step int) {
	lanes := active.lanes
	height, strips := lanes, ceilDiv(cols, lanes)
	if rows <= lanes/2 {
		height = lanes / 2
	}
	a, b, upcoming := u.left.from(0, i), u.right.from(0, j), u.upcoming
	if len(upcoming) > 0 {
		u.upcoming = upcoming[min(step*u.left.depth, len(upcoming)):]
	} else {
		upcoming, step = a, 0
	}
	c := u.c.part(i, j, rows, cols)
	if rows == height && cols == strips*lanes {
		active.tile(c.checked(), c.Stride, height, strips, u.alpha, a, b, u.right.stripStride, u.left.depth, upcoming, step)
		return
	}
	// A tile that sticks out of c is computed aside.
	aside := scratch.Zeros(height * strips * lanes)
	active.tile(aside.Floats, strips*lanes, height, strips, u.alpha, a, b, u.right.stripStride, u.left.depth, upcoming, step)
	for r := range rows {
		active.axpy(1, aside.Floats[r*strips*lanes:][:cols], c.row(r))
	}
	aside.Release()
}

// tileGo adds alpha·aᵀb to c, for the first rows columns (all or half) of the strip a and
// for 1 to 3 strips b. The assembly also prefetches upcoming[k·upcomingStep], k < depth.
func tileGo(c []float64, stride, rows, strips int, alpha float64, a, b []float64, stripStride, depth int, _ []float64, _ int) {
	for strip := range strips {
		for i := 0; i < rows; i += 2 {
			addTwoRows(c[i*stride+strip*goLanes:], stride, alpha, a[i:], b[strip*stripStride:][:depth*goLanes])
		}
	}
}

func addTwoRows(c []float64, stride int, alpha float64, a, b []float64) {
	var p0, p1, p2, p3, q0, q1, q2, q3 float64
	for k := 0; k+goLanes <= len(b); k += goLanes {
		left, right := a[k:k+2:k+2], b[k:k+goLanes:k+goLanes]
		p0, q0 = p0+left[0]*right[0], q0+left[1]*right[0]
		p1, q1 = p1+left[0]*right[1], q1+left[1]*right[1]
		p2, q2 = p2+left[0]*right[2], q2+left[1]*right[2]
		p3, q3 = p3+left[0]*right[3], q3+left[1]*right[3]
	}
	axpyGo(alpha, []float64{p0, p1, p2, p3}, c)
	axpyGo(alpha, []float64{q0, q1, q2, q3}, c[stride:])
}
