package parquet

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// A writer adds the cell for a value that is not null.
type writer func(*dataset.RowWriter, parquet.Value)

// annotationOf prefers the file's own word, since the library's types leave some out.
func annotationOf(leaf *parquet.Column, element format.SchemaElement) any {
	if logical := leaf.Type().LogicalType(); element.LogicalType.Value == nil && logical != nil {
		return logical.Value
	}
	return element.LogicalType.Value
}

func holdsNumbers(leaf *parquet.Column, element format.SchemaElement) bool {
	switch annotationOf(leaf, element).(type) {
	case *format.DecimalType, *format.Float16Type, *format.IntType:
		return true
	case nil:
		kind := leaf.Type().Kind()
		return kind != parquet.ByteArray && kind != parquet.FixedLenByteArray && kind != parquet.Int96
	}
	return false
}

func writerFor(leaf *parquet.Column, element format.SchemaElement) writer {
	const day = 24 * 60 * 60
	switch annotation := annotationOf(leaf, element).(type) {
	case *format.DateType:
		return func(out *dataset.RowWriter, v parquet.Value) { out.Time(time.Unix(integer(v)*day, 0)) }
	case *format.TimeType:
		return func(out *dataset.RowWriter, v parquet.Value) {
			out.Text(instant(v, annotation.Unit).UTC().Format("15:04:05.999999999"))
		}
	case *format.TimestampType:
		return func(out *dataset.RowWriter, v parquet.Value) { out.Time(instant(v, annotation.Unit)) }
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
	case *format.UUIDType, nil:
		if leaf.Type().Kind() == parquet.FixedLenByteArray {
			// Raw bytes are no text, even where they happen to spell a number.
			return func(out *dataset.RowWriter, v parquet.Value) { out.Text(fmt.Sprintf("0x%x", v.ByteArray())) }
		}
	}
	return writePlain
}

func instant(v parquet.Value, unit format.TimeUnit) time.Time {
	perSecond := int64(time.Second / unit.Value.Duration())
	return time.Unix(integer(v)/perSecond, integer(v)%perSecond*int64(unit.Value.Duration()))
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func writePlain(out *dataset.RowWriter, v parquet.Value) {
	switch v.Kind() {
	case parquet.Boolean:
		out.Number(float64(v.Byte()))
	case parquet.Int32, parquet.Int64:
		out.Integer(strconv.FormatInt(integer(v), 10))
	case parquet.Float:
		out.Number(float64(v.Float()))
	case parquet.Double:
		out.Number(v.Double())
	case parquet.Int96:
		// The nanoseconds of the day, and the Julian day.
		const unixEpoch = 2440588
		words := v.Int96()
		out.Time(time.Unix(0, int64(words[1])<<32|int64(words[0])).UTC().AddDate(0, 0, int(words[2])-unixEpoch))
	default:
		out.Text(string(v.ByteArray()))
	}
}

func writeUnsigned(out *dataset.RowWriter, v parquet.Value) {
	if v.Kind() == parquet.Int32 {
		out.Number(float64(v.Uint32()))
	} else {
		out.Integer(strconv.FormatUint(v.Uint64(), 10))
	}
}

// unscaled returns the digits of a decimal: an integer, or big-endian two's complement.
func unscaled(v parquet.Value) *big.Int {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return big.NewInt(integer(v))
	}
	raw := v.ByteArray()
	digits := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return digits
}
