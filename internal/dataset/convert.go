package dataset

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strconv"
)

// Format reads a format whose library is too big to link into every program. It only copies
// cells; headers, options and missing values are then handled as in any other table.
type Format struct {
	// Name is "parquet" or "xlsx".
	Name string
	// Named says that the first row written holds the column names and is not a row of the file.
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
}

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
	converted, err := j.spoolText(s.name, func(_ context.Context, out io.Writer) (err error) {
		bounded := &boundedWriter{Writer: out, packed: func() int64 { return s.size }}
		in := Input{io.NewSectionReader(s, 0, s.size), j.options.sheet}
		notes, err = external.Copy(in, &RowWriter{out: bounded, decimal: j.options.decimal})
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
	converted.format, converted.converted = s.format, external
	return converted, nil
}
