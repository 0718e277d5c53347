package resultfile

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

// Constants holds what a fit computed from its rows, by expression. In JSON each is a number, a
// list or a list of rows, and a row vector is a list of one row.
type Constants map[string]dsl.Value

// MarshalJSON implements json.Marshaler.
func (c Constants) MarshalJSON() ([]byte, error) {
	object := map[string]any{}
	for text, value := range c {
		switch value.Shape.Kind {
		case ast.Scalar:
			object[text] = value.Entries[0]
		case ast.Vector:
			object[text] = value.Entries
		default:
			object[text] = slices.Collect(slices.Chunk(value.Entries, value.Shape.Cols))
		}
	}
	return json.Marshal(object)
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Constants) UnmarshalJSON(object []byte) error {
	var members map[string]any
	if err := json.Unmarshal(object, &members); err != nil {
		return err
	}
	*c = Constants{}
	for text, member := range members {
		value, ok := constantOf(member)
		if !ok {
			return errors.New("a constant is not a number, a list of numbers or a list of rows")
		}
		(*c)[text] = value
	}
	return nil
}

func constantOf(member any) (value dsl.Value, ok bool) {
	if number, ok := member.(float64); ok {
		return dsl.Value{Shape: ast.Shape{Kind: ast.Scalar, Rows: 1, Cols: 1}, Entries: []float64{number}}, true
	}
	items, _ := member.([]any)
	var first ast.Shape
	for i, item := range items {
		row, ok := constantOf(item)
		if i == 0 {
			first = row.Shape
		}
		if !ok || row.Shape != first || first.Kind > ast.Vector {
			return value, false
		}
		value.Entries = append(value.Entries, row.Entries...)
	}
	value.Shape = ast.Shape{Kind: ast.Matrix, Rows: len(items), Cols: first.Rows}
	if first.Kind == ast.Scalar {
		value.Shape.Kind = ast.Vector
	} else if len(items) == 1 {
		value.Shape.Kind = ast.RowVector
	}
	return value, len(items) > 0
}
