package keyed

import (
	"cmp"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/lazy"
)

// Set is a list of distinct tuples of keys, in an order of its own. It has at least one column.
type Set struct {
	Columns []Column
	index   lazy.Cell[*Index]
}

// NewSet takes columns whose rows differ, as [Set.Repeat] can check.
func NewSet(columns ...Column) *Set { return &Set{Columns: columns} }

// Distinct returns the distinct rows of some columns, as they first appear.
func Distinct(columns ...Column) *Set {
	all := NewSet(columns...)
	if all.Index().Groups == all.Len() {
		return all
	}
	return all.Pick(all.Index().Firsts())
}

// Len counts the tuples.
func (s *Set) Len() int { return len(s.Columns[0].Codes) }

// Index has a group for each tuple.
func (s *Set) Index() *Index {
	return s.index.Get(func() *Index { return NewIndex(s.Len(), s.Columns) })
}

// Repeat returns the first row that has the keys of an earlier one, and that one.
func (s *Set) Repeat() (again, first int, found bool) {
	for i, group := range s.Index().Of {
		if int(group) != i {
			return i, int(group), true
		}
	}
	return 0, 0, false
}

// Find returns the position of each row of the columns, or Absent.
func (s *Set) Find(columns ...Column) []int32 { return s.Index().Find(len(columns[0].Codes), columns) }

// Pick returns the set of the given tuples, which must differ.
func (s *Set) Pick(rows []int32) *Set {
	picked := &Set{}
	for _, column := range s.Columns {
		picked.Columns = append(picked.Columns, column.Pick(rows))
	}
	return picked
}

// Sorted returns the tuples in natural order, by the first column first.
func (s *Set) Sorted() *Set {
	var orders []func(a, b Key) int
	for _, column := range s.Columns {
		order, _ := orderOf(column)
		orders = append(orders, order)
	}
	rows := Range(0, s.Len()).Codes
	slices.SortFunc(rows, func(i, j int32) int {
		for k, column := range s.Columns {
			if order := orders[k](column.Key(int(i)), column.Key(int(j))); order != 0 {
				return order
			}
		}
		return 0
	})
	return s.Pick(rows)
}

// Disorder finds a key that follows a later one, if the keys have an order that goes without saying.
func (c Column) Disorder() (row int, found bool) {
	order, evident := orderOf(c)
	for row = 1; evident && row < len(c.Codes); row++ {
		if order(c.Key(row-1), c.Key(row)) > 0 {
			return row, true
		}
	}
	return 0, false
}

// orderOf returns the natural order of a column. It is evident for numbers, dates, months, days of
// the week, and words that differ only in their digits.
func orderOf(c Column) (order func(a, b Key) int, evident bool) {
	all := func(holds func(Key) bool) bool {
		return !slices.ContainsFunc(c.Codes, func(code int32) bool { return !holds(c.Domain.Key(code)) })
	}
	for _, numbers := range []map[string]int{monthNumbers, dayNumbers} {
		number := func(k Key) int { return numbers[strings.ToLower(k.word)] }
		if all(func(k Key) bool { return number(k) > 0 }) {
			return func(a, b Key) int { return cmp.Or(cmp.Compare(number(a), number(b)), Compare(a, b)) }, true
		}
	}
	first := c.Key(0)
	pattern := withoutDigits(first.word)
	return Compare, all(func(k Key) bool {
		return k.kind == first.kind && (k.kind != WordKind || withoutDigits(k.word) == pattern)
	})
}

func withoutDigits(word string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, word)
}

// Describe writes a row of some columns as a problem would: "Oslo", or ("Oslo", 3).
func Describe(columns []Column, row int) string {
	var keys []Key
	for _, column := range columns {
		keys = append(keys, column.Key(row))
	}
	return Tuple(keys)
}

// Tuple writes some keys as a problem would.
func Tuple(keys []Key) string {
	if len(keys) == 1 {
		return keys[0].Quoted()
	}
	return "(" + List(keys) + ")"
}

// List writes some keys with commas between them.
func List(keys []Key) string {
	var words []string
	for _, key := range keys {
		words = append(words, key.Quoted())
	}
	return strings.Join(words, ", ")
}
