package dataset

import (
	"bytes"
	"context"
	"io"

	"github.com/cosnicolaou/pbzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

type compression struct {
	name, extension, magic string
	unpack                 func(ctx context.Context, packed io.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b", func(_ context.Context, r io.Reader) (io.Reader, error) {
		return gzip.NewReader(r)
	}},
	// bzip2 is slow enough to be worth decoding on all cores.
	{"bzip2", ".bz2", "BZh", func(ctx context.Context, r io.Reader) (io.Reader, error) {
		plain := pbzip2.NewReader(ctx, r)
		// Its goroutines end only when a read finds the context cancelled.
		context.AfterFunc(ctx, func() { _, _ = plain.Read(make([]byte, 1)) })
		return plain, nil
	}},
	{"xz", ".xz", "\xfd7zXZ\x00", func(_ context.Context, r io.Reader) (io.Reader, error) {
		return xz.NewReader(r)
	}},
	// With one thread the decoder starts no goroutine and needs no Close.
	{"zstd", ".zst", "\x28\xb5\x2f\xfd", func(_ context.Context, r io.Reader) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(freeExpansion))
	}},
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
		plain, err := c.unpack(ctx, packed)
		if err == nil {
			_, err = io.Copy(&boundedWriter{Writer: out, packed: packed.count.Load}, plain)
		}
		return damaged(c.name, err)
	})
}
