package dataset

import (
	"math"
	"strings"
)

const infinityHint = "Mend the value or remove the row. Only the limit of a constraint may be infinite."

// infinity reads a cell that spells one out. A number that is merely too large is none.
func infinity(cell []byte) (value float64, ok bool) {
	const longest = len(" −infinity ")
	if len(cell) > longest {
		return 0, false
	}
	sign, unsigned := cutSign(symbols.Replace(word(cell)))
	if !strings.EqualFold(unsigned, "inf") && !strings.EqualFold(unsigned, "infinity") && unsigned != "∞" {
		return 0, false
	}
	if sign == "-" {
		return math.Inf(-1), true
	}
	return math.Inf(1), true
}

func isInfinity(cell []byte) bool {
	_, ok := infinity(cell)
	return ok
}

// numberOrLimit is number, but takes an infinity too if the file may hold limits.
func (n notation) numberOrLimit(cell []byte, limits bool) (value float64, ok bool) {
	if value, ok = n.number(cell); ok || !limits {
		return value, ok
	}
	return infinity(cell)
}
