package dataset

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/internal/text"
)

// A layout is where a table's header and data lie.
type layout struct {
	heading
	separator byte
	// body is the offset of the first byte after the header and the titles.
	body int64
	// rows are the first rows of data.
	rows  []sampleRow
	notes []string
}

// A survey finds the layout in a grid.
type survey struct {
	*grid
	options *options
	sample  []byte
	// named says that the first row is the header.
	named bool
	// numeric marks the columns that mostly hold numbers.
	numeric []bool
	// data is the first row that is plainly data, or the number of rows.
	data  int
	notes []string
}

// detectLayout takes the separator if it is known, and otherwise 0.
func (j *job) detectLayout(s *source, separator byte) (*layout, error) {
	options := j.options
	for _, f := range j.known(0) {
		// A table of words alone has no other sign of its header.
		options.categorical = append(slices.Clip(options.categorical), reference{name: f.Column, named: true})
	}
	if s.converted != nil {
		separator = convertedSeparator
	}
	v := &survey{grid: j.detectGrid(s, separator), options: &options, sample: s.sample, named: s.isNamed()}
	for _, r := range v.rows {
		for column, cell := range r.cells {
			if len(cell) > 0 && options.na.hasWord(cell) {
				r.cells[column] = []byte("NA")
			}
		}
	}
	l, err := v.layout()
	if err != nil {
		return nil, j.locate(s, s.start, err)
	}
	l.body = min(l.body+s.start, s.size)
	l.nested, l.kinds = s.isNamed(), s.kinds[:min(len(s.kinds), l.width)]
	return l, nil
}

func (v *survey) layout() (*layout, *Error) {
	l := &layout{separator: v.separator, body: int64(len(v.sample))}
	if v.width == 0 {
		return l, nil
	}
	if v.cells > maxTableColumns {
		return nil, fault("the table is wider than the limit of %d columns", maxTableColumns).
			hint("Save it as .npy, or as LIBSVM if it is sparse.")
	}
	v.findNumericColumns()
	v.data = v.firstData(0)
	top, isHeader, err := v.findTop()
	if err != nil {
		return nil, err
	}
	l.width, l.rows, l.body = v.width, v.rows[top:], int64(v.rows[top].offset)
	if isHeader {
		l.names = v.names(&v.rows[top])
		last := min(top+v.options.units, len(v.rows)-1)
		l.width, l.rows, l.body = len(l.names), v.rows[last+1:], int64(v.rows[last].end())
	}
	l.rows = slices.DeleteFunc(slices.Clone(l.rows), func(r sampleRow) bool { return len(r.cells) < l.width || v.isRemark(r) })
	if title := slices.IndexFunc(v.rows[:top], func(r sampleRow) bool { return r.raw[0] != '#' }); title >= 0 {
		v.note("the table starts at line " + strconv.Itoa(v.line(top)+v.options.skip) + ", below the title " +
			quote(bytes.Trim(v.rows[title].raw, "\r\n\t;,\" ")))
	}
	l.notes = v.notes
	return l, nil
}

func (v *survey) note(note string)          { v.notes = append(v.notes, note) }
func (v *survey) line(row int) int          { return countLines(v.sample[:v.rows[row].offset]) + 1 }
func (v *survey) isRemark(r sampleRow) bool { return isComment(r.raw, len(r.cells), v.cells) }

// findNumericColumns lets a tie count, since a header may sit on a single row of data.
func (v *survey) findNumericColumns() {
	balance, seen := make([]int, v.width), make([]bool, v.width)
	for _, r := range v.rows {
		if r.numbers == 0 || !v.fits(r.cells) || v.isRemark(r) {
			continue
		}
		for column, cell := range r.cells[:v.width] {
			if isNumber(cell) {
				balance[column]++
				seen[column] = true
			} else if !isMissing(cell) && !isUnreadable(cell) && !isInfinity(cell) {
				balance[column]--
			}
		}
	}
	v.numeric = make([]bool, v.width)
	for column := range v.numeric {
		v.numeric[column] = seen[column] && balance[column] >= 0
	}
}

// census counts what a row has in the numeric columns.
func (v *survey) census(cells [][]byte) (numbers, words int) {
	for column, cell := range cells[:min(len(cells), v.width)] {
		switch {
		case !v.numeric[column] || isMissing(cell):
		case isNumber(cell) || isNotFinite(cell) || isUnreadable(cell):
			numbers++
		default:
			words++
		}
	}
	return numbers, words
}

func (v *survey) firstData(from int) int {
	for i, r := range v.rows {
		if numbers, words := v.census(r.cells); i >= from && numbers > 0 && words == 0 && v.fits(r.cells) && !v.isRemark(r) {
			return i
		}
	}
	return len(v.rows)
}

// findTop returns the first row of the table, and whether it is a header.
func (v *survey) findTop() (top int, isHeader bool, err *Error) {
	if v.named {
		return 0, true, nil
	}
	if v.options.header != nil && !*v.options.header {
		return v.firstBelowTitles(), false, nil
	}
	if named := v.rowNamedByOptions(); named >= 0 {
		return named, true, v.checkBelowHeader(named, true)
	}
	if v.options.units > 0 && v.data > v.options.units {
		top = v.data - v.options.units - 1
		return top, true, v.checkHeaderWidth(top)
	}
	if header := v.headerAbove(); header >= 0 {
		if v.rows[header].numbers > 0 && v.options.header == nil {
			v.note("took line " + strconv.Itoa(v.line(header)+v.options.skip) + " as the header, though it has numbers")
		}
		return header, true, v.checkBelowHeader(header, false)
	}
	top = v.firstBelowTitles()
	if v.options.header != nil || v.options.units > 0 || v.hasNumbersForNames(top) {
		return top, true, v.checkHeaderWidth(top)
	}
	if series := v.data; series < len(v.rows) && v.onlyTitlesAbove(series) && v.hasSeriesForNames(series) {
		v.data = v.firstData(series + 1)
		return series, true, v.checkBelowHeader(series, true)
	}
	return top, false, v.checkHeadless(top)
}

// wantedNames returns the keys of the column names that the options use.
func (v *survey) wantedNames() map[string]bool {
	references := slices.Concat(v.options.columns, v.options.drop, v.options.targets, v.options.categorical, v.options.ids, v.options.keys)
	wanted := map[string]bool{}
	for _, r := range references {
		// A position can be no larger than the width, so "2024" is a name.
		if r.named && (r.position == 0 || r.position > v.width) && text.Fold(r.name) != "" {
			wanted[text.Fold(r.name)] = true
		}
	}
	return wanted
}

// rowNamedByOptions finds the header by a column name that an option uses.
func (v *survey) rowNamedByOptions() int {
	wanted := v.wantedNames()
	for i := 0; len(wanted) > 0 && i <= v.data && i < len(v.rows); i++ {
		names := v.names(&v.rows[i])
		column := slices.IndexFunc(names, func(name string) bool { return wanted[text.Fold(name)] })
		if column >= 0 && (i == v.data-1 || !v.isPaddedTitle(names)) && (i < v.data || !v.recurs(i, column)) {
			return i
		}
	}
	return -1
}

func (v *survey) recurs(row, column int) bool {
	cells := v.rows[row].cells
	return column < len(cells) && slices.ContainsFunc(v.rows[row+1:], func(r sampleRow) bool {
		return column < len(r.cells) && bytes.Equal(r.cells[column], cells[column])
	})
}

// headerAbove returns the header among the rows above the data, or -1. Of several in a run it
// takes the first, so that the others are reported rather than passed over.
func (v *survey) headerAbove() int {
	header := -1
	for i := v.data - 1; i >= 0; i-- {
		r := &v.rows[i]
		isHeader := v.looksLikeHeader(r)
		if header >= 0 && (!isHeader || v.isRemark(*r) || v.rows[header].afterBlank) && v.data < len(v.rows) {
			break
		}
		if isHeader {
			header = i
		}
	}
	if header >= 0 && v.data == len(v.rows) && v.recurs(header, 0) {
		return -1
	}
	return header
}

func (v *survey) looksLikeHeader(r *sampleRow) bool {
	names := v.names(r)
	if names == nil || v.isPaddedTitle(names) {
		return false
	}
	cells := make([][]byte, len(names))
	for column, name := range names {
		cells[column] = []byte(name)
	}
	numbers, words := v.census(cells)
	if !slices.Contains(v.numeric, true) {
		// All is text, which is an error later unless it is one column of labels. Among
		// enough of those, the header is the one that does not recur.
		return v.width > 1 || len(v.rows) > 3 || len(v.rows) == 1
	}
	return words > numbers || words > 0 && numbers >= 2 && (isSeries(cells) || areYears(slices.DeleteFunc(v.numbersIn(*r), math.IsNaN)))
}

// isPaddedTitle recognises a title to which a spreadsheet has added empty cells.
func (v *survey) isPaddedTitle(names []string) bool {
	named, unnamed := 0, 0
	for column, name := range names {
		if name != "" {
			named++
		} else if column > 0 && column < v.width && v.numeric[column] {
			unnamed++
		}
	}
	return unnamed >= named || unnamed > 0 && named <= 2 && names[len(names)-1] == ""
}

// firstBelowTitles passes over comments and rows of prose, but over nothing that may be data.
func (v *survey) firstBelowTitles() int {
	for i, r := range v.rows[:v.data] {
		_, words := v.census(r.cells)
		isRow := v.fits(r.cells) && (words == 0 || !v.isPaddedTitle(v.names(&r)))
		if !v.isRemark(r) && (isRow || r.numbers > 0 && 2*r.numbers > filled(r.cells)) {
			return i
		}
	}
	return min(v.data, len(v.rows)-1)
}
