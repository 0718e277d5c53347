package sparse

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel/scratch"
)

const (
	unit = 0x1p-53
	// With a diagonal between 1/safeRange and safeRange, underflow adds far less than unit².
	safeRange = 0x1p600
	// A norm of up to smallNorm is not worth another of the mostPowerSteps.
	smallNorm, mostPowerSteps = 8, 3
)

// gamma bounds the relative error of k roundings.
func gamma(k int) float64 { return float64(k) * unit / (1 - float64(k+2)*unit) }

// BackwardError returns an η such that LDLᵀ, alone or with the forward solve of Energy, is exact
// for some A+E with ‖SES‖₂ ≤ η, where S = diag(A)^-½. A is the exact sum of the values and the
// diagonal given to Compute, which must not have changed since, without the decoupled unknowns.
// It is +Inf unless all other pivots are positive and as they were found.
//
// With at most k entries in a row of L, the factor and each side of the solve add no more than
// γₖ₊₄·|L|D|L|ᵀ to |E|, in any order of summation (Higham, 2002, lemma 8.4).
func (f *Factor) BackwardError() float64 {
	decoupled := 0
	for _, pivot := range f.d {
		if pivot == 0 {
			decoupled++
		}
	}
	if !f.finite || decoupled != len(f.replaced) || slices.ContainsFunc(f.d, math.Signbit) {
		return math.Inf(1)
	}
	if f.spare == nil {
		f.allocateY()
		f.spare = scratch.Make(2*f.n + len(f.y))
	}
	scale, assembly := f.assemblyError()
	if scale == nil {
		return math.Inf(1)
	}
	g := gamma(f.longestRow + 4)
	// The last factor covers the rounding of the bound itself, whose terms are all positive.
	return (assembly + (3+g)*g*f.absoluteNorm(scale)) * (1 + gamma(2*f.n+2*len(f.values)+32))
}

// countRepeats returns the most triplets that share an entry.
func (p *Pattern) countRepeats() int {
	counts, most := make([]int32, p.stored), int32(0)
	for t := range p.tripletRows {
		var slot int
		if p.isBand() {
			slot = p.bandSlot(t)
		} else {
			slot = int(p.slots[t])
		}
		counts[slot]++
		most = max(most, counts[slot])
	}
	return int(most)
}

// assemblyError bounds S from above, by unknown, and the scaled error of summing the triplets.
// The scale is 0 for a decoupled unknown, and nil if the diagonal is out of range.
func (f *Factor) assemblyError() (scale []float64, bound float64) {
	scale, sizes, repeats := f.spare[:f.n], f.spare[f.n:2*f.n], f.mostRepeats()
	clear(scale[copy(scale, f.diagonal):])
	for j, value := range scale {
		sizes[j] = math.Abs(value)
	}
	for t, j := range f.tripletRows {
		if j == f.tripletColumns[t] {
			scale[j] += f.values[t]
			sizes[j] += math.Abs(f.values[t])
		}
	}
	onDiagonal, offDiagonal := gamma(repeats), gamma(max(repeats-1, 0))
	for k, j := range f.order {
		switch least := scale[j] - 2*onDiagonal*sizes[j]; {
		case f.d[k] == 0:
			scale[j], sizes[j] = 0, 0
		case least > 1/safeRange && least < safeRange:
			scale[j], sizes[j] = 1/math.Sqrt(least), onDiagonal*sizes[j]/least
		default:
			return nil, 0
		}
	}
	if repeats > 1 {
		for t, i := range f.tripletRows {
			if j := f.tripletColumns[t]; i != j {
				size := offDiagonal * (math.Abs(f.values[t]) * scale[i] * scale[j])
				sizes[i] += size
				sizes[j] += size
			}
		}
	}
	for _, size := range sizes {
		bound = max(bound, size)
	}
	return scale, bound
}

// absoluteNorm bounds the norm of B = S|L|D|L|ᵀS by maxᵢ (Bv)ᵢ/vᵢ, which holds for any v > 0
// (Collatz and Wielandt) and tightens with each step of the power method.
func (f *Factor) absoluteNorm(scale []float64) float64 {
	v, product, y, norm := f.spare[f.n:2*f.n], f.spare[2*f.n:], f.y, math.Inf(1)
	for k := range v {
		v[k] = 1
	}
	for step := 0; step < mostPowerSteps && norm > smallNorm; step++ {
		for k, j := range f.order {
			y[k] = scale[j] * v[k]
		}
		f.multiplyAbsolute(product, y)
		ratio := 0.0
		for k, j := range f.order {
			if scale[j] != 0 {
				ratio, v[k] = max(ratio, scale[j]*product[k]/v[k]), scale[j]*product[k]
			}
		}
		if ratio < norm {
			norm = ratio
		}
	}
	return norm
}

// multiplyAbsolute sets product = |L|D|L|ᵀy. Both have room for the ghosts.
func (f *Factor) multiplyAbsolute(product, y []float64) {
	gather(y[f.n:], y, f.ghosts)
	clear(product)
	for k, pivot := range f.d {
		rows, entries := f.column(int32(k))
		rows = rows[:len(entries)]
		sum := y[k]
		for q, entry := range entries {
			sum += math.Abs(entry) * y[rows[q]]
		}
		sum *= pivot
		product[k] += sum
		for q, entry := range entries {
			product[rows[q]] += math.Abs(entry) * sum
		}
	}
	for g, row := range f.ghosts {
		product[row] += product[f.n+g]
	}
}
