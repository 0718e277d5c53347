package keyed

import (
	"cmp"
	"fmt"
	"strings"
)

// Notation says how the texts of one column are read.
type Notation struct {
	// Decimal is the decimal mark besides the point, or 0.
	Decimal byte
	Dates   DateOrder
	// Spelled keeps apart the texts that write one number differently, as 1.1 and 1.10 do.
	Spelled bool
}

// Doubt is a text that has no sure meaning as a key.
type Doubt struct {
	// Text is its place among the texts.
	Text          int
	Message, Hint string
}

// Read returns the key of each of the distinct, tidy texts of a column.
func (n Notation) Read(texts []string) ([]Key, *Doubt) {
	keys, dates := make([]Key, len(texts)), map[int]readings{}
	for k, text := range texts {
		if keys[k] = n.numberOrWord(text); keys[k].kind != WordKind {
			continue
		}
		if r := readingsOf(text); r.isDate() {
			dates[k] = r
		}
	}
	order := n.Dates
	for k := 0; k < len(texts) && order == AnyOrder; k++ {
		if r := dates[k]; r.isDate() && r.monthFirst.word == "" {
			order = DayFirst
		} else if r.isDate() && r.dayFirst.word == "" {
			order = MonthFirst
		}
	}
	for k, text := range texts {
		r, isDate := dates[k]
		key, ok := r.in(order)
		switch {
		case !isDate:
		case ok:
			keys[k] = key
		case order == AnyOrder:
			return nil, &Doubt{k, fmt.Sprintf("the date %q may have the day or the month first", text), `Add dates="dmy" or dates="mdy".`}
		default:
			return nil, &Doubt{k, fmt.Sprintf("the date %q has its day and month in another order than the others", text), "Write all dates one way, best as 2024-01-31."}
		}
	}
	return keys, MergedCodes(texts, keys)
}

func (n Notation) numberOrWord(text string) Key {
	key, ok := parseNumber(text, cmp.Or(n.Decimal, '.'))
	if !ok || n.Spelled && key.spelling != "" {
		return Word(text)
	}
	return key
}

// MergedCodes finds two texts that may be different codes, and yet are one number. 7 and 7.0 are not such.
func MergedCodes(texts []string, keys []Key) *Doubt {
	isCode := func(k Key) bool {
		whole, fraction, _ := strings.Cut(strings.Replace(k.spelling, ",", ".", 1), ".")
		isPadded := len(whole) > 1 && whole[0] == '0'
		return k.kind == NumberKind && (isPadded || strings.ContainsAny(k.spelling, "eE") || strings.HasSuffix(fraction, "0") && strings.Trim(fraction, "0") != "")
	}
	codes := map[value]int{}
	for k, key := range keys {
		if isCode(key) {
			codes[key.value] = k
		}
	}
	for k := 0; k < len(keys) && len(codes) > 0; k++ {
		if other, ok := codes[keys[k].value]; ok && other != k {
			return &Doubt{max(k, other), fmt.Sprintf("the keys %.40q and %.40q are the same number", texts[min(k, other)], texts[max(k, other)]),
				"Write it one way. If they are different codes, name the column in categorical=[…], in every table that has it."}
		}
	}
	return nil
}
