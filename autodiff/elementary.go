package autodiff

import "math"

// Most losses spend their time in exp and log1p. These versions reduce the argument by a table,
// so that a short series without a division or a branch remains. They are good to 2 units in the last place.

const (
	tableSize = 128
	// Adding rounder leaves the nearest whole number in the last bits.
	rounder = 0x1.8p52
)

// powersOfTwo holds 2^(j/128), and logarithms and inverses those of 1 + j/128.
var powersOfTwo, logarithms, inverses = elementaryTables()

func elementaryTables() (powers [tableSize]float64, logs, inverses [tableSize + 1]float64) {
	for j := range powers {
		powers[j] = math.Exp2(float64(j) / tableSize)
	}
	for j := range logs {
		logs[j] = math.Log1p(float64(j) / tableSize)
		inverses[j] = 1 / (1 + float64(j)/tableSize)
	}
	return powers, logs, inverses
}

// exp computes 2^(k/128)·eʳ, with |r| ≤ log(2)/256.
func exp(x float64) float64 {
	const (
		// stepHigh has 32 bits, so its product with k is exact.
		stepHigh = 0x1.62e42feep-8
		stepLow  = math.Ln2/tableSize - stepHigh
		normal   = 700
	)
	if !(math.Abs(x) < normal) {
		return math.Exp(x)
	}
	rounded := x*(tableSize/math.Ln2) + rounder
	k, bits := rounded-rounder, math.Float64bits(rounded)
	r := x - k*stepHigh - k*stepLow
	square := r * r
	excess := r + square*(1.0/2+r*(1.0/6)) + square*square*(1.0/24+r*(1.0/120))
	power := powersOfTwo[bits%tableSize]
	return math.Float64frombits(math.Float64bits(power+power*excess) + bits/tableSize<<52)
}

// log1p computes log c + log(1 + r) for 0 ≤ x ≤ 1, where 1 + x = c·(1 + r) and c = 1 + j/128.
func log1p(x float64) float64 {
	if !(x > 0 && x <= 1) {
		return math.Log1p(x)
	}
	rounded := x*tableSize - 0.5 + rounder
	j := math.Float64bits(rounded) % (2 * tableSize)
	r := (x - (rounded-rounder)/tableSize) * inverses[j]
	square := r * r
	tail := 1.0/6 - r*(1.0/7) + square*(1.0/8)
	return logarithms[j] + (r - square*(1.0/2-r*(1.0/3)+square*(1.0/4-r*(1.0/5)+square*tail)))
}
