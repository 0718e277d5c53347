package kernel

import (
	"math"

	"github.com/local-curvature/lcdc/internal/parallel"
)

// Cholesky overwrites the lower triangle of the row-major n×n matrix a with L, where
// A = LLᵀ, and may overwrite the upper one. It returns false on a pivot that is not positive.
// Large matrices use all cores.
//
// Each step takes panelDepth columns: L₁₁L₁₁ᵀ = A₁₁, L₂₁ = A₂₁L₁₁⁻ᵀ, A₂₂ ← A₂₂ − L₂₁L₂₁ᵀ.
// Only substitution is used, so the usual backward error bound holds.
func Cholesky(a []float64, n int) bool {
	whole := square(first(a, n*n), n)
	factor := newPanel(min(panelDepth, ceilDiv(n, active.lanes)*active.lanes), min(panelDepth, n))
	defer factor.release()
	for k := 0; k < n; k += panelDepth {
		width := min(panelDepth, n-k)
		if !factorDiagonal(whole.part(k, k, width, width), &factor) {
			return false
		}
		if next := k + width; next < n {
			eliminate(whole.part(next, k, n-next, width), whole.part(next, next, n-next, n-next), factor)
		}
	}
	return true
}

// factorDiagonal factorises A₁₁ in place, and leaves L₁₁ᵀ in factor.
func factorDiagonal(a Block, factor *panel) bool {
	for i := 0; i < a.Rows; i += active.lanes {
		count := min(active.lanes, a.Rows-i)
		rows, strip := a.part(i, 0, count, i+count), factor.from(0, i)
		clear(factor.from(i, i)[:active.lanes*active.lanes])
		packStrip(strip, rows)
		solveStrip(strip, i, factor)
		subtractSolved(strip, i, factor)
		if !factorSquare(factor.from(i, i), count) {
			return false
		}
		unpackStrip(rows, strip)
	}
	return true
}

// eliminate turns A₂₁ into L₂₁ and updates A₂₂.
func eliminate(below, trailing Block, factor panel) {
	solved := newPanel(below.Cols, below.Rows)
	defer solved.release()
	solved.depth = below.Cols
	u := update{c: trailing, alpha: -1, left: solved, right: solved, lower: true}
	parallel.For(u.bands(), func(band int) {
		for i := band * bandRows; i < min((band+1)*bandRows, below.Rows); i += active.lanes {
			rows, strip := below.part(i, 0, min(active.lanes, below.Rows-i), below.Cols), u.left.from(0, i)
			packStrip(strip, rows)
			solveStrip(strip, below.Cols, &factor)
			unpackStrip(rows, strip)
		}
	})
	// The lowest bands are the longest, so they go first.
	parallel.For(u.bands(), func(task int) { u.applyBand(u.bands() - 1 - task) })
}

// solveStrip multiplies the first depth rows of a strip by L₁₁⁻¹, a square at a time.
func solveStrip(strip []float64, depth int, factor *panel) {
	for k := 0; k < depth; k += active.lanes {
		subtractSolved(strip, k, factor)
		active.solveSquare(strip[k*active.lanes:], factor.from(k, k))
	}
}

// subtractSolved removes the share of the first k rows of a strip from the square after them.
func subtractSolved(strip []float64, k int, factor *panel) {
	lanes := active.lanes
	active.tile(strip[k*lanes:], lanes, lanes, 1, -1, factor.from(0, k), strip, 0, k, strip, 0)
}

// factorSquare overwrites the upper triangle of the first n×n entries of a square with Lᵀ.
func factorSquare(u []float64, n int) bool {
	lanes := active.lanes
	for k := range n {
		row := u[k*lanes:][:n]
		if !(row[k] > 0) {
			return false
		}
		row[k] = math.Sqrt(row[k])
		for j := k + 1; j < n; j++ {
			row[j] /= row[k]
		}
		for j := k + 1; j < n; j++ {
			axpyGo(-row[j], row[j:], u[j*lanes+j:])
		}
	}
	return true
}

// solveSquareGo sets X ← U⁻ᵀX, for row-major squares of one vector's width, U upper triangular.
func solveSquareGo(x, u []float64) {
	for k := range goLanes {
		row := x[k*goLanes:][:goLanes]
		for i := range row {
			row[i] /= u[k*goLanes+k]
		}
		for j := k + 1; j < goLanes; j++ {
			axpyGo(-u[k*goLanes+j], row, x[j*goLanes:])
		}
	}
}
