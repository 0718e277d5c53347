package parquet

import (
	"bufio"
	"errors"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/memory"
)

// A page is unpacked, but still encoded. It has an entry for each value, null or empty list.
type page struct {
	isDictionary                   bool
	entries                        int32
	encoding                       format.Encoding
	repetition, definition, values []byte
}

// A pageStream fetches the pages of one leaf in one group of rows. It stands in for arrow-go's,
// which tests no checksums, unpacks without a bound, and refuses a compressed page of nulls.
type pageStream struct {
	file  *file
	leaf  *node
	codec format.CompressionCodec
	// offset is that of the next page.
	offset, end int64
}

var errPage = errors.New("a page does not fit its header")

// next returns a page without entries for a kind that holds no values.
func (s *pageStream) next() (page, error) {
	header, body, err := s.fetch()
	if err != nil {
		return page{}, err
	}
	size := int(header.UncompressedPageSize)
	switch header.Type {
	case format.DictionaryPage:
		values, err := s.unpack(body, size)
		return page{isDictionary: true, entries: header.DictionaryPageHeader.V.NumValues, values: values}, err
	case format.DataPage:
		return s.splitVersion1(header.DataPageHeader.V, body, size)
	case format.DataPageV2:
		return s.splitVersion2(header.DataPageHeaderV2.V, body, size)
	}
	return page{}, nil
}

func (s *pageStream) fetch() (header format.PageHeader, body []byte, err error) {
	rest := io.NewSectionReader(s.file, s.offset, s.end-s.offset)
	buffered := bufio.NewReaderSize(rest, 256)
	if err := thrift.NewDecoder(protocol.NewReader(buffered)).Decode(&header); err != nil {
		return header, nil, err
	}
	read, _ := rest.Seek(0, io.SeekCurrent)
	s.offset += read - int64(buffered.Buffered()) + int64(header.CompressedPageSize)
	if header.CompressedPageSize < 0 || header.UncompressedPageSize < 0 || s.offset > s.end {
		return header, nil, errPage
	}
	s.file.room -= int64(max(header.CompressedPageSize, header.UncompressedPageSize))
	if s.file.room < 0 {
		return header, nil, errTooLarge()
	}
	body = memory.Make[byte](int(header.CompressedPageSize))
	if _, err := io.ReadFull(buffered, body); err != nil {
		return header, nil, err
	}
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
		return header, nil, errors.New("a page does not match its checksum")
	}
	return header, body, nil
}

// unpack also takes no bytes at all, which is how some writers compress a page of nulls.
func (s *pageStream) unpack(packed []byte, size int) ([]byte, error) {
	if s.codec == format.Uncompressed || len(packed) == 0 {
		return packed, nil
	}
	unpacked := memory.Make[byte](size)
	n, err := decompressors[s.codec](unpacked, packed)
	if err == nil && n != size {
		err = errPage
	}
	return unpacked, err
}

// In version 1 all is compressed, and each kind of level that the leaf has comes after its length.
func (s *pageStream) splitVersion1(header format.DataPageHeader, body []byte, size int) (p page, err error) {
	p = page{entries: header.NumValues, encoding: header.Encoding}
	p.values, err = s.unpack(body, size)
	if err == nil && s.leaf.repeats > 0 {
		p.repetition, p.values, err = cutLevels(p.values, header.RepetitionLevelEncoding)
	}
	if err == nil && s.leaf.defined > 0 {
		p.definition, p.values, err = cutLevels(p.values, header.DefinitionLevelEncoding)
	}
	return p, err
}

func cutLevels(data []byte, encoding format.Encoding) (levels, rest []byte, err error) {
	if encoding != format.RLE {
		return nil, nil, errEncoding(encoding)
	}
	if len(data) < 4 || int64(order.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errPage
	}
	end := 4 + int(order.Uint32(data))
	return data[4:end], data[end:], nil
}

// In version 2 the header has the lengths of the levels, and only the values are compressed.
func (s *pageStream) splitVersion2(header format.DataPageHeaderV2, body []byte, size int) (p page, err error) {
	first := int(header.RepetitionLevelsByteLength)
	levels := first + int(header.DefinitionLevelsByteLength)
	if first < 0 || levels < first || levels > min(len(body), size) {
		return p, errPage
	}
	p = page{entries: header.NumValues, encoding: header.Encoding, repetition: body[:first], definition: body[first:levels], values: body[levels:]}
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		p.values, err = s.unpack(p.values, size-levels)
	}
	return p, err
}
