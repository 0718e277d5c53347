package dsl

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/lazy"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Table is a table with keys, for Options.Values or a [Loader]. Where it replaces a `table` of the
// text, the key= and default= there hold unless it has its own.
type Table struct {
	// Key names the columns that tell the rows apart.
	Key []string
	// Columns are all of one length. Each is a []float64, an []int, a []string or a []time.Time.
	// Keys match by value, so "7" is 7, and "2024-01-31" is that day. The slices must not change afterwards.
	Columns map[string]any
	// Default, if not nil, stands for a key that the table lacks.
	Default *float64
}

// namedTable is a table as a problem has it.
type namedTable struct {
	*keyed.Table
	name string
	// fallback is default=, or nil.
	fallback *float64
}

// title names the table in a message, with its file if it has one.
func (t *namedTable) title() string {
	if t.Source == t.name {
		return t.name
	}
	return t.name + " (" + t.Source + ")"
}

func (u *unit) checkTableRequest(r loadRequest) {
	switch isTable := r.call.Function.Text == "table"; {
	case !isTable && r.Options["key"] != nil:
		u.place(r.call).Fail(`Write data T = table("file.csv", key="city").`, "load takes no key=")
	case !isTable:
	case len(r.Names) > 1:
		u.place(r.call).Fail("Its columns are then "+r.Names[0]+".column.", "a table has one name")
	case r.Options["key"] == nil:
		u.place(r.call).Fail(`Add key="city", or key=["city", "week"].`, "table needs key= to say which columns tell its rows apart")
	}
}

// declaredTable returns the call of `table` that gives a name its value, or nil.
func (u *unit) declaredTable(name string) *ast.Call {
	for _, statement := range u.file.Statements {
		if data, ok := statement.(*ast.Data); ok && data.Names[0].Text == name && isTableCall(data.Value) {
			return loadCall(data)
		}
	}
	return nil
}

// give takes a table or a constant for a name.
func (u *unit) give(name string, value any) (err error) {
	given, call := Table{}, u.declaredTable(name)
	table := &namedTable{name: name}
	switch v := value.(type) {
	case *keyed.Table:
		table.Table = v
	case Table:
		given = v
	case *Table:
		if v == nil {
			return errors.New("has no value")
		}
		given = *v
	default:
		if call != nil {
			return fmt.Errorf("has the type %T, where the problem needs a dsl.Table", value)
		}
		delete(u.tables, name)
		u.given[name], err = constantOf(name, value)
		return err
	}
	u.completeTable(&given, call)
	if table.fallback = given.Default; table.fallback != nil && math.IsNaN(*table.fallback) {
		return errors.New("has a Default that is not a number")
	}
	if table.Table == nil {
		if table.Table, err = given.checked(name); err != nil {
			return err
		}
	}
	delete(u.given, name)
	u.tables[name] = table
	return nil
}

// completeTable adds the options of the text.
func (u *unit) completeTable(t *Table, call *ast.Call) {
	if call == nil {
		return
	}
	for _, option := range call.Options {
		switch name := option.Name.Text; {
		case name == "default" && t.Default == nil:
			values := literals([]ast.Expr{option.Value})
			if values == nil {
				u.place(option.Value).Fail("Write default=0, or default=inf for a limit.", "default= must be a number")
			}
			t.Default = &values[0]
		case name == "key" && t.Key == nil:
			ast.Inspect(option.Value, func(node ast.Node) bool {
				if column, ok := node.(*ast.String); ok {
					t.Key = append(t.Key, column.Value)
				}
				return true
			})
		}
	}
}

func (t Table) checked(name string) (*keyed.Table, error) {
	if len(t.Key) == 0 {
		return nil, errors.New("has no Key")
	}
	table := &keyed.Table{Source: name, Where: func(row int) string { return fmt.Sprintf("row %d of %s", row+1, name) }}
	rows := -1
	for _, column := range slices.Sorted(maps.Keys(t.Columns)) {
		field, length, err := fieldOf(table, column, t.Columns[column])
		switch {
		case err != nil:
			return nil, err
		case length == 0:
			return nil, fmt.Errorf("has no rows in the column %q", column)
		case rows >= 0 && length != rows:
			return nil, fmt.Errorf("has %d rows in the column %q, but %d in %q", length, column, rows, table.Fields[0].Name)
		}
		rows, table.Fields = length, append(table.Fields, field)
	}
	var columns []keyed.Column
	for _, key := range t.Key {
		fields := table.Field(key)
		if len(fields) != 1 || fields[0].IsKey {
			return nil, fmt.Errorf("must have exactly one column for its key %q", key)
		}
		column, err := fields[0].Keys()
		if err != nil {
			return nil, fmt.Errorf("has a wrong key: %w", err)
		}
		fields[0].IsKey, columns = true, append(columns, column)
	}
	if row, message, repeated := table.SetKeys(columns); repeated {
		return nil, fmt.Errorf("has a wrong key: in row %d, %s", row+1, message)
	}
	return table, nil
}

func fieldOf(table *keyed.Table, name string, cells any) (field *keyed.Field, rows int, err error) {
	field = &keyed.Field{Name: name}
	list := reflect.ValueOf(cells)
	switch v := cells.(type) {
	case []float64:
		field.Numbers = v
		field.Keys = keysInCells(table, name, v)
	case []int:
		field.Numbers = memory.Make[float64](len(v))
		for i, number := range v {
			field.Numbers[i] = float64(number)
		}
		field.Keys = keysInCells(table, name, v)
	case []string:
		field.Keys = keysInCells(table, name, v)
	case []time.Time:
		field.Keys = keysInCells(table, name, v)
	default:
		return nil, 0, fmt.Errorf("has the type %T in the column %q; use []float64, []int, []string or []time.Time", cells, name)
	}
	if field.HasWords = field.Numbers == nil; field.HasWords {
		field.Numbers = memory.Repeat(math.NaN(), list.Len())
	}
	field.Fault = func(row int) error {
		return fmt.Errorf("%s has %v in the column %q, which is no number", table.Where(row), list.Index(row), name)
	}
	return field, list.Len(), nil
}

// keysInCells reads each distinct cell once.
func keysInCells[Cell comparable](table *keyed.Table, name string, cells []Cell) func() (keyed.Column, error) {
	return lazy.Values(func() (keyed.Column, error) {
		var keys []keyed.Key
		var texts []string
		places, known := memory.Make[int32](len(cells)), map[Cell]int32{}
		for i, cell := range cells {
			place, ok := known[cell]
			if !ok {
				key, err := keyOf(cell)
				if err != nil {
					return keyed.Column{}, fmt.Errorf("the column %q, in %s, %w", name, table.Where(i), err)
				}
				place, keys, texts = int32(len(keys)), append(keys, key), append(texts, fmt.Sprint(cell))
				known[cell] = place
			}
			places[i] = place
		}
		if doubt := keyed.MergedCodes(texts, keys); doubt != nil {
			return keyed.Column{}, fmt.Errorf("in the column %q, %s", name, doubt.Message)
		}
		column := keyed.ColumnOf(keys...).Pick(places)
		column.Name = name
		table.Trace(column)
		return column, nil
	})
}
