package dsl

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Keys name the entries of a vector: those of a variable over sets, or of a constraint with `for`.
// They never change.
type Keys struct{ product *keyed.Product }

func keysOf(product *keyed.Product) *Keys {
	if product == nil {
		return nil
	}
	return &Keys{product}
}

// NewKeys returns the keys whose [Keys.Columns] and [Keys.Row] were saved. A cell is a string, a
// float64, an int or a time.Time. The rows must differ.
func NewKeys(columns []string, rows [][]any) (*Keys, error) {
	if len(columns) == 0 || len(rows) == 0 {
		return nil, fmt.Errorf("there are %d rows of keys in %d columns", len(rows), len(columns))
	}
	if at := slices.IndexFunc(rows, func(row []any) bool { return len(row) != len(columns) }); at >= 0 {
		return nil, fmt.Errorf("row %d has %d keys for %d columns", at+1, len(rows[at]), len(columns))
	}
	set := keyed.NewSet()
	for j, name := range columns {
		column, err := savedColumn(rows, j)
		if err != nil {
			return nil, err
		}
		column.Name = cmp.Or(name, keyed.Unnamed)
		set.Columns = append(set.Columns, column)
	}
	if again, first, found := set.Repeat(); found {
		return nil, fmt.Errorf("rows %d and %d have the same key, %s", first+1, again+1, keyed.Describe(set.Columns, again))
	}
	return &Keys{keyed.ProductOf(set)}, nil
}

// savedColumn reads each text once. Two texts of one number were kept apart as codes, and stay so.
func savedColumn(rows [][]any, j int) (keyed.Column, error) {
	var keys []keyed.Key
	places, known := make([]int32, len(rows)), map[any]int32{}
	for i, row := range rows {
		switch row[j].(type) {
		case string, float64, int, time.Time:
		default:
			return keyed.Column{}, fmt.Errorf("row %d has %v as a key, which is no text, number or time", i+1, row[j])
		}
		place, ok := known[row[j]]
		if !ok {
			key, err := keyOf(row[j])
			if err != nil {
				return keyed.Column{}, fmt.Errorf("row %d %w", i+1, err)
			}
			place, keys = int32(len(keys)), append(keys, key)
			known[row[j]] = place
		}
		places[i] = place
	}
	if column := keyed.ColumnOf(keys...); column.Domain.Len() == len(keys) {
		return column.Pick(places), nil
	}
	for k, key := range keys {
		keys[k] = key.AsSpelled()
	}
	return keyed.ColumnOf(keys...).Pick(places), nil
}

func keyOf(cell any) (keyed.Key, error) {
	switch v := cell.(type) {
	case int:
		return keyed.Parse(strconv.Itoa(v)), nil
	case float64:
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			return keyed.Number(v), nil
		}
	case time.Time:
		return keyed.Time(v), nil
	case string:
		if keyed.Tidy(v) != "" {
			return keyed.Parse(v), nil
		}
	}
	return keyed.Key{}, fmt.Errorf("has %#v, which is no key", cell)
}

// Len counts the entries.
func (k *Keys) Len() int { return k.product.Len() }

// Columns returns a distinct name for each part of a key.
func (k *Keys) Columns() []string { return k.product.Header() }

// Row returns the key of entry i, counted from 0. A number is a float64. Words, dates and codes
// such as 007 are strings.
func (k *Keys) Row(i int) []any {
	var cells []any
	for _, key := range k.product.Row(i) {
		if key.IsPlainNumber() {
			cells = append(cells, key.Float())
		} else {
			cells = append(cells, key.String())
		}
	}
	return cells
}

// Positions returns, for each entry, the position among other keys that has the same value, or −1.
func (k *Keys) Positions(in *Keys) []int {
	positions := slices.Repeat([]int{keyed.Absent}, k.Len())
	if len(k.product.Names()) == len(in.product.Names()) {
		for i, position := range in.product.Locate(k.product) {
			positions[i] = int(position)
		}
	}
	return positions
}

// ConstraintKeys returns the keys of a constraint's entries, or nil if they have none. It takes the
// name, or the text of a constraint without one, as the prices and the conflict of a result do.
func (p *Problem) ConstraintKeys(name string) *Keys {
	for _, label := range []func(*tree.Constraint) string{
		func(c *tree.Constraint) string { return c.Name },
		func(c *tree.Constraint) string { return c.Text },
	} {
		for _, constraint := range p.checked.Constraints {
			if name != "" && label(constraint) == name {
				return keysOf(constraint.Keys)
			}
		}
	}
	return nil
}
