// Package keyed holds keys, the sets that they form and the tables that they index. Keys match by
// value, and sets join by hashing. Nothing changes once it is made, so goroutines may share it.
package keyed

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Kind tells numbers, dates and words apart. They sort in this order.
type Kind uint8

// The kinds of key.
const (
	NumberKind Kind = iota
	DateKind
	WordKind
)

// Key is a number, a date or a word.
type Key struct {
	value
	// spelling is the text that the key was read from, if its value is written otherwise.
	spelling string
}

// value is what two keys must share to match. The word of a date is in ISO form.
type value struct {
	kind   Kind
	number float64
	word   string
}

// Number returns the key of a finite number.
func Number(number float64) Key { return Key{value: value{number: number + 0}} } // adding 0 removes −0

// Word returns a key that matches only this text.
func Word(word string) Key { return Key{value: value{kind: WordKind, word: word}} }

// Tidy returns a text in the one Unicode form and spacing that keys have.
func Tidy(text string) string { return strings.Join(strings.Fields(norm.NFC.String(text)), " ") }

// Parse reads a key that stands alone. A date whose day and month could be swapped stays a word.
func Parse(text string) Key {
	text = Tidy(text)
	if key, ok := parseNumber(text, '.'); ok {
		return key
	}
	if key, ok := readingsOf(text).in(AnyOrder); ok {
		return key
	}
	return Word(text)
}

// exactDigits is the most digits that a float64 tells apart. Longer numbers are codes.
const exactDigits = 15

func parseNumber(text string, decimal byte) (Key, bool) {
	plain := strings.Replace(strings.Replace(text, string(decimal), ".", 1), "−", "-", 1)
	isLongCode := len(plain) > exactDigits && isDigits(strings.TrimPrefix(plain, "-"))
	if isLongCode || strings.Trim(plain, "0123456789+-.eE") != "" {
		return Key{}, false
	}
	number, err := strconv.ParseFloat(plain, 64)
	key := Number(number)
	if text != key.String() {
		key.spelling = text
	}
	return key, err == nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// Kind returns what the key is.
func (k Key) Kind() Kind { return k.kind }

// Float returns the value of a number.
func (k Key) Float() float64 { return k.number }

// IsPlainNumber is false for a word, a date, and a code such as 007 or 12E3.
func (k Key) IsPlainNumber() bool {
	isCode := isDigits(strings.Replace(k.spelling, "E", "", 1))
	return k.kind == NumberKind && !isCode
}

// String returns a text that [Parse] reads as the same key.
func (k Key) String() string {
	switch size := math.Abs(k.number); {
	case !k.IsPlainNumber():
		return cmp.Or(k.spelling, k.word)
	case size == 0 || size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(k.number, 'f', -1, 64)
	}
	return strconv.FormatFloat(k.number, 'g', -1, 64)
}

// Quoted returns the key as a problem writes it, cut short for a message.
func (k Key) Quoted() string {
	const longest = 40
	if k.IsPlainNumber() {
		return k.String()
	}
	runes := []rune(k.String())
	if len(runes) > longest {
		runes = append(runes[:longest], '…')
	}
	return strconv.Quote(string(runes))
}

// Compare puts numbers and dates in the order of their values, and words in natural order.
func Compare(a, b Key) int {
	switch {
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.kind == NumberKind:
		return cmp.Compare(a.number, b.number)
	case a.kind == DateKind:
		return strings.Compare(a.word, b.word)
	}
	return cmp.Or(compareNaturally(a.word, b.word), strings.Compare(a.word, b.word))
}

// compareNaturally ignores case, and compares runs of digits as numbers, so that W2 precedes W10.
func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		var runA, runB string
		runA, a = cutRun(a)
		runB, b = cutRun(b)
		order := 0
		if isDigits(runA) && isDigits(runB) {
			runA, runB = strings.TrimLeft(runA, "0"), strings.TrimLeft(runB, "0")
			order = cmp.Compare(len(runA), len(runB))
		}
		if order = cmp.Or(order, strings.Compare(strings.ToLower(runA), strings.ToLower(runB))); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

// cutRun splits off the digits, or else the other characters, that a text starts with.
func cutRun(text string) (run, rest string) {
	isDigit := func(b byte) bool { return '0' <= b && b <= '9' }
	end := 1
	for end < len(text) && isDigit(text[end]) == isDigit(text[0]) {
		end++
	}
	return text[:end], text[end:]
}

// AsSpelled returns a word for a number that is written in other than its plain way, and any other key as it is.
func (k Key) AsSpelled() Key {
	if k.kind == NumberKind && k.spelling != "" {
		return Word(k.spelling)
	}
	return k
}
