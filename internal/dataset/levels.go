package dataset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A dictionary numbers spellings in the order of their first occurrence.
type dictionary struct {
	list  []string
	codes map[string]int
}

func (d *dictionary) code(spelling string) int {
	code, ok := d.codes[spelling]
	if !ok {
		if d.codes == nil {
			d.codes = map[string]int{}
		}
		code, d.list = len(d.list), append(d.list, spelling)
		d.codes[spelling] = code
	}
	return code
}

// codeOfCell allocates only for a cell that is new or needs decoding.
func (d *dictionary) codeOfCell(cell []byte) int {
	if code, ok := d.codes[string(cell)]; ok && !slices.Contains(cell, '"') {
		return code
	}
	return d.code(norm.NFC.String(word(cell)))
}

// merge adds spellings, and returns their codes.
func (d *dictionary) merge(spellings []string) []int {
	codes := make([]int, len(spellings))
	for k, spelling := range spellings {
		codes[k] = d.code(spelling)
	}
	return codes
}

// A level is one value of a factor.
type level struct {
	name string
	// value is NaN for a word.
	value float64
}

// newLevel keeps the spelling of a number only where that may be a code, as 007 and 25% are.
func newLevel(spelling string, n notation) level {
	value, ok := n.number([]byte(spelling))
	if !ok {
		return level{spelling, math.NaN()}
	}
	if _, plain := parseNumber([]byte(spelling), n.decimal); plain && !isPadded(spelling) && !isLong(spelling) {
		return level{numberName(value), value}
	}
	return level{spelling, value}
}

func numberName(value float64) string {
	if size := math.Abs(value); size == 0 || size >= 1e-4 && size < 1e21 {
		return strconv.FormatFloat(value+0, 'f', -1, 64) // adding 0 removes −0
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func isDigits(spelling string) bool {
	return strings.Trim(strings.TrimPrefix(spelling, "-"), "0123456789") == ""
}
func isPadded(spelling string) bool {
	return len(spelling) > 1 && spelling[0] == '0' && isDigits(spelling)
}

// isLong recognises whole numbers that a float64 may not tell apart.
func isLong(spelling string) bool { return len(spelling) > 15 && isDigits(spelling) }

func (l level) isWord() bool { return math.IsNaN(l.value) }

// compareLevels puts numbers by value before words by code point.
func compareLevels(a, b level) int {
	rank := func(l level) float64 {
		if l.isWord() {
			return math.Inf(1)
		}
		return l.value
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a.name, b.name))
}

// sortedLevels makes one level of equal numbers. Among words, or in a column of texts, numbers are
// codes that keep their spelling. It also reports whether the levels are codes with no word to show it.
func sortedLevels(spellings []string, n notation, isText bool) (names []string, onlyCodes bool) {
	levels := make([]level, len(spellings))
	for k, spelling := range spellings {
		levels[k] = newLevel(spelling, n)
	}
	hasWords := slices.ContainsFunc(levels, level.isWord)
	onlyCodes = isText && !hasWords && !slices.ContainsFunc(spellings, func(s string) bool { return isTruth([]byte(s)) })
	keepSpelling := hasWords || onlyCodes
	for k := 0; keepSpelling && k < len(levels); k++ {
		if levels[k].name = spellings[k]; isTruth([]byte(spellings[k])) {
			levels[k].value = math.NaN()
		}
	}
	slices.SortFunc(levels, compareLevels)
	for k, l := range levels {
		if k == 0 || keepSpelling || l.value != levels[k-1].value || isLong(l.name) && l.name != levels[k-1].name {
			names = append(names, l.name)
		}
	}
	return names, onlyCodes
}

// A levelIndex finds a level by its name or else, for a number, by its value.
type levelIndex struct {
	byName  map[string]int
	byValue map[float64]int
}

func indexLevels(f Factor, n notation) levelIndex {
	index := levelIndex{make(map[string]int, len(f.Levels)), map[float64]int{}}
	hasWords := false
	for k, name := range f.Levels {
		l := newLevel(name, plainNotation)
		if l.isWord() {
			l = newLevel(name, n)
		}
		if index.byName[name] = k; l.isWord() {
			hasWords = true
		} else if !isLong(name) {
			index.byValue[l.value] = k
		}
	}
	if hasWords || f.Text {
		clear(index.byValue)
	}
	return index
}

func (x levelIndex) find(spelling string, n notation) (int, bool) {
	l := newLevel(spelling, n)
	if k, ok := x.byValue[l.value]; ok {
		return k, true
	}
	k, ok := x.byName[spelling]
	if !ok && isLong(l.name) {
		k, ok = x.byName[l.name]
	}
	return k, ok
}

// isPlainWord is what categorical="auto" asks of a cell: it is no number, no date and no fault.
func isPlainWord(cell []byte) bool {
	isFault := len(cell) > 1 && cell[0] == '#' && strings.ContainsRune("!?", rune(cell[len(cell)-1]))
	return (!isNumber(cell) || isTruth(cell)) && !datePattern().Match(cell) && !isFault && !isUnreadable(cell)
}

func isTruth(cell []byte) bool { return isOneOf(cell, []string{"true", "false"}) }

// holdsOnlyWords also wants a word that cannot stand for a number or for a missing one.
func holdsOnlyWords(spellings []string) bool {
	isTelling := func(s string) bool { return !isTruth([]byte(s)) && !isMissing([]byte(s)) && !isNotFinite([]byte(s)) }
	return slices.ContainsFunc(spellings, isTelling) && !slices.ContainsFunc(spellings, func(s string) bool { return !isPlainWord([]byte(s)) })
}
