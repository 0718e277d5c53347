package dense

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

// Lanczos's method takes at least leastSteps, so that it is exact on small matrices.
const leastSteps, mostSteps = 6, 60

// Largest estimates the largest eigenvalue of a symmetric matrix of order n from above, by Lanczos's
// method. It stops within the relative tolerance, or once the estimate lies below floor. It is no proof:
// an eigenvector that is all but orthogonal to the start may be missed. The product may overwrite v.
func Largest(n int, multiply func(dst, v []float64), tolerance, floor float64) float64 {
	steps := min(n, mostSteps)
	memory := scratch.Get((steps+2)*n + 3*steps)
	defer memory.Release()
	basis, v, rest := memory.Floats[:(steps+1)*n], memory.Floats[(steps+1)*n:][:n], memory.Floats[(steps+2)*n:]
	diagonal, beside, along := rest[:steps], rest[steps:2*steps], rest[2*steps:]
	setIrregular(basis[:n])
	size := 0.0
	for k := 0; ; k++ {
		earlier, next := kernel.Block{Rows: k + 1, Cols: n, Stride: n, Data: basis}, basis[(k+1)*n:][:n]
		copy(v, basis[k*n:])
		multiply(next, v)
		diagonal[k] = 0
		for range 2 {
			kernel.MulVec(along, earlier, next, 0)
			diagonal[k] += along[k]
			kernel.Scale(along[:k+1], -1, along)
			kernel.AddMulT(next, earlier, along, 0)
		}
		beside[k] = math.Sqrt(kernel.Dot(next, next))
		size = max(size, math.Abs(diagonal[k])+beside[k])
		if !(size < math.Inf(1)) {
			return math.Inf(1)
		}
		exhausted := k+1 == steps || beside[k] <= 1e-14*size
		if exhausted || k+1 >= leastSteps {
			ritz, last := largestOfTridiagonal(diagonal[:k+1], beside[:k], size)
			residual := beside[k] * last
			if exhausted || residual <= tolerance*math.Abs(ritz) || ritz+2*residual < floor {
				return ritz + residual
			}
		}
		kernel.Scale(next, 1/beside[k], next)
	}
}

// setIrregular makes v a fixed unit vector that follows no pattern.
func setIrregular(v []float64) {
	state := uint64(len(v))
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		v[i] = math.Copysign(0.5+float64(state>>32&0xffff)/0x10000, float64(int64(state)))
	}
	kernel.Scale(v, 1/math.Sqrt(kernel.Dot(v, v)), v)
}

// largestOfTridiagonal returns the largest eigenvalue, and the magnitude of the last entry of its vector.
// Laguerre's iteration falls to it from above, on the product of the pivots d of θ·I − T. No two
// neighbours of a row add up to more than size.
func largestOfTridiagonal(diagonal, beside []float64, size float64) (value, last float64) {
	const mostIterations, settled = 40, 1e-13
	if size == 0 {
		return 0, 0
	}
	n, theta := float64(len(diagonal)), 2.01
	for range mostIterations {
		// first and second are d′/d and d″/d. Their sums g and h are Σ1/(θ − λ) and Σ1/(θ − λ)².
		var pivot, first, second, g, h float64
		for k, entry := range diagonal {
			fall := 0.0
			if k > 0 {
				fall = (beside[k-1] / size) * (beside[k-1] / size) / pivot
			}
			pivot = theta - entry/size - fall
			if !(pivot > 0) {
				return theta * size, last
			}
			first, second = (1+fall*first)/pivot, fall*(second-2*first*first)/pivot
			g, h = g+first, h+first*first-second
		}
		last = math.Sqrt(min(1/(pivot*g), 1))
		step := n / (g + math.Sqrt(max((n-1)*(n*h-g*g), 0)))
		if step <= settled {
			return (theta - step) * size, last
		}
		theta -= step - settled/2
	}
	return theta * size, last
}
