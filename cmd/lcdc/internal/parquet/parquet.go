// Package parquet reads Parquet files. It is apart from package dataset so that only programs
// that want the format link its codecs. arrow-go decodes the pages, and parquet-go the footer
// and the pages' headers. The mapping of types to cells is our own.
package parquet

import (
	"fmt"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "parquet", Named: true, Copy: copyFile}

// pandasIndex starts the name under which pandas stores an unnamed index.
const pandasIndex = "__index_level_"

// A column is a leaf of the schema, and gives the table a cell for each name. It has several
// if it is a list of numbers, and none if it is left out.
type column struct {
	names []string
	write writer
	kind  dataset.Kind
}

func copyFile(in dataset.Input, out *dataset.RowWriter) (notes []string, err error) {
	f, err := open(in)
	if err != nil || len(f.groups) == 0 {
		return nil, err
	}
	metadataNotes := f.readMetadata()
	columns := make([]column, len(f.leaves))
	if notes, err = f.describe(f.root, columns); err != nil {
		return nil, err
	}
	if err := f.writeHeader(columns, out); err != nil {
		return nil, err
	}
	for _, group := range f.groups {
		if err := f.copyGroup(group, columns, out); err != nil {
			return nil, err
		}
	}
	return append(notes, metadataNotes...), nil
}

func (f *file) writeHeader(columns []column, out *dataset.RowWriter) error {
	var kinds []dataset.Kind
	for _, field := range f.root.children {
		for _, c := range columns[field.first:][:field.leaves] {
			c.kind.Index = field.isIndex
			for _, name := range c.names {
				out.Text(name)
				kinds = append(kinds, c.kind)
			}
		}
	}
	out.Declare(kinds)
	return out.EndRow()
}

// describe fills in the columns of the leaves below a group.
func (f *file) describe(group *node, columns []column) (notes []string, err error) {
	for _, n := range group.children {
		var more []string
		switch {
		case n.leaves == 0:
		case strings.HasPrefix(n.path, pandasIndex) && n.isLeaf():
			more = []string{fmt.Sprintf("left out the column %q, which is a pandas index", n.path)}
		case isCollection(n):
			columns[n.first], err = f.collectionColumn(n)
		case n.isLeaf():
			columns[n.first] = column{[]string{n.path}, writerFor(n), kindOf(n)}
		default:
			more, err = f.describe(n, columns)
		}
		if notes = append(notes, more...); err != nil {
			return nil, err
		}
	}
	return notes, nil
}

func (f *file) copyGroup(group rowGroup, columns []column, out *dataset.RowWriter) error {
	chunks := make([]*chunk, len(columns))
	for k, leaf := range f.leaves {
		chunks[k] = f.chunkOf(group, leaf)
	}
	for range group.NumRows {
		for k, c := range columns {
			if c.names == nil {
				continue
			}
			values, err := chunks[k].nextRow()
			if err != nil {
				return err
			}
			for j := range c.names {
				if j >= len(values) || values[j] == nil {
					// Not Empty, since a row of empty cells would pass for a blank line.
					out.Text("null")
				} else {
					c.write(out, values[j])
				}
			}
		}
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}
