// Package parquet reads Parquet files. It is apart from package dataset so that only programs
// that want the format link its library.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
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

// A column is a leaf of the schema. Its write is nil if it is left out.
type column struct {
	name  string
	write func(*dataset.RowWriter, parquet.Value)
}

func copyFile(in dataset.Input, out *dataset.RowWriter) (notes []string, err error) {
	if err := checkFooter(in); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(in, in.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	if err := checkSize(file); err != nil {
		return nil, err
	}
	columns := columnsOf(file.Schema())
	for _, c := range columns {
		if c.write != nil {
			out.Text(c.name)
		} else {
			notes = append(notes, fmt.Sprintf("left out the column %q, which is a pandas index", c.name))
		}
	}
	if err := out.EndRow(); err != nil {
		return nil, err
	}
	for _, group := range file.RowGroups() {
		if err := copyGroup(group, columns, out); err != nil {
			return nil, err
		}
	}
	return notes, nil
}

// checkFooter keeps the library from allocating whatever length a damaged file ends with.
func checkFooter(in dataset.Input) error {
	var tail [8]byte
	if _, err := in.ReadAt(tail[:], max(in.Size()-8, 0)); err != nil {
		return err
	}
	if int64(binary.LittleEndian.Uint32(tail[:])) > in.Size() {
		return errors.New("its footer is missing")
	}
	return nil
}

func checkSize(file *parquet.File) error {
	room := dataset.ExpansionLimit(file.Size())
	for _, group := range file.Metadata().RowGroups {
		if room -= max(group.TotalByteSize, 0); room < 0 {
			return &dataset.Error{
				Message: "the file unpacks to more than the limit for its size",
				Hint:    "If it really holds that much data, save it as .npy or CSV.",
			}
		}
	}
	return nil
}

func columnsOf(schema *parquet.Schema) (columns []column) {
	for _, path := range schema.Columns() {
		leaf, _ := schema.Lookup(path...)
		switch {
		case strings.HasPrefix(path[0], pandasIndex):
			columns = append(columns, column{name: path[0]})
		case leaf.MaxRepetitionLevel > 0:
			columns = append(columns, column{path[0], placeholder("(a list)")})
		default:
			columns = append(columns, column{strings.Join(path, "."), writerFor(leaf.Node.Type())})
		}
	}
	return columns
}

func copyGroup(group parquet.RowGroup, columns []column, out *dataset.RowWriter) error {
	rows := group.Rows()
	defer func() { _ = rows.Close() }()
	batch := make([]parquet.Row, 1+batchValues/(1+len(columns)))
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
		switch write := columns[index].write; {
		case write == nil:
		case values[0].IsNull():
			// Not Empty, since a row of empty cells would pass for a blank line.
			out.Text("null")
		default:
			write(out, values[0])
		}
	}
	return out.EndRow()
}

// placeholder stands for values that are no numbers, even if they are stored as such.
func placeholder(text string) func(*dataset.RowWriter, parquet.Value) {
	return func(out *dataset.RowWriter, _ parquet.Value) { out.Text(text) }
}

func writerFor(t parquet.Type) func(*dataset.RowWriter, parquet.Value) {
	logical := t.LogicalType()
	if logical == nil {
		return writePlain
	}
	switch annotation := logical.Value.(type) {
	case *format.DateType, *format.TimeType, *format.TimestampType:
		return placeholder("(a date or time)")
	case *format.DecimalType:
		return func(out *dataset.RowWriter, v parquet.Value) {
			out.Text(fmt.Sprintf("%de%d", unscaled(v), -annotation.Scale))
		}
	case *format.Float16Type:
		return func(out *dataset.RowWriter, v parquet.Value) {
			out.Number(dataset.HalfFloat(binary.LittleEndian.Uint16(v.ByteArray())))
		}
	case *format.IntType:
		if !annotation.IsSigned {
			return writeUnsigned
		}
	}
	return writePlain
}

func writePlain(out *dataset.RowWriter, v parquet.Value) {
	switch v.Kind() {
	case parquet.Boolean:
		out.Number(float64(v.Byte()))
	case parquet.Int32:
		out.Number(float64(v.Int32()))
	case parquet.Int64:
		out.Number(float64(v.Int64()))
	case parquet.Float:
		out.Number(float64(v.Float()))
	case parquet.Double:
		out.Number(v.Double())
	case parquet.Int96:
		out.Text("(a date or time)")
	default:
		out.Text(string(v.ByteArray()))
	}
}

func writeUnsigned(out *dataset.RowWriter, v parquet.Value) {
	if v.Kind() == parquet.Int32 {
		out.Number(float64(v.Uint32()))
	} else {
		out.Number(float64(v.Uint64()))
	}
}

// unscaled returns the digits of a decimal: an integer, or big-endian two's complement.
func unscaled(v parquet.Value) *big.Int {
	switch v.Kind() {
	case parquet.Int32:
		return big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		return big.NewInt(v.Int64())
	}
	raw := v.ByteArray()
	digits := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return digits
}
