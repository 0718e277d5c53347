package form

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// largestVerified is the largest matrix on which a bound is verified by factorisation.
const largestVerified = 3000

// SquaredNorm returns ‖m‖₂² to about twelve digits. It may be an underestimate.
func SquaredNorm(m *linear.Map) float64 {
	f := gramOf(m)
	if f.Dim <= linear.NarrowWidth {
		f.Terms = []Term{&Explicit{1, f.Dense(All(f.Dim))}}
	}
	return f.largestEigenvalue()
}

// SquaredNormBound returns a proven upper bound on ‖m‖₂². It is tight if one side of m is
// short, or if its entries have one sign.
func SquaredNormBound(m *linear.Map) float64 {
	f := gramOf(m)
	if m.IsDiagonal() {
		return slices.Max(f.Diagonal())
	}
	if f.Dim > largestVerified && m.Split == nil && m.N <= largestVerified {
		f = gramOf(transposed(m, f.Dim))
	}
	if f.Dim <= largestVerified {
		if bound, ok := f.verifiedBound(); ok {
			return bound
		}
	}
	f = gramOf(m)
	return min(kernel.Sum(f.Diagonal()), absoluteBound(m, f.Dim)) * (1 + f.Rounding())
}

// gramOf returns mᵀm on the variables from the first to the last that m reads.
func gramOf(m *linear.Map) Form {
	first, last := math.MaxInt, 1
	for _, block := range m.Blocks {
		first = min(first, block.Offset)
	}
	moved := &linear.Map{Extent: m.Extent}
	for _, block := range m.Blocks {
		core := *block.Core
		core.Offset -= first
		last = max(last, core.Offset+core.Width)
		moved.Blocks = append(moved.Blocks, linear.Block{Rows: block.Rows, Core: &core})
	}
	return Form{last, []Term{&Gram{Map: moved, Weights: linear.One}}}
}

// transposed writes out mᵀ.
func transposed(m *linear.Map, dim int) *linear.Map {
	m = gramOf(m).Terms[0].(*Gram).Map
	if block := m.Blocks[0]; len(m.Blocks) == 1 && block.Source != nil && block.Columns == nil {
		t := block.Source.Transposed().Whole()
		t.Blocks[0].Columns = block.Rows.Expand(make([]float64, m.N), 0)
		return t
	}
	starts, row := []int{0}, make([]float64, dim)
	var columns []int32
	var values []float64
	for i := range m.N {
		m.EachEntry(i, func(j int, value float64) { row[j] += value })
		for j, value := range row {
			if value != 0 {
				columns, values, row[j] = append(columns, int32(j)), append(values, value), 0
			}
		}
		starts = append(starts, len(columns))
	}
	return linear.NewSource(matrix.Transpose(matrix.NewCSR(m.N, dim, starts, columns, values)), "", nil).Whole()
}

// verifiedBound raises the Lanczos estimate λ until λ·I − f has a Cholesky factor.
func (f Form) verifiedBound() (float64, bool) {
	k, dense := f.Dim, f.Dense(All(f.Dim))
	estimate := Form{k, []Term{&Explicit{1, dense}}}.largestEigenvalue()
	rounding := (f.Rounding() + float64(k*k)*linear.Unit) * kernel.Sum(f.Diagonal())
	if rounding == 0 {
		return 0, true
	}
	for margin := 1e-10; margin < 10; margin *= 100 {
		bound, shifted := estimate*(1+margin), linear.Make(k*k)
		kernel.Axpy(-1, dense, shifted)
		for i := range k {
			shifted[i*k+i] += bound
		}
		if kernel.Cholesky(shifted, k) {
			return bound + rounding, true
		}
	}
	return 0, false
}

// absoluteBound is the Collatz–Wielandt bound max (Bv)ⱼ/vⱼ on B = |m|ᵀ|m|, which holds for
// every positive v and which power iteration tightens.
func absoluteBound(m *linear.Map, dim int) float64 {
	m = gramOf(m).Terms[0].(*Gram).Map
	v, next, bound := linear.One.Expand(make([]float64, dim), 0), make([]float64, dim), math.Inf(1)
	for range 30 {
		clear(next)
		for i := range m.N {
			sum := 0.0
			m.EachEntry(i, func(j int, value float64) { sum += math.Abs(value) * v[j] })
			m.EachEntry(i, func(j int, value float64) { next[j] += math.Abs(value) * sum })
		}
		m.Split.Sum(next)
		ratio, largest := 0.0, slices.Max(next)
		for j := range v {
			ratio, v[j] = max(ratio, next[j]/v[j]), max(next[j]/largest, 1e-100)
		}
		if !(ratio < 0.999*bound) || ratio == 0 {
			return min(ratio, bound)
		}
		bound = ratio
	}
	return bound
}

// largestEigenvalue runs the Lanczos iteration until its largest Ritz value stands still.
func (f Form) largestEigenvalue() float64 {
	v, previous, w := make([]float64, f.Dim), make([]float64, f.Dim), make([]float64, f.Dim)
	for j := range v {
		v[j] = draw(j) - 0.3
	}
	linear.Uniform(1/math.Sqrt(kernel.Dot(v, v))).Multiply(v, v, 0)
	var diagonal, beside []float64
	largest, beta, still := 0.0, 0.0, 0
	for len(diagonal) < 500 && still < 4 {
		f.Mul(w, v)
		alpha := kernel.Dot(w, v)
		kernel.Axpy(-alpha, v, w)
		kernel.Axpy(-beta, previous, w)
		diagonal, beta = append(diagonal, alpha), math.Sqrt(kernel.Dot(w, w))
		ritz := slices.Clone(diagonal)
		gonum.Implementation{}.Dsterf(len(ritz), ritz, slices.Clone(beside))
		if still++; ritz[len(ritz)-1] > largest*(1+1e-14) {
			still = 0
		}
		if largest = max(largest, ritz[len(ritz)-1]); !(beta > 1e-14*largest) {
			break
		}
		beside = append(beside, beta)
		linear.Uniform(1/beta).Multiply(previous, w, 0)
		v, previous = previous, v
	}
	return largest
}
