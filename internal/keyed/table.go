package keyed

import (
	"fmt"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

// Table is rows of cells under distinct keys.
type Table struct {
	// Source is what messages call the table as a whole, and Where one of its rows.
	Source string
	Where  func(row int) string
	Keys   *Set
	// Fields are all columns, the keys too.
	Fields []*Field
}

// Field is a column of a table. A faulty cell is an error only for a problem that reads it.
type Field struct {
	Name  string
	IsKey bool
	// HasWords says that some cell is neither a number nor missing.
	HasWords bool
	// Numbers has NaN for a cell that holds none, and Fault then says why. A key column has neither.
	Numbers []float64
	Fault   func(row int) error
	// Keys returns the cells as keys. A missing one has the code Absent.
	Keys func() (Column, error)
}

// FieldNames returns the names of all columns.
func (t *Table) FieldNames() (names []string) {
	for _, field := range t.Fields {
		names = append(names, field.Name)
	}
	return names
}

// Field finds a column by its name or else, as options do, without regard to case and spacing.
func (t *Table) Field(name string) (found []*Field) {
	for _, same := range []func(a, b string) bool{
		func(a, b string) bool { return a == b },
		func(a, b string) bool { return text.Fold(a) == text.Fold(b) },
	} {
		for _, field := range t.Fields {
			if same(field.Name, name) {
				found = append(found, field)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// SetKeys takes the key columns, and finds the first row whose key has occurred before.
func (t *Table) SetKeys(columns []Column) (row int, message string, repeated bool) {
	t.Keys = NewSet(columns...)
	if again, first, found := t.Keys.Repeat(); found {
		return again, fmt.Sprintf("the key %s occurs twice, here and at %s", Describe(columns, again), t.Where(first)), true
	}
	return 0, "", false
}

// RepeatHint is the remedy for a key that occurs twice.
const RepeatHint = "Remove or add up such rows, or name in key=[…] a further column that tells them apart."

// Trace lets each key of a new column of the table tell where it first occurs.
func (t *Table) Trace(column Column) {
	column.Domain.Origin = func(code int32) string {
		for row, other := range column.Codes {
			if other == code {
				return t.Where(row)
			}
		}
		return t.Source
	}
}

// Lookalikes describes the first two words of a table that differ only in case, spacing or a last point, or returns "".
func (d *Domain) Lookalikes() string {
	seen := map[string]int32{}
	for code, key := range d.keys {
		if key.kind != WordKind {
			continue
		}
		folded := strings.TrimSuffix(text.Fold(key.word), ".")
		if other, ok := seen[folded]; ok {
			return fmt.Sprintf("both %s (%s) and %s (%s), which stay apart", d.Key(other).Quoted(), d.Origin(other), key.Quoted(), d.Origin(int32(code)))
		}
		seen[folded] = int32(code)
	}
	return ""
}

// Nearest returns the word that a key most likely misspells.
func (d *Domain) Nearest(key Key) (Key, bool) {
	const mostCompared = 100_000
	var words []string
	for _, other := range d.keys[:min(len(d.keys), mostCompared)] {
		if other.kind == WordKind {
			words = append(words, other.word)
		}
	}
	word, ok := text.Nearest(key.String(), words)
	// W13 is no slip for W1.
	return Word(word), ok && withoutDigits(word) != withoutDigits(key.String())
}
