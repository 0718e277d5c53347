package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
)

// A footer has only what reading needs. The library's own refuses a key without a value in the
// metadata, which the format allows.
type footer struct {
	Version   int32                  `thrift:"1,required"`
	Schema    []format.SchemaElement `thrift:"2,required"`
	NumRows   int64                  `thrift:"3,required"`
	RowGroups []rowGroup             `thrift:"4,required"`
	Metadata  []keyValue             `thrift:"5,optional"`
}

type keyValue struct {
	Key   string `thrift:"1,required"`
	Value string `thrift:"2,optional"`
}

type rowGroup struct {
	Columns       []columnChunk `thrift:"1,required"`
	TotalByteSize int64         `thrift:"2,required"`
	NumRows       int64         `thrift:"3,required"`
}

type columnChunk struct {
	Pages pages `thrift:"3,required"`
}

type pages struct {
	Codec            format.CompressionCodec `thrift:"4,required"`
	Size             int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

func (p pages) start() int64 {
	if p.DictionaryOffset > 0 && (p.DictionaryOffset < p.DataOffset || p.DataOffset == 0) {
		return p.DictionaryOffset
	}
	return p.DataOffset
}

var protocol thrift.CompactProtocol

type file struct {
	dataset.Input
	groups   []rowGroup
	root     *node
	leaves   []*node
	metadata []keyValue
	// room is how many more bytes the pages may unpack to.
	room int64
}

func errTooLarge() error {
	return &dataset.Error{
		Message: "the file unpacks to more than the limit for its size",
		Hint:    "If it really holds that much data, save it as .npy or CSV.",
	}
}

func open(in dataset.Input) (*file, error) {
	footer, err := readFooter(in)
	if err != nil {
		return nil, err
	}
	f := &file{Input: in, metadata: footer.Metadata, room: dataset.ExpansionLimit(in.Size())}
	if f.root, f.leaves, err = treeOf(footer.Schema); err != nil {
		return nil, err
	}
	for _, group := range footer.RowGroups {
		if group.NumRows == 0 {
			continue
		}
		if err := f.check(group); err != nil {
			return nil, err
		}
		f.groups = append(f.groups, group)
	}
	return f, nil
}

func (f *file) check(group rowGroup) error {
	if group.NumRows < 0 || len(group.Columns) != len(f.leaves) {
		return errors.New("a group of rows does not fit its schema")
	}
	for k, chunk := range group.Columns {
		switch p := chunk.Pages; {
		case decompressors[p.Codec] == nil:
			return &dataset.Error{
				Message: fmt.Sprintf("cannot read the codec %s, in which the column %.40q is compressed", p.Codec, f.leaves[k].path),
				Hint:    "Save the file with the codec snappy, gzip, zstd, brotli or lz4_raw.",
			}
		case !annotationFits(f.leaves[k]):
			return fmt.Errorf("the column %.40q is not stored as its type requires", f.leaves[k].path)
		case p.start() < 0 || p.Size < 0 || p.Size > f.Size()-p.start():
			return errors.New("a column lies outside it")
		}
	}
	return nil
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
	const bytesPerEncoded = 20 // The decoded footer is far larger.
	memory.Claim(bytesPerEncoded * int(length))
	encoded, f := make([]byte, length), new(footer)
	if _, err := in.ReadAt(encoded, in.Size()-8-length); err != nil {
		return nil, err
	}
	return f, thrift.NewDecoder(protocol.NewReaderFromBytes(encoded)).Decode(f)
}
