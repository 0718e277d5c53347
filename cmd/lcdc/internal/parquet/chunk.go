package parquet

import (
	"bufio"
	"cmp"
	"errors"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A chunk reads the values of one leaf in one group of rows, a page at a time.
type chunk struct {
	file  *file
	leaf  *node
	codec format.CompressionCodec
	// offset is that of the next page.
	offset, end int64
	dictionary  values

	// The present page has an entry for each value, null or empty list. The levels say which,
	// and are nil where all are 0.
	entries, entry         int
	repetition, definition []uint8
	values                 values
	taken                  int

	row []value
}

func (f *file) chunkOf(group rowGroup, leaf *node) *chunk {
	p := group.Columns[leaf.first].Pages
	return &chunk{file: f, leaf: leaf, codec: p.Codec, offset: p.start(), end: p.start() + p.Size}
}

// longestList is more entries than a table may have columns. The rest of a list is passed over.
const longestList = 1<<22 + 1

// nextRow returns the entries of the next row, which hold until the next call.
func (c *chunk) nextRow() ([]value, error) {
	for c.row = c.row[:0]; len(c.row) == 0 || c.repetition != nil; c.entry++ {
		for c.entry == c.entries && c.offset < c.end {
			if err := c.readPage(); err != nil {
				return nil, err
			}
		}
		if c.entry == c.entries || len(c.row) > 0 && c.repetition[c.entry] == 0 {
			break
		}
		var v value
		if c.definition == nil || c.definition[c.entry] == c.leaf.defined {
			v = c.values.at(c.taken)
			c.taken++
		}
		if len(c.row) < longestList {
			c.row = append(c.row, v)
		}
	}
	if len(c.row) == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	return c.row, nil
}

var errPage = errors.New("a page does not fit its header")

func (c *chunk) readPage() error {
	header, body, err := c.fetch()
	if err != nil {
		return err
	}
	size := int(header.UncompressedPageSize)
	switch header.Type {
	case format.DictionaryPage:
		if body, err = c.unpack(body, size); err == nil {
			c.dictionary, err = c.decode(format.Plain, body, int(header.DictionaryPageHeader.V.NumValues))
		}
	case format.DataPage:
		if body, err = c.unpack(body, size); err == nil {
			err = c.startVersion1(header.DataPageHeader.V, body)
		}
	case format.DataPageV2:
		err = c.startVersion2(header.DataPageHeaderV2.V, body, size)
	}
	return err
}

// fetch reads the next page from the file.
func (c *chunk) fetch() (header format.PageHeader, body []byte, err error) {
	rest := io.NewSectionReader(c.file, c.offset, c.end-c.offset)
	buffered := bufio.NewReaderSize(rest, 256)
	if err := thrift.NewDecoder(protocol.NewReader(buffered)).Decode(&header); err != nil {
		return header, nil, err
	}
	read, _ := rest.Seek(0, io.SeekCurrent)
	c.offset += read - int64(buffered.Buffered()) + int64(header.CompressedPageSize)
	if header.CompressedPageSize < 0 || header.UncompressedPageSize < 0 || c.offset > c.end {
		return header, nil, errPage
	}
	if c.file.room -= int64(max(header.CompressedPageSize, header.UncompressedPageSize)); c.file.room < 0 {
		return header, nil, errTooLarge
	}
	body = make([]byte, header.CompressedPageSize)
	if _, err = io.ReadFull(buffered, body); err == nil && header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
		err = errors.New("a page does not match its checksum")
	}
	return header, body, err
}

// unpack also takes no bytes at all, which is how some writers compress a page of nulls.
func (c *chunk) unpack(packed []byte, size int) ([]byte, error) {
	if c.codec == format.Uncompressed || len(packed) == 0 {
		return packed, nil
	}
	unpacked := make([]byte, size)
	if n, err := decompressors[c.codec](unpacked, packed); err != nil || n != size {
		return nil, cmp.Or(err, errPage)
	}
	return unpacked, nil
}

// In version 1, each kind of level that the leaf has comes after its length.
func (c *chunk) startVersion1(header format.DataPageHeader, body []byte) (err error) {
	var repetition, definition []byte
	cut := func(greatest uint8, encoding format.Encoding) (levels []byte) {
		switch {
		case greatest == 0 || err != nil:
		case encoding != format.RLE:
			err = errEncoding(encoding, c.leaf)
		default:
			levels, body, err = cutCounted(body)
		}
		return levels
	}
	repetition, definition = cut(c.leaf.repeats, header.RepetitionLevelEncoding), cut(c.leaf.defined, header.DefinitionLevelEncoding)
	if err != nil {
		return err
	}
	return c.start(int(header.NumValues), repetition, definition, header.Encoding, body)
}

// In version 2, the header has the lengths of the levels, and only the values are compressed.
func (c *chunk) startVersion2(header format.DataPageHeaderV2, body []byte, size int) (err error) {
	first := int(header.RepetitionLevelsByteLength)
	levels := first + int(header.DefinitionLevelsByteLength)
	if first < 0 || levels < first || levels > min(len(body), size) {
		return errPage
	}
	encoded := body[levels:]
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		if encoded, err = c.unpack(encoded, size-levels); err != nil {
			return err
		}
	}
	return c.start(int(header.NumValues), body[:first], body[first:levels], header.Encoding, encoded)
}

func (c *chunk) start(entries int, repetition, definition []byte, encoding format.Encoding, encoded []byte) (err error) {
	if entries < 0 {
		return errPage
	}
	if c.repetition, err = decodeLevels(repetition, c.leaf.repeats, entries); err != nil {
		return err
	}
	if c.definition, err = decodeLevels(definition, c.leaf.defined, entries); err != nil {
		return err
	}
	present := entries
	for _, level := range c.definition {
		if level != c.leaf.defined {
			present--
		}
	}
	c.entries, c.entry, c.taken = entries, 0, 0
	c.values, err = c.decode(encoding, encoded, present)
	return err
}
