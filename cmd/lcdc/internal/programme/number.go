package programme

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// infiniteLimit is the size from which a limit stands for none, as writers use 1e20 and 1e30.
const infiniteLimit = 1e20

// parseNumber reads a decimal number, also with Fortran's exponent D, or an infinity.
func parseNumber(word string, line int) (float64, error) {
	spelling := word
	if at := strings.IndexAny(word, "dD"); at >= 0 {
		spelling = word[:at] + "e" + word[at+1:]
	}
	value, err := strconv.ParseFloat(spelling, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(value) || strings.ContainsAny(word, "xX_") {
		return 0, faultAt(line, "%s is not a number", quoted(word))
	}
	return value, nil
}

func parseCoefficient(word string, line int) (float64, error) {
	value, err := parseNumber(word, line)
	if math.IsInf(value, 0) {
		return 0, faultAt(line, "a coefficient must be finite, but this one is %s", quoted(word))
	}
	return value, err
}

func asLimit(value float64) float64 {
	if math.Abs(value) >= infiniteLimit {
		return math.Copysign(infinity, value)
	}
	return value
}

// decimalSum adds two numbers as the decimals that a file spells them with, and rounds once.
// So 0.1 + 0.2 gives what 0.3 would have.
func decimalSum(a, b float64) float64 {
	if a == 0 || b == 0 {
		return a + b
	}
	first, firstIsFinite := new(big.Rat).SetString(strconv.FormatFloat(a, 'e', -1, 64))
	second, secondIsFinite := new(big.Rat).SetString(strconv.FormatFloat(b, 'e', -1, 64))
	if !firstIsFinite || !secondIsFinite {
		return a + b
	}
	sum, _ := first.Add(first, second).Float64()
	return sum
}
