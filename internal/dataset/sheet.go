package dataset

import (
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/lazy"
)

// A sheet is the cells of a table with keys, as text. It holds the columns in features.
type sheet struct {
	*selection
	options *options
	// keys lists the columns of key=, and spelled marks those of categorical=.
	keys    []int
	spelled map[int]bool
	// keyDecimal is the decimal mark of keys, which have no thousands separators.
	notation   notation
	keyDecimal byte
	parts      []sheetPart
	rows       int
}

// A sheetPart is the rows of one piece.
type sheetPart struct {
	// text has the cells row by row, and ends says where each ends.
	text []byte
	ends []int32
	// lines has the line of each row. It counts from the part's start, which has before lines above it.
	lines          []int32
	file           string
	before, length int
	// first is the number of its first row in the sheet.
	first, dropped int
}

func (p *sheetPart) cell(k int) []byte {
	if k == 0 {
		return p.text[:p.ends[0]]
	}
	return p.text[p.ends[k-1]:p.ends[k]]
}

func (s *sheet) add(part *sheetPart, cells [][]byte, line int) {
	if s.options.dropMissing && slices.ContainsFunc(s.features, func(column int) bool { return s.lacks(column, cells[column]) }) {
		part.dropped++
		return
	}
	for _, column := range s.features {
		part.text = append(part.text, cells[column]...)
		part.ends = append(part.ends, int32(len(part.text)))
	}
	part.lines = append(part.lines, int32(line))
}

// lacks reports whether a cell is missing. NA is a key like any other, since it also names a country and a continent.
func (s *sheet) lacks(column int, cell []byte) bool {
	if slices.Contains(s.keys, column) {
		return s.lacksKey(cell)
	}
	return isMissing(cell) || s.options.na.has(cell, s.notation)
}

func (s *sheet) lacksKey(cell []byte) bool {
	return isMissingLabel(cell) && string(cell) != "NA" && string(cell) != "Na" || isUnreadable(cell) || s.options.na.has(cell, s.notation)
}

func (s *sheet) partOf(row int) *sheetPart {
	return &s.parts[sort.Search(len(s.parts), func(i int) bool { return s.parts[i].first > row })-1]
}

func (s *sheet) cell(row, column int) []byte {
	part := s.partOf(row)
	return part.cell((row-part.first)*len(s.features) + int(s.roles[column]))
}

func (s *sheet) eachCell(column int, visit func(row int, cell []byte)) {
	for i := range s.parts {
		part := &s.parts[i]
		for row := range part.lines {
			visit(part.first+row, part.cell(row*len(s.features)+int(s.roles[column])))
		}
	}
}

// at places an error in a row, and in a column unless that is −1.
func (s *sheet) at(err *Error, row, column int) *Error {
	part := s.partOf(row)
	err.File = part.file
	return err.at(part.before+int(part.lines[row-part.first]), column+1)
}

func (s *sheet) where(row int) string {
	place := s.at(&Error{}, row, -1)
	return place.File + ":" + strconv.Itoa(place.Line)
}

func (s *sheet) field(table *keyed.Table, column int) *keyed.Field {
	f := &keyed.Field{Name: s.name(column), IsKey: slices.Contains(s.keys, column)}
	f.Keys = lazy.Values(func() (keyed.Column, error) { return s.keysIn(table, column) })
	if f.IsKey {
		return f
	}
	f.Numbers, f.HasWords = make([]float64, s.rows), s.spelled[column]
	s.eachCell(column, func(row int, cell []byte) {
		value, ok := s.notation.numberOrLimit(cell, true)
		if f.Numbers[row] = value; !ok || s.options.na.hasNumber(value) || s.kind(column).Time {
			f.Numbers[row], f.HasWords = math.NaN(), f.HasWords || !s.lacks(column, cell) && !isNumber(cell)
		}
	})
	f.Fault = func(row int) error { return s.at(s.explain(column, s.cell(row, column)), row, column) }
	return f
}

// explain says why a cell holds no number.
func (s *sheet) explain(column int, cell []byte) *Error {
	switch where := s.describe(column); {
	case isUnreadable(cell):
		return unreadables[Unreadable(cell)](where)
	case s.lacks(column, cell):
		return errMissing(where, cell).hint(`Fill it in, or add missing="drop" to leave out such rows, for which default= then stands.`)
	case s.kind(column).Time:
		return fault("%s holds dates, periods or durations, not numbers", where).hint("Convert it to numbers in a unit of your choice, such as days.")
	case isNumber(cell):
		return errDecimalMark(where, cell, s.notation)
	default:
		return fault("%s has the text %s, not a number", where, quote(cell)).
			hint("Mend the cell. If the text marks a missing value, list it in na=[…]. A column of texts serves as a key: in an index, a set or a comparison.")
	}
}

// keysIn reads each distinct spelling of a column once.
func (s *sheet) keysIn(table *keyed.Table, column int) (keyed.Column, error) {
	var texts dictionary
	places, known := make([]int32, s.rows), map[string]int32{}
	s.eachCell(column, func(row int, cell []byte) {
		place, ok := known[string(cell)]
		if !ok {
			if place = keyed.Absent; !s.lacksKey(cell) {
				place = int32(texts.code(keyed.Tidy(word(cell))))
			}
			known[string(cell)] = place
		}
		places[row] = place
	})
	keys, doubt := keyed.Notation{Decimal: s.keyDecimal, Dates: s.options.dates, Spelled: s.spelled[column]}.Read(texts.list)
	if doubt != nil {
		return keyed.Column{}, s.at(fault("%s", doubt.Message).hint("%s", doubt.Hint), slices.Index(places, int32(doubt.Text)), column)
	}
	result := keyed.ColumnOf(keys...).Pick(places)
	result.Name = s.name(column)
	table.Trace(result)
	return result, nil
}
