package parquet

import (
	"encoding/binary"
	"fmt"
	"slices"

	arrowmemory "github.com/apache/arrow-go/v18/arrow/memory"
	arrow "github.com/apache/arrow-go/v18/parquet"
	arrowfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
)

// A decoder has arrow-go's column reader decode the levels and values in the pages of a chunk.
type decoder struct {
	leaf       *node
	dictionary page
	// reader reads the pages in queue, which all have this encoding.
	reader   arrowfile.ColumnChunkReader
	queue    pageQueue
	encoding format.Encoding
	// left counts the entries of the present page that are not yet decoded.
	left int
}

const (
	batchEntries = 256
	// largestDeltaBlock bounds what the library allocates on a page's word. Writers use up to 2048.
	largestDeltaBlock = 1 << 20
)

func errEncoding(encoding format.Encoding) error {
	return &dataset.Error{
		Message: fmt.Sprintf("cannot read the encoding %s", encoding),
		Hint:    "Save the file again with a current writer and its default encodings.",
	}
}

func (d *decoder) start(p page) error {
	if p.isDictionary {
		d.dictionary, d.reader = p, nil
		return nil
	}
	if p.entries == 0 {
		return nil
	}
	switch p.encoding {
	case format.Plain, format.RLE, format.ByteStreamSplit, format.RLEDictionary:
	case format.PlainDictionary: //nolint:staticcheck // old files have it
		p.encoding = format.RLEDictionary
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray, format.DeltaByteArray:
		if block, _ := binary.Uvarint(p.values); block > largestDeltaBlock {
			return errPage
		}
	default:
		return errEncoding(p.encoding)
	}
	if len(p.values) == 0 {
		// A page of nulls may lack the header that its encoding has.
		p.encoding = format.Plain
	}
	if d.reader == nil || p.encoding != d.encoding {
		if err := d.newReader(p.encoding); err != nil {
			return err
		}
	}
	body := slices.Concat(p.repetition, p.definition, p.values)
	d.queue.add(arrowfile.NewDataPageV2(arrowmemory.NewBufferBytes(body), p.entries, 0, 0, arrow.Encoding(p.encoding),
		int32(len(p.definition)), int32(len(p.repetition)), int32(len(body)), false))
	d.left = int(p.entries)
	return nil
}

func (d *decoder) newReader(encoding format.Encoding) error {
	memory.Claim(bytesPerReader)
	kind := decodedType(d.leaf.Type.V, encoding)
	field, err := schema.NewPrimitiveNode(d.leaf.Name, arrow.Repetitions.Required, arrow.Type(kind), -1, d.leaf.TypeLength.V)
	if err != nil {
		return err
	}
	column := schema.NewColumn(field, int16(d.leaf.defined), int16(d.leaf.repeats))
	//nolint:staticcheck // Deprecated, but only this column reader takes pages from its caller.
	d.reader, d.encoding = arrowfile.NewColumnReader(column, &d.queue, arrowmemory.DefaultAllocator, nil), encoding
	if encoding == format.RLEDictionary {
		memory.Claim(d.decodedBytes())
		values := d.dictionary.values
		if d.leaf.Type.V == format.Boolean {
			values = truthsAsInt32(values)
		}
		d.queue.add(arrowfile.NewDictionaryPage(arrowmemory.NewBufferBytes(values), d.dictionary.entries, arrow.Encodings.Plain))
	}
	return nil
}

// bytesPerReader covers the library's buffers for a column, and a batch.
const bytesPerReader = 16 << 10

// decodedBytes is what the library takes for the dictionary: a slice for each text, or a copy of the numbers.
func (d *decoder) decodedBytes() int {
	const perSlice = 24
	if kind := d.leaf.Type.V; kind == format.ByteArray || kind == format.FixedLenByteArray {
		return perSlice * int(d.dictionary.entries)
	}
	return len(d.dictionary.values)
}

// decodedType is a wider type where the library does not take a pair that writers use.
func decodedType(stored format.Type, encoding format.Encoding) format.Type {
	switch {
	case stored == format.Int32 && encoding == format.DeltaBinaryPacked:
		return format.Int64 // DuckDB does not wrap the differences to 32 bits.
	case stored == format.FixedLenByteArray && encoding == format.DeltaByteArray:
		return format.ByteArray
	case stored == format.Boolean && encoding == format.RLEDictionary:
		return format.Int32
	}
	return stored
}

// truthsAsInt32 widens a dictionary of booleans, which has at most two.
func truthsAsInt32(bits []byte) []byte {
	if len(bits) == 0 {
		return nil
	}
	return []byte{bits[0] & 1, 0, 0, 0, bits[0] >> 1 & 1, 0, 0, 0}
}

// decode returns the next entries of the present page.
func (d *decoder) decode() (b batch, err error) {
	// The library panics on some damaged pages, such as one whose encoding is for another type.
	defer func() {
		if recover() != nil {
			err = errPage
		}
	}()
	entries := min(d.left, batchEntries)
	d.left -= entries
	b = batch{repetition: make([]int16, entries), definition: make([]int16, entries)}
	switch reader := d.reader.(type) {
	case *arrowfile.BooleanColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.Int32ColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.Int64ColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.Int96ColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.Float32ColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.Float64ColumnChunkReader:
		err = readNumbers(reader, &b)
	case *arrowfile.ByteArrayColumnChunkReader:
		err = readTexts(reader, &b, d.leaf.width())
	case *arrowfile.FixedLenByteArrayColumnChunkReader:
		err = readTexts(reader, &b, d.leaf.width())
	default:
		err = errPage
	}
	return b, err
}

type columnReader[T any] interface {
	Descriptor() *schema.Column
	ReadBatchInPage(entries int64, values []T, definition, repetition []int16) (read int64, present int, err error)
}

// readValues fills in the levels of a batch, and returns the values that are not null.
func readValues[T any](reader columnReader[T], b *batch) ([]T, error) {
	values := make([]T, len(b.definition))
	entries, present, err := reader.ReadBatchInPage(int64(len(values)), values, b.definition, b.repetition)
	if err != nil {
		return nil, err
	}
	wanted, column := 0, reader.Descriptor()
	for k, level := range b.definition {
		if level < 0 || level > column.MaxDefinitionLevel() || b.repetition[k] > column.MaxRepetitionLevel() {
			return nil, errPage
		}
		if level == column.MaxDefinitionLevel() {
			wanted++
		}
	}
	if int(entries) != len(values) || present != wanted {
		return nil, errPage
	}
	return values[:present], nil
}

func readNumbers[T any](reader columnReader[T], b *batch) error {
	numbers, err := readValues(reader, b)
	if err != nil {
		return err
	}
	b.stride = binary.Size(new(T))
	b.numbers, err = binary.Append(nil, order, numbers)
	return err
}

// readTexts takes a width of 0 for texts of any length.
func readTexts[T ~[]byte](reader columnReader[T], b *batch, width int) error {
	texts, err := readValues(reader, b)
	b.texts = make([]value, len(texts))
	for k, text := range texts {
		if width > 0 && len(text) != width {
			return errPage
		}
		b.texts[k] = value(text)
		if text == nil {
			b.texts[k] = value{} // An empty text is not null.
		}
	}
	return err
}

// A pageQueue is as much of the library's PageReader as reading in order needs.
type pageQueue struct {
	arrowfile.PageReader
	present arrowfile.Page
	waiting []arrowfile.Page
}

func (q *pageQueue) add(p arrowfile.Page) { q.waiting = append(q.waiting, p) }
func (q *pageQueue) Page() arrowfile.Page { return q.present }
func (q *pageQueue) Err() error           { return nil }

func (q *pageQueue) Next() bool {
	if len(q.waiting) == 0 {
		return false
	}
	q.present, q.waiting = q.waiting[0], q.waiting[1:]
	return true
}
