package dataset

import (
	"cmp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A label is the value of positive=. It matches a number by value and a word by spelling.
type label struct {
	text    string
	value   float64
	numeric bool
	// isSpelled marks a label that was given as text. In a column of texts, only that spelling matches.
	isSpelled bool
}

func newLabel(text string) *label {
	l := &label{text: norm.NFC.String(strings.TrimSpace(text))}
	l.value, l.numeric = plainNotation.number([]byte(l.text))
	return l
}

func (l *label) resembles(text string) bool {
	if !l.numeric {
		return strings.EqualFold(text, l.text)
	}
	value, ok := plainNotation.number([]byte(text))
	return ok && value == l.value
}

// A labeller turns labels into targets. Until it meets the positive label it remembers the
// first few others, for the message in case it never does.
type labeller struct {
	positive *label
	found    bool
	numbers  []float64
	words    []string
	// lookalike is a label that differs from the positive one only in case, or in how it spells a number.
	lookalike string
}

func (l *labeller) number(value float64) float64 {
	switch {
	case l.positive == nil:
		return value
	case l.positive.numeric && value == l.positive.value:
		l.found = true
		return 1
	case !l.found:
		l.numbers = union(l.numbers, []float64{value})
	}
	return -1
}

// word needs a positive label.
func (l *labeller) word(cell []byte) float64 {
	text := norm.NFC.String(word(cell))
	if text == l.positive.text {
		l.found = true
		return 1
	}
	if l.lookalike == "" && l.positive.resembles(text) {
		l.lookalike = text
	}
	if !l.found {
		l.words = union(l.words, []string{text})
	}
	return -1
}

func (l *labeller) merge(other *labeller) {
	l.found, l.lookalike = l.found || other.found, cmp.Or(l.lookalike, other.lookalike)
	l.numbers, l.words = union(l.numbers, other.numbers), union(l.words, other.words)
}

func (l *labeller) list() (labels []string) {
	for _, value := range l.numbers {
		labels = append(labels, strconv.FormatFloat(value, 'g', -1, 64))
	}
	return append(labels, l.words...)
}

// labelFirstTarget applies positive= to numbers.
func (b *block) labelFirstTarget() {
	if len(b.targetNames) > 0 {
		cells{b.targets, 0, len(b.targetNames)}.update(b.labels.number)
	}
}
