package resultfile

import (
	"bytes"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
)

// Keys name the entries of a vector or the rows of a matrix. A cell is a string or a float64.
type Keys interface {
	Columns() []string
	Len() int
	Row(i int) []any
}

// KeysOf keeps nil keys nil.
func KeysOf(keys *dsl.Keys) Keys {
	if keys == nil {
		return nil
	}
	return keys
}

// IDs are the columns of load's id= as keys. They only label: they may repeat, and nothing is matched by them.
type IDs struct{ *dataset.IDs }

// Columns implements Keys.
func (ids IDs) Columns() []string { return ids.Names }

// Len implements Keys.
func (ids IDs) Len() int { return len(ids.Cells) / len(ids.Names) }

// Row implements Keys. A cell is a number only if that is written as the file has it.
func (ids IDs) Row(i int) (row []any) {
	for _, cell := range ids.Cells[i*len(ids.Names):][:len(ids.Names)] {
		if number, err := strconv.ParseFloat(cell, 64); err == nil && numberCell(number) == cell {
			row = append(row, number)
		} else {
			row = append(row, cell)
		}
	}
	return row
}

func keyText(cell any) string {
	if number, ok := cell.(float64); ok {
		return Exact(number)
	}
	text, _ := cell.(string)
	return text
}

// KeyTexts returns the cells of row i for a reader.
func KeyTexts(keys Keys, i int) (texts []string) {
	for _, cell := range keys.Row(i) {
		texts = append(texts, keyText(cell))
	}
	return texts
}

func keyLabel(keys Keys, i int) string { return strings.Join(KeyTexts(keys, i), ", ") }

// keyCells returns the cells of row i for a CSV file.
func keyCells(keys Keys, i int) []string {
	cells := KeyTexts(keys, i)
	for j, text := range cells {
		cells[j] = labelCell(text)
	}
	return cells
}

// KeysByName is the field `keys`.
type KeysByName map[string]Keys

// MarshalJSON implements json.Marshaler.
func (all KeysByName) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for k, name := range slices.Sorted(maps.Keys(all)) {
		if k > 0 {
			object = append(object, ',')
		}
		object = append(appendJSON(object, name), ':')
		object = appendKeys(object, all[name])
	}
	return append(object, '}'), nil
}

// appendKeys encodes each distinct cell once, since a million rows have few.
func appendKeys(out []byte, keys Keys) []byte {
	out = appendJSON(append(out, `{"columns":`...), keys.Columns())
	if _, ok := keys.(IDs); ok {
		out = append(out, `,"id":true`...)
	}
	out = append(out, `,"rows":[`...)
	encoded := map[any][]byte{}
	for i := range keys.Len() {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, '[')
		for j, cell := range keys.Row(i) {
			if j > 0 {
				out = append(out, ',')
			}
			if encoded[cell] == nil {
				encoded[cell] = appendJSON(nil, cell)
			}
			out = append(out, encoded[cell]...)
		}
		out = append(out, ']')
	}
	return append(out, "]}"...)
}

// appendJSON takes texts and finite numbers, which always have an encoding.
func appendJSON(out []byte, value any) []byte {
	var line bytes.Buffer
	_ = WriteJSON(&line, value)
	return append(out, bytes.TrimSpace(line.Bytes())...)
}

// AddKeys gives each variable that has none the keys for its name, if there are any.
func (r *Result) AddKeys(ofVariables KeysByName) {
	r.Keys = KeysByName{}
	for k := range r.Variables {
		v := &r.Variables[k]
		if ids := ofVariables[v.Name]; v.RowKeys == nil && ids != nil && ids.Len()*max(v.Cols, 1) == len(v.Values) {
			v.RowKeys = ids
		}
		if v.RowKeys != nil {
			r.Keys[v.Name] = v.RowKeys
		}
		if r.Ray != nil {
			r.Ray[k].RowKeys = v.RowKeys
		}
	}
}

// publishKeys lists those of a constraint under its name, unless a variable has that name too.
func (r *Result) publishKeys(constraint string) {
	keys, name := r.constraintKeys[constraint], constraint
	if keys == nil {
		return
	}
	if slices.ContainsFunc(r.Variables, func(v Variable) bool { return v.Name == name }) {
		name = dualsPrefix + name
	}
	if r.Keys == nil {
		r.Keys = KeysByName{}
	}
	r.Keys[name] = keys
}
