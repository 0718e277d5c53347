// Package parquet reads Parquet files. It is apart from package dataset so that only programs
// that want the format link its library.
package parquet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "parquet", Named: true, Copy: copyFile}

const (
	// pandasIndex starts the name under which pandas stores an unnamed index.
	pandasIndex = "__index_level_"
	batchValues = 1 << 16
)

// A column is a leaf of the schema, and gives the table a cell for each name. It has several
// if it is a list of numbers, and none if it is left out.
type column struct {
	names []string
	write writer
}

func copyFile(in dataset.Input, out *dataset.RowWriter) (notes []string, err error) {
	file, err := open(in)
	if err != nil || !slices.ContainsFunc(file.RowGroups(), func(g parquet.RowGroup) bool { return g.NumRows() > 0 }) {
		return nil, err
	}
	columns, notes, err := columnsOf(file)
	if err != nil {
		return nil, err
	}
	width := 0
	for _, c := range columns {
		for _, name := range c.names {
			out.Text(name)
			width++
		}
	}
	if err := out.EndRow(); err != nil {
		return nil, err
	}
	batch := make([]parquet.Row, 1+batchValues/(1+width))
	for _, group := range file.RowGroups() {
		if err := copyGroup(group, columns, batch, out); err != nil {
			return nil, err
		}
	}
	return notes, nil
}

func columnsOf(file *parquet.File) (columns []column, notes []string, err error) {
	leaves := slices.DeleteFunc(slices.Clone(file.Metadata().Schema[1:]), func(e format.SchemaElement) bool { return !e.Type.Valid })
	var visit func(node *parquet.Column) error
	visit = func(node *parquet.Column) error {
		name, first := strings.Join(node.Path(), "."), len(columns)
		switch {
		case strings.HasPrefix(name, pandasIndex) && node.Leaf():
			columns, notes = append(columns, column{}), append(notes, fmt.Sprintf("left out the column %q, which is a pandas index", name))
		case isCollection(node):
			columns = append(columns, make([]column, countLeaves(node))...)
			if first < len(columns) {
				columns[first], err = collectionColumn(file, name, node, leaves[first])
			}
			return err
		case node.Leaf():
			columns = append(columns, column{[]string{name}, writerFor(node, leaves[first])})
		default:
			return visitAll(node, visit)
		}
		return nil
	}
	err = visitAll(file.Root(), visit)
	return columns, notes, err
}

func visitAll(group *parquet.Column, visit func(*parquet.Column) error) error {
	for _, child := range group.Columns() {
		if err := visit(child); err != nil {
			return err
		}
	}
	return nil
}

func copyGroup(group parquet.RowGroup, columns []column, batch []parquet.Row, out *dataset.RowWriter) error {
	rows := group.Rows()
	defer func() { _ = rows.Close() }()
	for left := group.NumRows(); left > 0; {
		n, err := rows.ReadRows(batch)
		if left -= int64(n); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if left > 0 && (n == 0 || err != nil) {
			return io.ErrUnexpectedEOF
		}
		for _, row := range batch[:n] {
			if err := copyRow(row, columns, out); err != nil {
				return err
			}
		}
	}
	return nil
}

func copyRow(row parquet.Row, columns []column, out *dataset.RowWriter) error {
	for index, values := range row.Range {
		c := &columns[index]
		for k := range c.names {
			if k >= len(values) || values[k].IsNull() {
				// Not Empty, since a row of empty cells would pass for a blank line.
				out.Text("null")
			} else {
				c.write(out, values[k])
			}
		}
	}
	return out.EndRow()
}
