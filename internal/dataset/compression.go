package dataset

import (
	"bytes"
	"compress/bzip2"
	"context"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

type compression struct {
	name, extension, magic string
	unpack                 func(packed io.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b", func(r io.Reader) (io.Reader, error) {
		return gzip.NewReader(r)
	}},
	{"bzip2", ".bz2", "BZh", func(r io.Reader) (io.Reader, error) {
		return bzip2.NewReader(r), nil
	}},
	{"xz", ".xz", "\xfd7zXZ\x00", func(r io.Reader) (io.Reader, error) {
		return xz.NewReader(r)
	}},
	// With one thread the decoder starts no goroutine and needs no Close.
	{"zstd", ".zst", "\x28\xb5\x2f\xfd", func(r io.Reader) (io.Reader, error) {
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
	return j.spool(s.name, func(_ context.Context, out io.Writer) error {
		packed := &meteredReader{Reader: s.stream(), job: j}
		plain, err := c.unpack(packed)
		if err == nil {
			_, err = io.Copy(&boundedWriter{Writer: out, packed: packed.count.Load}, plain)
		}
		return damaged(c.name, err)
	})
}
