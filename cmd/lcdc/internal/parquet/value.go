package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// A writer adds the cell for a value that is not null.
type writer func(*dataset.RowWriter, value)

// A value has the bytes of the plain encoding, and a boolean one byte. It is nil for null.
type value []byte

var order = binary.LittleEndian

// annotationOf returns a leaf's logical type, also if the file gives it in the older way.
func annotationOf(leaf *node) any {
	if leaf.LogicalType.Value != nil || !leaf.ConvertedType.Valid {
		return leaf.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch leaf.ConvertedType.V {
	case deprecated.Decimal:
		return &format.DecimalType{Scale: leaf.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	}
	return nil
}

// annotationFits reports whether a leaf's values have the bytes that its logical type reads.
func annotationFits(leaf *node) bool {
	isWhole := leaf.isWhole()
	switch annotation := annotationOf(leaf).(type) {
	case *format.DateType, *format.IntType:
		return isWhole
	case *format.TimeType:
		return isWhole && annotation.Unit.Value != nil
	case *format.TimestampType:
		return (isWhole || leaf.Type.V == format.Int96) && annotation.Unit.Value != nil
	case *format.Float16Type:
		return leaf.width() == 2
	}
	return true
}

// kindOf leaves it to the cells to show a date or a time where the logical type has one.
func kindOf(leaf *node) dataset.Kind {
	_, isDecimal := annotationOf(leaf).(*format.DecimalType)
	isInterval := leaf.ConvertedType.Valid && leaf.ConvertedType.V == deprecated.Interval
	return dataset.Kind{
		Text: leaf.Type.V == format.ByteArray && !isDecimal,
		Time: leaf.isTime && holdsNumbers(leaf) || isInterval,
	}
}

func holdsNumbers(leaf *node) bool {
	switch annotationOf(leaf).(type) {
	case *format.DecimalType, *format.Float16Type, *format.IntType:
		return true
	case nil:
		kind := leaf.Type.V
		return kind != format.ByteArray && kind != format.FixedLenByteArray && kind != format.Int96
	}
	return false
}

func writerFor(leaf *node) writer {
	const day = 24 * 60 * 60
	switch annotation := annotationOf(leaf).(type) {
	case *format.DateType:
		return func(out *dataset.RowWriter, v value) { out.Time(time.Unix(v.integer()*day, 0)) }
	case *format.TimeType:
		return func(out *dataset.RowWriter, v value) {
			out.Text(v.instant(annotation.Unit).UTC().Format("15:04:05.999999999"))
		}
	case *format.TimestampType:
		return func(out *dataset.RowWriter, v value) { out.Time(v.instant(annotation.Unit)) }
	case *format.DecimalType:
		return func(out *dataset.RowWriter, v value) {
			out.Text(fmt.Sprintf("%de%d", v.unscaled(leaf.Type.V), -annotation.Scale))
		}
	case *format.Float16Type:
		return func(out *dataset.RowWriter, v value) { out.Number(dataset.HalfFloat(order.Uint16(v))) }
	case *format.IntType:
		if !annotation.IsSigned {
			return writeUnsigned
		}
	case *format.UUIDType, nil:
		if leaf.Type.V == format.FixedLenByteArray {
			// Raw bytes are no text, even where they happen to spell a number.
			return func(out *dataset.RowWriter, v value) { out.Text(fmt.Sprintf("0x%x", []byte(v))) }
		}
	}
	return func(out *dataset.RowWriter, v value) { writePlain(out, v, leaf.Type.V) }
}

func (v value) instant(unit format.TimeUnit) time.Time {
	perSecond := int64(time.Second / unit.Value.Duration())
	return time.Unix(v.integer()/perSecond, v.integer()%perSecond*int64(unit.Value.Duration()))
}

func (v value) integer() int64 {
	if len(v) == 4 {
		return int64(int32(order.Uint32(v)))
	}
	return int64(order.Uint64(v))
}

func writePlain(out *dataset.RowWriter, v value, kind format.Type) {
	switch kind {
	case format.Boolean:
		out.Number(float64(v[0]))
	case format.Int32, format.Int64:
		out.Integer(strconv.FormatInt(v.integer(), 10))
	case format.Float:
		out.Number(float64(math.Float32frombits(order.Uint32(v))))
	case format.Double:
		out.Number(math.Float64frombits(order.Uint64(v)))
	case format.Int96:
		// The nanoseconds of the day, and the Julian day.
		const unixEpoch = 2440588
		out.Time(time.Unix(0, v[:8].integer()).UTC().AddDate(0, 0, int(v[8:].integer())-unixEpoch))
	default:
		out.Text(string(v))
	}
}

func writeUnsigned(out *dataset.RowWriter, v value) {
	if len(v) == 4 {
		out.Number(float64(order.Uint32(v)))
	} else {
		out.Integer(strconv.FormatUint(order.Uint64(v), 10))
	}
}

// unscaled returns the digits of a decimal: an integer, or big-endian two's complement.
func (v value) unscaled(kind format.Type) *big.Int {
	if kind == format.Int32 || kind == format.Int64 {
		return big.NewInt(v.integer())
	}
	digits := new(big.Int).SetBytes(v)
	if len(v) > 0 && v[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
	}
	return digits
}
