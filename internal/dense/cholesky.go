package dense

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Cholesky replaces the lower triangle by the L of A = LLᵀ, and may overwrite the upper one. It fails on
// a pivot that is not positive.
func (a Matrix) Cholesky() bool {
	if a.N > small {
		return kernel.Cholesky(a.Data, a.N)
	}
	for i := range a.N {
		row := a.Row(i)
		for j := range i {
			above := a.Row(j)
			row[j] = (row[j] - dot(row[:j], above)) / above[j]
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, entry := range a {
		sum += entry * b[i]
	}
	return sum
}

// band is the number of rows that a triangular solve takes at once.
const band = 8

// Solve sets x ← L⁻¹x for the lower triangle L.
func (a Matrix) Solve(x []float64) {
	var known [band]float64
	for top := 0; top < a.N; top += band {
		rows := min(band, a.N-top)
		if top > 0 {
			kernel.MulVec(known[:], a.Part(top, 0, rows, top), x, 0)
		}
		for k := range rows {
			i := top + k
			row := a.Row(i)
			x[i] = (x[i] - known[k] - dot(row[top:i], x[top:])) / row[i]
		}
	}
}

// SolveT sets x ← L⁻ᵀx for the lower triangle L.
func (a Matrix) SolveT(x []float64) {
	var negated [band]float64
	for top := (a.N - 1) / band * band; top >= 0; top -= band {
		rows := min(band, a.N-top)
		for k := rows - 1; k >= 0; k-- {
			i := top + k
			row := a.Row(i)
			x[i] /= row[i]
			negated[k] = -x[i]
			for j := top; j < i; j++ {
				x[j] -= x[i] * row[j]
			}
		}
		if top > 0 {
			kernel.AddMulT(x, a.Part(top, 0, rows, top), negated[:], 0)
		}
	}
}

// panel is the number of rows or columns that a step of an inversion takes.
const panel = 96

// Invert replaces a Cholesky factor L by the whole of (LLᵀ)⁻¹ = XᵀX, where X = L⁻¹.
func (a Matrix) Invert() {
	n, x := a.N, Borrow(a.N)
	defer x.Release()
	panels := (n + panel - 1) / panel
	clear(x.Data)
	if n <= small {
		for j := range n {
			x.Row(j)[j] = 1
			a.Solve(x.Row(j))
		}
		x.Transpose()
		a.SetProductT(x, x)
		return
	}
	a.Mirror()
	parallel.For(panels, func(k int) { a.invertColumns(x, k*panel, min(panel, n-k*panel)) })
	clear(a.Data)
	parallel.For(panels, func(k int) {
		top, end := k*panel, min((k+1)*panel, n)
		kernel.AddProductT(a.Part(top, 0, end-top, end), 1, x.Part(top, top, n-top, end-top), x.Part(top, 0, n-top, end))
	})
	a.Mirror()
}

// invertColumns finds some columns of X by forward substitution. The upper triangle holds Lᵀ.
func (a Matrix) invertColumns(x Matrix, left, width int) {
	const height = 32
	for top := left; top < a.N; top += height {
		rows := min(height, a.N-top)
		kernel.AddProductT(x.Part(top, left, rows, width), 1, a.Part(left, top, top-left, rows), x.Part(left, left, top-left, width))
		for i := top; i < top+rows; i++ {
			l, row := a.Row(i), x.Row(i)[left:][:width]
			kernel.AddMulT(row, x.Part(top, left, i-top, width), l[top:], 0)
			if i < left+width {
				row[i-left]--
			}
			kernel.Scale(row, -1/l[i], row)
		}
	}
}
