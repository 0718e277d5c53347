package parquet

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// The library refuses two things that the format allows: a key without a value in the metadata,
// and a compressed page with no bytes of values. So it is given the file with an appendix: the
// chunks that have such pages, marked as uncompressed, and a footer of only what reading needs.

type footer struct {
	Version   int32                  `thrift:"1,required"`
	Schema    []format.SchemaElement `thrift:"2,required"`
	NumRows   int64                  `thrift:"3,required"`
	RowGroups []rowGroup             `thrift:"4,required"`
}

type rowGroup struct {
	Columns       []columnChunk `thrift:"1,required"`
	TotalByteSize int64         `thrift:"2,required"`
	NumRows       int64         `thrift:"3,required"`
}

type columnChunk struct {
	FileOffset int64 `thrift:"2,required"`
	Pages      pages `thrift:"3,required"`
}

type pages struct {
	Type             format.Type             `thrift:"1,required"`
	Encodings        []format.Encoding       `thrift:"2,required"`
	Path             []string                `thrift:"3,required"`
	Codec            format.CompressionCodec `thrift:"4,required"`
	NumValues        int64                   `thrift:"5,required"`
	UncompressedSize int64                   `thrift:"6,required"`
	Size             int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

var protocol thrift.CompactProtocol

// appended is a file with further bytes at its end.
type appended struct {
	file     *io.SectionReader
	appendix []byte
}

func (a *appended) size() int64 { return a.file.Size() + int64(len(a.appendix)) }

func (a *appended) ReadAt(dst []byte, offset int64) (n int, err error) {
	if offset < a.file.Size() {
		if n, err = a.file.ReadAt(dst, offset); !errors.Is(err, io.EOF) {
			return n, err
		}
	}
	more, err := bytes.NewReader(a.appendix).ReadAt(dst[n:], offset+int64(n)-a.file.Size())
	return n + more, err
}

func open(in dataset.Input) (*parquet.File, error) {
	f, err := readFooter(in)
	if err != nil {
		return nil, err
	}
	whole, room := &appended{file: in.SectionReader}, dataset.ExpansionLimit(in.Size())
	for _, group := range f.RowGroups {
		if room -= max(group.TotalByteSize, 0); room < 0 || int64(len(whole.appendix)) > 2*in.Size() {
			return nil, &dataset.Error{
				Message: "the file unpacks to more than the limit for its size",
				Hint:    "If it really holds that much data, save it as .npy or CSV.",
			}
		}
		for k := range group.Columns {
			if err := whole.prepare(&group.Columns[k].Pages); err != nil {
				return nil, err
			}
		}
	}
	encoded, err := thrift.Marshal(&protocol, f)
	if err != nil {
		return nil, err
	}
	whole.appendix = append(binary.LittleEndian.AppendUint32(append(whole.appendix, encoded...), uint32(len(encoded))), "PAR1"...)
	return parquet.OpenFile(whole, whole.size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

func readFooter(in dataset.Input) (*footer, error) {
	var tail [8]byte
	if _, err := in.ReadAt(tail[:], max(in.Size()-8, 0)); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if string(tail[4:]) != "PAR1" || length > in.Size()-8 {
		return nil, errors.New("its footer is missing")
	}
	encoded, f := make([]byte, length), new(footer)
	if _, err := in.ReadAt(encoded, in.Size()-8-length); err != nil {
		return nil, err
	}
	return f, thrift.NewDecoder(protocol.NewReaderFromBytes(encoded)).Decode(f)
}

// prepare checks a chunk's codec, and moves the chunk to the appendix if it has an empty page.
func (a *appended) prepare(p *pages) error {
	if parquet.LookupCompressionCodec(p.Codec).String() == "UNSUPPORTED" {
		return &dataset.Error{
			Message: fmt.Sprintf("cannot read the codec %s, in which the column %.40q is compressed", p.Codec, strings.Join(p.Path, ".")),
			Hint:    "Save the file with the codec snappy, gzip, zstd, brotli or lz4_raw.",
		}
	}
	start := cmp.Or(p.DictionaryOffset, p.DataOffset)
	if start < 0 || p.Size < 0 || p.Size > a.file.Size()-start {
		return errors.New("a column lies outside it")
	}
	if p.Codec == format.Uncompressed {
		return nil
	}
	headers, bodies, err := pagesOf(io.NewSectionReader(a.file, start, p.Size))
	if err != nil || !markEmptyPages(headers) {
		return err
	}
	moved := a.size()
	for k, header := range headers {
		if p.DictionaryOffset != 0 && k == 1 {
			p.DataOffset = a.size()
		}
		encoded, err := thrift.Marshal(&protocol, &header)
		body, readErr := io.ReadAll(bodies[k])
		if err = cmp.Or(err, readErr); err != nil {
			return err
		}
		a.appendix = append(append(a.appendix, encoded...), body...)
	}
	if p.Size = a.size() - moved; p.DictionaryOffset != 0 {
		p.DictionaryOffset = moved
	} else {
		p.DataOffset = moved
	}
	return nil
}

// pagesOf reads the headers of a chunk's pages. It stops at one of version 1, which is never empty.
func pagesOf(chunk *io.SectionReader) (headers []format.PageHeader, bodies []io.Reader, err error) {
	for offset := int64(0); offset < chunk.Size(); {
		rest := io.NewSectionReader(chunk, offset, chunk.Size()-offset)
		buffered := bufio.NewReaderSize(rest, 256)
		var header format.PageHeader
		if err := thrift.NewDecoder(protocol.NewReader(buffered)).Decode(&header); err != nil {
			return nil, nil, err
		}
		if header.Type == format.DataPage || header.CompressedPageSize < 0 {
			return nil, nil, nil
		}
		read, _ := rest.Seek(0, io.SeekCurrent)
		offset += read - int64(buffered.Buffered())
		headers, bodies = append(headers, header), append(bodies, io.NewSectionReader(chunk, offset, int64(header.CompressedPageSize)))
		offset += int64(header.CompressedPageSize)
	}
	return headers, bodies, nil
}

func markEmptyPages(headers []format.PageHeader) (found bool) {
	for k := range headers {
		page := &headers[k].DataPageHeaderV2
		if page.Valid && headers[k].CompressedPageSize == page.V.DefinitionLevelsByteLength+page.V.RepetitionLevelsByteLength {
			page.V.IsCompressed.Set(false)
			found = true
		}
	}
	return found
}
