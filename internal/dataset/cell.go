package dataset

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/local-curvature/lcdc/internal/text"
)

// A notation says how a table writes numbers.
type notation struct {
	// decimal is the decimal mark. thousands is the other one of '.' and ',', or 0 if that
	// may not group digits. Spaces and apostrophes always may.
	decimal, thousands byte
}

var (
	pointNotation = notation{'.', ','}
	commaNotation = notation{',', '.'}
	// plainNotation is for files in which "1,234" has no sure meaning.
	plainNotation = notation{decimal: '.'}
)

func notationOf(decimal byte) notation {
	if decimal == ',' {
		return commaNotation
	}
	return pointNotation
}

// trim returns a cell as UTF-8 without surrounding space. It allocates only to decode.
func trim(cell []byte) []byte {
	return bytes.TrimFunc(text.Narrow(cell), func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
	})
}

// word returns the text of a cell.
func word(cell []byte) string { return strings.ReplaceAll(string(trim(cell)), `""`, `"`) }

// number reads a cell as a finite number, in any spelling that has only one meaning.
func (n notation) number(cell []byte) (float64, bool) {
	if value, ok := parseNumber(cell, n.decimal); ok {
		return value, true
	}
	if len(cell) == 0 || len(cell) > longestSpelling {
		return 0, false
	}
	switch spelled := trim(cell); {
	case bytes.EqualFold(spelled, []byte("true")):
		return 1, true
	case bytes.EqualFold(spelled, []byte("false")):
		return 0, true
	case bytes.ContainsAny(spelled, "0123456789"):
		return n.spelledNumber(string(spelled))
	}
	return 0, false
}

// longestSpelling has room for the largest float64 with its thousands separators.
const longestSpelling = 500

var symbols = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'",
	"D+", "e+", "D-", "e-", "d+", "e+", "d-", "e-")

const currencies = "$€£¥₹ "

func (n notation) spelledNumber(spelled string) (float64, bool) {
	spelled, percent := strings.CutSuffix(symbols.Replace(spelled), "%")
	sign, unsigned := cutSign(strings.Trim(spelled, currencies))
	unsigned = strings.Trim(unsigned, currencies)
	whole, fraction, hasFraction := strings.Cut(unsigned, string(n.decimal))
	whole, ok := n.ungroup(whole)
	if !ok || hasFraction && fraction == "" && n.decimal == ',' {
		return 0, false
	}
	plain := sign + whole
	if hasFraction {
		plain += "." + fraction
	}
	if percent {
		plain += "e-2"
	}
	return parseNumber([]byte(plain), '.')
}

// cutSign also knows the accountant's brackets.
func cutSign(number string) (sign, unsigned string) {
	switch {
	case strings.HasPrefix(number, "(") && strings.HasSuffix(number, ")"):
		return "-", number[1 : len(number)-1]
	case strings.HasPrefix(number, "-"), strings.HasPrefix(number, "+"):
		return number[:1], number[1:]
	}
	return "", number
}

// ungroup removes thousands separators, if they stand where such separators do.
func (n notation) ungroup(whole string) (string, bool) {
	at := strings.IndexAny(whole, ".,' ")
	if at < 0 {
		return whole, true
	}
	mark := whole[at]
	if (mark == '.' || mark == ',') && mark != n.thousands || at == 0 || at > 3 || whole[0] == '0' {
		return "", false
	}
	groups := strings.Split(whole, string(mark))
	for i, group := range groups[1:] {
		// India writes 12,34,567.
		lakh := mark == ',' && len(group) == 2 && at <= 2 && i < len(groups)-2
		if len(group) != 3 && !lakh {
			return "", false
		}
	}
	digits := strings.Join(groups, "")
	return digits, strings.Trim(digits, "0123456789") == ""
}

// isNumber reports whether the cell is a number in either notation.
func isNumber(cell []byte) bool {
	_, ok := pointNotation.number(cell)
	if !ok && bytes.ContainsAny(cell, ".,") {
		_, ok = commaNotation.number(cell)
	}
	return ok
}

var (
	missingWords = []string{"", "na", "n/a", "?", "nan", "-nan", "null", "#n/a", "<na>", `\n`, "#null!", "#na"}
	// placeholders are missing where a number is needed, but may be labels.
	placeholders = []string{"none", "-", "--", "–", "—", ".", "missing", "n.a.", "nat", "._"}
)

func isMissingLabel(cell []byte) bool { return isOneOf(cell, missingWords) }

func isMissing(cell []byte) bool {
	return isOneOf(cell, missingWords) || isOneOf(cell, placeholders) || isLetteredCode(trim(cell))
}

// isLetteredCode recognises .a to .z, with which Stata and SAS say why a value is missing.
func isLetteredCode(cell []byte) bool {
	return len(cell) == 2 && cell[0] == '.' && 'a' <= cell[1]|0x20 && cell[1]|0x20 <= 'z'
}

func isOneOf(cell []byte, words []string) bool {
	if len(cell) > 16 {
		return false
	}
	cell = trim(cell)
	return slices.ContainsFunc(words, func(w string) bool { return len(w) == len(cell) && strings.EqualFold(w, string(cell)) })
}

// isNotFinite recognises infinities, NaN and numbers too large for a float64.
func isNotFinite(cell []byte) bool {
	value, err := strconv.ParseFloat(word(cell), 64)
	return isInfinity(cell) || errors.Is(err, strconv.ErrRange) || err == nil && (math.IsInf(value, 0) || math.IsNaN(value))
}

var datePattern = text.Pattern(`^(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{1,2}[- ]\pL{3}[- ]\d\d)`)

// missingCodes are the values of na=. Numbers match by value, and words whatever their case.
type missingCodes struct {
	numbers []float64
	words   []string
}

func newMissingCodes(spellings []string) (codes missingCodes) {
	for _, spelling := range spellings {
		if value, ok := parseNumber([]byte(strings.TrimSpace(spelling)), '.'); ok {
			// A binary file may hold the code in single precision.
			codes.numbers = append(codes.numbers, value, float64(float32(value)))
		} else {
			codes.words = append(codes.words, strings.TrimSpace(spelling))
		}
	}
	return codes
}

func (c *missingCodes) hasNumber(value float64) bool { return slices.Contains(c.numbers, value) }

func (c *missingCodes) hasWord(cell []byte) bool {
	return slices.ContainsFunc(c.words, func(w string) bool { return strings.EqualFold(w, word(cell)) })
}

func (c *missingCodes) has(cell []byte, n notation) bool {
	if c.numbers != nil {
		if value, ok := n.number(cell); ok && c.hasNumber(value) {
			return true
		}
	}
	return c.hasWord(cell)
}
