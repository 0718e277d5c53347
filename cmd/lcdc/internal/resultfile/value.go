package resultfile

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

// Value is the value of an expression.
type Value struct {
	dsl.Value
	// RowKeys, if set, name the entries of a vector or the rows of a matrix.
	RowKeys Keys
	// Header asks for one in CSV also without keys.
	Header bool
	// labels, if there are any, are what the entries stand for, counted from 1.
	labels []string
}

// SetLabels has each entry shown as the label at its position.
func (v *Value) SetLabels(labels []string) error {
	for _, entry := range v.Entries {
		if !math.IsNaN(entry) && (entry != math.Trunc(entry) || entry < 1 || entry > float64(len(labels))) {
			return fmt.Errorf("the value holds %g, which is no position from 1 to %d", entry, len(labels))
		}
	}
	v.labels = labels
	return nil
}

// MarshalJSON gives {"format": 1, "value": …} with a number, a list or a list of rows.
func (v Value) MarshalJSON() ([]byte, error) {
	entries := make([]any, len(v.Entries))
	for i, entry := range v.Entries {
		if entries[i] = Number(entry); v.labels != nil && !math.IsNaN(entry) {
			entries[i] = v.labels[int(entry)-1]
		}
	}
	var value any = entries
	switch v.Shape.Kind {
	case ast.Scalar:
		value = entries[0]
	case ast.Matrix:
		value = slices.Collect(slices.Chunk(entries, v.width()))
	}
	fields := map[string]any{"format": Format, "value": value}
	if v.RowKeys != nil {
		fields["keys"] = KeysByName{"value": v.RowKeys}
	}
	return json.Marshal(fields)
}

// WriteCSV writes a line for each entry of a vector or row of a matrix, after any keys.
func (v Value) WriteCSV(w io.Writer) error {
	t := newTable(w, v.header()...)
	cells := make([]string, v.width())
	for i := range len(v.Entries) / v.width() {
		for j, entry := range v.Entries[i*v.width():][:v.width()] {
			if cells[j] = Exact(entry + 0); math.IsNaN(entry) { // adding 0 removes −0
				cells[j] = "NA"
			} else if v.labels != nil {
				cells[j] = labelCell(v.labels[int(entry)-1])
			}
		}
		if v.RowKeys == nil {
			t.row(cells...)
		} else {
			t.row(append(keyCells(v.RowKeys, i), cells...)...)
		}
	}
	return t.finish()
}

func (v Value) header() []string {
	columns := []string{"value"}
	if v.Shape.Kind == ast.Matrix {
		columns = nil
		for j := range v.width() {
			columns = append(columns, "value_"+strconv.Itoa(j+1))
		}
	}
	switch {
	case v.RowKeys != nil:
		return headerCells(v.RowKeys.Columns(), columns...)
	case v.Header:
		return columns
	}
	return nil
}

// labelCell leaves a label such as -1 a number.
func labelCell(label string) string {
	if number, err := strconv.ParseFloat(label, 64); err == nil && number-number == 0 {
		return label
	}
	return textCell(label)
}

func (v Value) width() int {
	if v.Shape.Kind == ast.Matrix {
		return max(v.Shape.Cols, 1)
	}
	return 1
}
