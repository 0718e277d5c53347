package parquet

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// values are those of a page that are not null. They lie end to end in data, and have one width
// or else offsets. With indices, they are entries of such a dictionary.
type values struct {
	data    []byte
	width   int
	offsets []uint32
	indices []int32
}

func (v values) count() int {
	switch {
	case v.indices != nil:
		return len(v.indices)
	case v.width > 0:
		return len(v.data) / v.width
	}
	return max(len(v.offsets)-1, 0)
}

func (v *values) at(i int) value {
	if v.indices != nil {
		i = int(v.indices[i])
	}
	switch {
	case v.width > 0:
		return v.data[i*v.width:][:v.width]
	case v.data == nil:
		return value{} // Empty texts are not null.
	}
	return v.data[v.offsets[i]:v.offsets[i+1]]
}

var widths = map[format.Type]int{format.Boolean: 1, format.Int32: 4, format.Float: 4, format.Int64: 8, format.Double: 8, format.Int96: 12}

// decode returns at least count values.
func (c *chunk) decode(encoding format.Encoding, encoded []byte, count int) (v values, err error) {
	kind := c.leaf.Type.V
	if v.width = widths[kind]; kind == format.FixedLenByteArray {
		v.width = int(c.leaf.TypeLength.V)
	}
	switch text := kind == format.ByteArray; {
	case count == 0:
	case v.width <= 0 && !text:
		err = errPage
	case encoding == format.RLEDictionary || encoding == format.PlainDictionary: //nolint:staticcheck // old files have it
		v = c.dictionary
		v.indices, err = decodeIndices(encoded, count, c.dictionary.count())
	case encoding == format.Plain && kind == format.Boolean:
		v.data = spreadBits(encoded)
	case encoding == format.Plain && text:
		v.data, v.offsets, err = joinCounted(encoded, count)
	case encoding == format.Plain:
		v.data = encoded
	case encoding == format.RLE && kind == format.Boolean:
		if encoded, _, err = cutCounted(encoded); err == nil {
			v.data, err = decodeLevels(encoded, 1, count)
		}
	case encoding == format.ByteStreamSplit && !text:
		v.data = interleave(encoded, v.width)
	case encoding == format.DeltaBinaryPacked && (kind == format.Int32 || kind == format.Int64):
		v.data, err = decodeDeltas(encoded, v.width)
	case encoding == format.DeltaLengthByteArray && text:
		v.data, v.offsets, err = new(delta.LengthByteArrayEncoding).DecodeByteArray(nil, encoded, nil)
	case encoding == format.DeltaByteArray && text:
		v.data, v.offsets, err = new(delta.ByteArrayEncoding).DecodeByteArray(nil, encoded, nil)
	case encoding == format.DeltaByteArray && kind == format.FixedLenByteArray:
		v.data, err = new(delta.ByteArrayEncoding).DecodeFixedLenByteArray(nil, encoded, v.width)
	default:
		err = errEncoding(encoding, c.leaf)
	}
	if err == nil && v.count() < count {
		err = errPage
	}
	return v, err
}

func errEncoding(encoding format.Encoding, leaf *node) error {
	return &dataset.Error{
		Message: fmt.Sprintf("cannot read the encoding %s of the column %.40q", encoding, leaf.path),
		Hint:    "Save the file again with a current writer and its default encodings.",
	}
}

// decodeDeltas works in 64 bits and keeps the low bytes, since DuckDB writes unsigned 32-bit
// numbers without wrapping them.
func decodeDeltas(encoded []byte, width int) ([]byte, error) {
	numbers, err := new(delta.BinaryPackedEncoding).DecodeInt64(nil, encoded)
	data := make([]byte, 0, width*len(numbers)+8)
	for i, number := range numbers {
		data = order.AppendUint64(data, uint64(number))[:width*(i+1)]
	}
	return data, err
}

func decodeLevels(encoded []byte, greatest uint8, count int) ([]uint8, error) {
	if greatest == 0 {
		return nil, nil
	}
	levels, err := (&rle.Encoding{BitWidth: bits.Len8(greatest)}).DecodeLevels([]uint8{}, encoded)
	if err != nil || len(levels) < count {
		return nil, cmp.Or(err, errPage)
	}
	return levels[:count], nil
}

func decodeIndices(encoded []byte, count, size int) ([]int32, error) {
	indices, err := new(rle.DictionaryEncoding).DecodeInt32(nil, encoded)
	if err != nil || len(indices) < count || slices.ContainsFunc(indices[:count], func(i int32) bool { return i < 0 || int(i) >= size }) {
		return nil, cmp.Or(err, errPage)
	}
	return indices[:count], nil
}

// cutCounted takes off bytes that follow their number.
func cutCounted(data []byte) (counted, rest []byte, err error) {
	if len(data) < 4 || int64(order.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errPage
	}
	end := 4 + int(order.Uint32(data))
	return data[4:end], data[end:], nil
}

func joinCounted(encoded []byte, count int) (data []byte, offsets []uint32, err error) {
	for offsets = []uint32{0}; len(offsets) <= count && err == nil; offsets = append(offsets, uint32(len(data))) {
		var text []byte
		text, encoded, err = cutCounted(encoded)
		data = append(data, text...)
	}
	return data, offsets, err
}

// spreadBits gives each bit a byte, the lowest first.
func spreadBits(packed []byte) []byte {
	spread := make([]byte, 8*len(packed))
	for i := range spread {
		spread[i] = packed[i/8] >> (i % 8) & 1
	}
	return spread
}

// interleave joins values from width streams, of which each has one byte of every value.
func interleave(streams []byte, width int) []byte {
	count := len(streams) / width
	joined := make([]byte, count*width)
	for i := range joined {
		joined[i] = streams[i%width*count+i/width]
	}
	return joined
}
