package dataset

import (
	"bytes"
	"compress/bzip2"
	"context"
	"io"

	"github.com/cosnicolaou/pbzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

type compression struct {
	name, extension, magic string
	unpack                 func(ctx context.Context, packed io.Reader, size int64) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b", func(_ context.Context, r io.Reader, _ int64) (io.Reader, error) {
		return gzip.NewReader(r)
	}},
	{"bzip2", ".bz2", "BZh", unpackBzip2},
	{"xz", ".xz", "\xfd7zXZ\x00", func(_ context.Context, r io.Reader, _ int64) (io.Reader, error) {
		return xz.NewReader(r)
	}},
	// With one thread the decoder starts no goroutine and needs no Close.
	{"zstd", ".zst", "\x28\xb5\x2f\xfd", func(_ context.Context, r io.Reader, _ int64) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(freeExpansion))
	}},
}

// parallelBzip2Bytes is the size from which a file has enough blocks to share among cores.
// Tests lower it.
var parallelBzip2Bytes int64 = 256 << 10

func unpackBzip2(ctx context.Context, packed io.Reader, size int64) (io.Reader, error) {
	if size < parallelBzip2Bytes {
		return bzip2.NewReader(packed), nil
	}
	plain := pbzip2.NewReader(ctx, packed)
	// Its goroutines end only when a read finds the context cancelled.
	context.AfterFunc(ctx, func() { _, _ = plain.Read(make([]byte, 1)) })
	return plain, nil
}

func compressionOf(head []byte) *compression {
	for i, c := range compressions {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return &compressions[i]
		}
	}
	return nil
}

func (j *job) decompress(s *source, c *compression) (*source, error) {
	j.startStage(s.size)
	return j.spool(s.name, func(ctx context.Context, out io.Writer) error {
		packed := &meteredReader{Reader: s.stream(), job: j}
		plain, err := c.unpack(ctx, packed, s.size)
		if err == nil {
			_, err = io.Copy(&boundedWriter{Writer: out, packed: packed.count.Load}, plain)
		}
		return damaged(c.name, err)
	})
}
