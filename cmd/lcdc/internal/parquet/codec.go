package parquet

import (
	"bytes"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// decompressors unpack src into dst, and return how many bytes that gives. They allocate no more.
var decompressors = map[format.CompressionCodec]func(dst, src []byte) (int, error){
	format.Uncompressed: func(dst, src []byte) (int, error) { return copy(dst, src), nil },
	format.Lz4Raw:       func(dst, src []byte) (int, error) { return lz4.UncompressBlock(src, dst) },
	format.Brotli:       func(dst, src []byte) (int, error) { return io.ReadFull(brotli.NewReader(bytes.NewReader(src)), dst) },
	format.Snappy: func(dst, src []byte) (int, error) {
		if length, err := snappy.DecodedLen(src); err != nil || length != len(dst) {
			return length, err
		}
		unpacked, err := snappy.Decode(dst, src)
		return len(unpacked), err
	},
	format.Gzip: func(dst, src []byte) (int, error) {
		reader, err := gzip.NewReader(bytes.NewReader(src))
		if err != nil {
			return 0, err
		}
		n, err := io.ReadFull(reader, dst)
		if err == nil {
			_, err = io.ReadAll(io.LimitReader(reader, 1)) // reaches the checksum
		}
		return n, err
	},
	format.Zstd: func(dst, src []byte) (int, error) {
		decoder, err := zstdDecoder()
		if err != nil {
			return 0, err
		}
		unpacked, err := decoder.DecodeAll(src, dst[:0])
		return copy(dst, unpacked), err
	},
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) { return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) })
