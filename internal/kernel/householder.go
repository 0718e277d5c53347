package kernel

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Rows are absorbed in groups that fit a cache, yet are many enough to repay reading R.
const (
	absorbFloats  = 1 << 14
	minAbsorbRows = 32
)

// AbsorbRows updates the row-major upper triangular n×n matrix r, by Householder
// reflections, so that RᵀR grows by BᵀB. B is the row-major m×n matrix rows, which is
// destroyed. Diagonal entries of R may become negative.
func AbsorbRows(r []float64, n int, rows []float64, m int) {
	group := max(minAbsorbRows, absorbFloats/max(n, 1))
	b, buffer := Block{m, n, n, rows}, scratch.Get(n+group)
	defer buffer.Release()
	for i := 0; i < m; i += group {
		count := min(group, m-i)
		for j := range n {
			annihilateColumn(r[j*n+j:(j+1)*n], b.part(i, j, count, n-j), buffer.Floats[:count], buffer.Floats[group:][:n-j-1])
		}
	}
}

// annihilateColumn applies to [top; B] the reflection I − τ[1; v][1; v]ᵀ that zeroes the
// first column of B, without storing those zeros. v and u are working space.
func annihilateColumn(top []float64, b Block, v, u []float64) {
	for i := range v {
		v[i] = b.Data[i*b.Stride]
	}
	beta, tau, divisor := reflection(top[0], v)
	if tau == 0 {
		return
	}
	scale(1/divisor, v)
	rest := b.part(0, 1, b.Rows, b.Cols-1)
	copy(u, top[1:])
	AddMulT(u, rest, v, 0)
	scale(-tau, u)
	top[0] = beta
	Axpy(1, u, top[1:])
	addOuter(rest, v, u)
}

// reflection finds the reflection that maps [alpha; x] to [beta; 0]; its v is x/divisor. It
// may rescale x, so that squares stay in range. Tau is 0 if there is nothing to do.
func reflection(alpha float64, x []float64) (beta, tau, divisor float64) {
	squares, exponent := Dot(x, x), 0
	if !(squares > 0x1p-900 && squares+alpha*alpha < 0x1p900) {
		largest := maxMagnitude(x)
		if largest == 0 {
			return alpha, 0, 1
		}
		_, exponent = math.Frexp(max(largest, math.Abs(alpha)))
		for i := range x {
			x[i] = math.Ldexp(x[i], -exponent)
		}
		alpha, squares = math.Ldexp(alpha, -exponent), Dot(x, x)
	}
	beta = -math.Copysign(math.Sqrt(alpha*alpha+squares), alpha)
	return math.Ldexp(beta, exponent), (beta - alpha) / beta, alpha - beta
}

func maxMagnitude(x []float64) (largest float64) {
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

func scale(factor float64, x []float64) {
	for i := range x {
		x[i] *= factor
	}
}
