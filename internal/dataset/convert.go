package dataset

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Format reads a format whose library is too big to link into every program. It only copies
// cells; headers, options and missing values are then handled as in any other table.
type Format struct {
	// Name is "parquet" or "xlsx".
	Name string
	// Named says that the first row written holds the column names and is not a row of the file.
	// All other rows are data, and the parts of a nested field a are called a.b or a[1].
	Named bool
	// Copy writes the file's rows, and returns what the user should be told about them.
	Copy func(in Input, out *RowWriter) (notes []string, err error)
}

// Input is the file that a Format reads.
type Input struct {
	*io.SectionReader
	// Sheet is the sheet= option.
	Sheet string
}

// A RowWriter receives a table cell by cell.
type RowWriter struct {
	out     io.Writer
	decimal byte
	row     []byte
	cells   int
	kinds   []Kind
}

// Declare says what the columns hold, from the first on.
func (w *RowWriter) Declare(kinds []Kind) { w.kinds = kinds }

const convertedSeparator = '\t'

func (w *RowWriter) startCell() {
	if w.cells++; w.cells > 1 {
		w.row = append(w.row, convertedSeparator)
	}
}

// Number adds a number, which reads back exactly. NaN is a missing value.
func (w *RowWriter) Number(v float64) {
	w.startCell()
	start := len(w.row)
	w.row = strconv.AppendFloat(w.row, v, 'g', -1, 64)
	if point := bytes.IndexByte(w.row[start:], '.'); point >= 0 && w.decimal != 0 {
		w.row[start+point] = w.decimal
	}
}

// Text adds a cell of text. The empty text is a missing value.
func (w *RowWriter) Text(cell string) {
	w.startCell()
	w.row = append(w.row, '"')
	for _, b := range []byte(cell) {
		if b == '"' {
			w.row = append(w.row, b)
		}
		// Line ends become spaces, so that line numbers stay row numbers.
		w.row = append(w.row, max(b, ' '))
	}
	w.row = append(w.row, '"')
}

// Integer adds a whole number with all its digits, which matter where it names a level.
func (w *RowWriter) Integer(digits string) {
	w.startCell()
	w.row = append(w.row, digits...)
}

// Time adds a date, with its time of day unless that is midnight.
func (w *RowWriter) Time(t time.Time) {
	w.Text(strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00"))
}

// Unreadable is the text of a cell that has no value, and is an error in a column that is used.
type Unreadable string

// The kinds of such cells.
const (
	Uncalculated Unreadable = "(a formula without a value)"
	Merged       Unreadable = "(a merged cell)"
	Nested       Unreadable = "(a nested value)"
)

var unreadables = map[Unreadable]func(column string) *Error{
	Uncalculated: func(column string) *Error {
		return fault("%s has formulas that were never calculated, so the file does not hold their values", column).
			hint("Open the workbook in Excel, or in LibreOffice and press Ctrl+Shift+F9, and save it. Or write values in place of the formulas.")
	},
	Merged: func(column string) *Error {
		return fault("%s is covered by a merged cell of another column", column).hint("Unmerge the cells, and give each its value.")
	},
	Nested: func(column string) *Error {
		return fault("%s holds maps, or lists that are not all of numbers and of one length", column).
			hint("Add it to drop=, or save its parts as columns.")
	},
}

func isUnreadable(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '(' && unreadables[Unreadable(cell)] != nil
}

// Empty adds a cell with nothing in it.
func (w *RowWriter) Empty() { w.startCell() }

// EndRow ends the row. After an error, which includes cancellation, Copy should return it.
func (w *RowWriter) EndRow() error {
	_, err := w.out.Write(append(w.row, '\n'))
	w.row, w.cells = w.row[:0], 0
	return err
}

// convert replaces a file in an external format by its text.
func (j *job) convert(s *source) (*source, error) {
	if !s.format.external {
		return s, nil
	}
	index := slices.IndexFunc(j.Formats, func(f Format) bool { return f.Name == s.format.name })
	if index < 0 {
		return nil, fault("this program was built without the reader for %s files", s.format.name).
			hint("Use the lcdc command, or save the data as CSV or .npy.")
	}
	external := &j.Formats[index]
	var notes []string
	rows := &RowWriter{decimal: j.options.decimal}
	converted, err := j.spoolText(s.name, func(_ context.Context, out io.Writer) (err error) {
		rows.out = &boundedWriter{Writer: out, packed: func() int64 { return s.size }}
		in := Input{io.NewSectionReader(s, 0, s.size), j.options.sheet}
		notes, err = external.Copy(in, rows)
		return damaged(external.Name, err)
	})
	if err != nil {
		return nil, err
	}
	if len(j.sources) == 0 {
		for _, note := range notes {
			j.note("%s", note)
		}
	}
	converted.format, converted.converted, converted.kinds = s.format, external, rows.kinds
	return converted, nil
}
