package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
)

// A wide table holds a matrix: T[n] is the column that the key n names, as T["kcal"] is.

// namingColumns returns an index that chooses a table's column by the key of a loop, or nil.
func (c *checker) namingColumns(expr ast.Expr) *ast.Index {
	e, ok := expr.(*ast.Index)
	if !ok || !c.namesColumn(e) || !c.varies(e.From) {
		return nil
	}
	return e
}

func (c *checker) namesColumn(e *ast.Index) bool {
	s := c.symbolOf(e.Operand)
	return s != nil && s.table != nil && s.field == nil && e.From != nil && e.To == nil && e.Columns == nil && c.isKey(e.From)
}

// cellsOfColumns checks T[n][…], or T[n] where rows is nil.
func (c *checker) cellsOfColumns(l *loop, columns, rows *ast.Index) batch {
	table := c.symbolOf(columns.Operand)
	if rows == nil {
		rows = newIndex(c.place(columns).Outermost().Span, columns, make([]ast.Range, len(table.set.Columns)))
	}
	k, found := c.rowsOf(l, rows, table)
	if k.inner.n == 0 {
		return vectors(l, nil, ast.Vector, nil)
	}
	names, keys, place := c.keysIn(l, columns.From).Pick(k.inner.ownersIn(l)), k.allColumns(), c.place(rows)
	byName, values := keyed.NewIndex(k.inner.n, []keyed.Column{names}), memory.Make[float64](k.inner.n)
	starts, members := byName.Members()
	for group := range byName.Groups {
		entries := members[starts[group]:starts[group+1]]
		column := c.column(columns.Operand, names.Key(int(entries[0])).String(), c.place(columns))
		if column.field.IsKey {
			c.place(columns).Fail("Leave it out with if.", "%s is a key of %s, and no column of numbers", column.field.Name, column.table.title())
		}
		missing := func(i int) ([]keyed.Key, string) {
			return keysAt(keys, int(entries[i])), originOf(keys, table.set.Columns, int(entries[i]))
		}
		for i, value := range c.cellsAt(column, keyed.Pick(found, entries), place, missing).Values {
			values[entries[i]] = value
		}
	}
	return k.batch(vector(values, linear.Extent{N: len(values)}, place), false)
}
