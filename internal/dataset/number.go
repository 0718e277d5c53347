package dataset

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// exactDigits is how many decimal digits always fit in 64 bits.
const exactDigits = 19

// powersOfTen are those that a float64 holds exactly.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// powersOfFive are those below 2⁶³.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// parseNumber reads all of word as a finite number.
func parseNumber(word []byte, decimal byte) (float64, bool) {
	value, end := scanNumber(word, 0, decimal)
	return value, end == len(word) && end > 0
}

// scanNumber reads the finite decimal number at text[start:], exactly rounded, and returns
// where it ends: at start if there is none.
func scanNumber(text []byte, start int, decimal byte) (value float64, end int) {
	first := start
	if first < len(text) && (text[first] == '-' || text[first] == '+') {
		first++
	}
	mantissa, end := scanDigits(text, first, 0)
	digits, exponent := end-first, 0
	if end < len(text) && text[end] == decimal {
		fraction := end + 1
		mantissa, end = scanDigits(text, fraction, mantissa)
		digits, exponent = digits+end-fraction, fraction-end
	}
	if digits == 0 {
		return 0, start
	}
	if digits > exactDigits {
		digits -= leadingZeros(text[first:end])
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		power, after := scanExponent(text, end)
		exponent, end = exponent+power, after
	}
	value, exact := scale(mantissa, exponent)
	if !exact || digits > exactDigits {
		if value = convertSlowly(text[first:end], decimal); math.IsInf(value, 0) {
			return 0, start
		}
	}
	if text[start] == '-' {
		value = -value
	}
	return value, end
}

// scanDigits appends the digits at text[i:] to value, which wraps if there are too many.
func scanDigits(text []byte, i int, value uint64) (uint64, int) {
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		value = 10*value + uint64(text[i]-'0')
	}
	return value, i
}

func leadingZeros(number []byte) (zeros int) {
	for _, b := range number {
		if b == '0' {
			zeros++
		} else if b-'0' <= 9 {
			break
		}
	}
	return zeros
}

// scanExponent reads what follows the 'e' at text[at], if it is an exponent.
func scanExponent(text []byte, at int) (power, end int) {
	first, sign := at+1, 1
	if first < len(text) && (text[first] == '-' || text[first] == '+') {
		if text[first] == '-' {
			sign = -1
		}
		first++
	}
	magnitude, end := scanDigits(text, first, 0)
	switch {
	case end == first:
		return 0, at
	case end-first > 4:
		// Far outside the range of scale, which leaves the number to strconv.
		return 1 << 30, end
	}
	return sign * int(magnitude), end
}

// scale returns mantissa × 10^exponent where one rounding is enough.
func scale(mantissa uint64, exponent int) (value float64, exact bool) {
	switch small := mantissa <= 1<<53; {
	case small && exponent >= 0 && exponent < len(powersOfTen):
		return float64(int64(mantissa)) * powersOfTen[exponent], true
	case small && exponent < 0 && -exponent < len(powersOfTen):
		return float64(int64(mantissa)) / powersOfTen[-exponent], true
	case mantissa > 0 && exponent <= 0 && -exponent < len(powersOfFive):
		return divideByPowerOfTen(mantissa, -exponent), true
	}
	return 0, false
}

// divideByPowerOfTen computes m / 5ᵏ to at least 62 bits and keeps the remainder as a sticky
// bit, so the conversion to float64 rounds as the exact quotient would. 2⁻ᵏ is exact.
func divideByPowerOfTen(m uint64, k int) float64 {
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(powersOfFive[k])
	m <<= up
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<down)
	quotient |= min(remainder, 1)
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023-62-up+down-k)<<52)
}

// convertSlowly takes a well-formed number, so its only failure is overflow to infinity.
func convertSlowly(number []byte, decimal byte) float64 {
	if decimal != '.' {
		number = bytes.Replace(number, []byte{decimal}, []byte{'.'}, 1)
	}
	value, _ := strconv.ParseFloat(string(number), 64)
	return value
}
