package keyed

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
)

// Absent is the code or the position of a key that is not there.
const Absent = -1

// Domain numbers distinct keys by their codes, from 0.
type Domain struct {
	keys  []Key
	codes map[value]int32
	// A range stores no keys: it has count whole numbers, from first on.
	first float64
	count int
	// kinds counts the keys of each kind.
	kinds [WordKind + 1]int
	// Origin, if not nil, gives the file and line where a key first occurs.
	Origin func(code int32) string
}

// Len counts the keys.
func (d *Domain) Len() int { return d.count }

// IsRange reports whether the codes count off whole numbers.
func (d *Domain) IsRange() bool { return d.codes == nil }

// IsNumeric reports whether all keys are numbers.
func (d *Domain) IsNumeric() bool { return d.kinds[NumberKind] == d.count }

// HasNumbers reports whether any key is a number.
func (d *Domain) HasNumbers() bool { return d.kinds[NumberKind] > 0 }

// MayMeet is false if two domains have keys, and no kind in common.
func (d *Domain) MayMeet(other *Domain) bool {
	for kind, count := range d.kinds {
		if count > 0 && other.kinds[kind] > 0 {
			return true
		}
	}
	return d.count == 0 || other.count == 0
}

// Key returns the key of a code.
func (d *Domain) Key(code int32) Key {
	if d.IsRange() {
		return Number(d.first + float64(code))
	}
	return d.keys[code]
}

// Code returns that of a key, or Absent. A word that is spelled like it goes before its value.
func (d *Domain) Code(key Key) int32 {
	if d.IsRange() {
		offset := key.number - d.first
		if key.kind != NumberKind || offset < 0 || offset >= float64(d.count) || offset != math.Trunc(offset) {
			return Absent
		}
		return int32(offset)
	}
	if key.spelling != "" {
		if code, ok := d.codes[Word(key.spelling).value]; ok {
			return code
		}
	}
	if code, ok := d.codes[key.value]; ok {
		return code
	}
	return Absent
}

func (d *Domain) add(key Key) int32 {
	const bytesPerKey = 160
	code, known := d.codes[key.value]
	if !known {
		memory.Claim(bytesPerKey)
		code = int32(d.count)
		d.keys, d.codes[key.value] = append(d.keys, key), code
		d.count++
		d.kinds[key.kind]++
	}
	return code
}

// Column is a list of keys, as codes.
type Column struct {
	// Name is what results call it. A column without one is for joins alone.
	Name   string
	Domain *Domain
	Codes  []int32
}

// ColumnOf numbers keys in the order of their first appearance.
func ColumnOf(keys ...Key) Column {
	column := Column{Domain: &Domain{codes: make(map[value]int32, len(keys))}, Codes: memory.Make[int32](len(keys))}
	for i, key := range keys {
		column.Codes[i] = column.Domain.add(key)
	}
	return column
}

// RangeDomain has count whole numbers, from first on.
func RangeDomain(first float64, count int) *Domain {
	return &Domain{first: first, count: count, kinds: [...]int{NumberKind: count, WordKind: 0}}
}

// Range lists all keys of a RangeDomain.
func Range(first float64, count int) Column {
	column := Column{Domain: RangeDomain(first, count), Codes: memory.Make[int32](count)}
	for i := range column.Codes {
		column.Codes[i] = int32(i)
	}
	return column
}

// Numbers returns the column of some numbers. Whole ones that lie close together need no hashing.
func Numbers(numbers []float64) Column {
	column := Column{Codes: memory.Make[int32](len(numbers))}
	isFraction := func(number float64) bool { return number != math.Trunc(number) }
	if len(numbers) > 0 && !slices.ContainsFunc(numbers, isFraction) {
		if first, last := slices.Min(numbers), slices.Max(numbers); last-first < float64(denseRoom(len(numbers))) {
			column.Domain = RangeDomain(first, int(last-first)+1)
			for i, number := range numbers {
				column.Codes[i] = int32(number - first)
			}
			return column
		}
	}
	column.Domain = &Domain{codes: map[value]int32{}}
	for i, number := range numbers {
		column.Codes[i] = column.Domain.add(Number(number))
	}
	return column
}

// denseRoom is the longest array that may stand in for a hash table of so many entries.
func denseRoom(entries int) int { return 4*entries + 1024 }

// Key returns that of a row.
func (c Column) Key(row int) Key { return c.Domain.Key(c.Codes[row]) }

// Pick returns the given rows.
func (c Column) Pick(rows []int32) Column {
	c.Codes = Pick(c.Codes, rows)
	return c
}

// Pick returns values[positions], with Absent for a position that is.
func Pick(values, positions []int32) []int32 {
	picked := memory.Make[int32](len(positions))
	for i, position := range positions {
		if picked[i] = Absent; position != Absent {
			picked[i] = values[position]
		}
	}
	return picked
}

// Floats returns the keys as numbers, or else the first row that has none.
func (c Column) Floats() (numbers []float64, other int) {
	numbers = memory.Make[float64](len(c.Codes))
	for i := range numbers {
		key := c.Key(i)
		if key.kind != NumberKind {
			return nil, i
		}
		numbers[i] = key.number
	}
	return numbers, Absent
}

// In returns the codes that the keys have in another domain. Each distinct key is hashed at most once.
func (c Column) In(other *Domain) []int32 {
	if c.Domain == other {
		return c.Codes
	}
	translated := memory.Make[int32](min(len(c.Codes), c.Domain.Len()))
	if len(translated) == len(c.Codes) {
		for i := range translated {
			translated[i] = other.Code(c.Key(i))
		}
		return translated
	}
	for code := range translated {
		translated[code] = other.Code(c.Domain.Key(int32(code)))
	}
	return Pick(translated, c.Codes)
}
