package resultfile

import (
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

// Value is the value of an expression.
type Value dsl.Value

// MarshalJSON gives {"format": 1, "value": …} with a number, a list or a list of rows.
func (v Value) MarshalJSON() ([]byte, error) {
	numbers := make([]Number, len(v.Entries))
	for i, entry := range v.Entries {
		numbers[i] = Number(entry)
	}
	var value any = numbers
	switch v.Shape.Kind {
	case ast.Scalar:
		value = numbers[0]
	case ast.Matrix:
		value = slices.Collect(slices.Chunk(numbers, v.width()))
	}
	return json.Marshal(map[string]any{"format": Format, "value": value})
}

// WriteCSV writes a line for each entry of a vector or row of a matrix, without a header.
func (v Value) WriteCSV(w io.Writer) error {
	t := newTable(w)
	cells := make([]string, v.width())
	for row := range slices.Chunk(v.Entries, v.width()) {
		for j, entry := range row {
			if cells[j] = Exact(entry + 0); math.IsNaN(entry) { // adding 0 removes −0
				cells[j] = "NA"
			}
		}
		t.row(cells...)
	}
	return t.finish()
}

func (v Value) width() int {
	if v.Shape.Kind == ast.Matrix {
		return max(v.Shape.Cols, 1)
	}
	return 1
}
