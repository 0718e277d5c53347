package dataset

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

type compression struct {
	name, extension, magic string
	unpack                 func(packed io.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b", newPaddedGzip},
	{"bzip2", ".bz2", "BZh", newPaddedBzip2},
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
		if bytes.HasPrefix(head, []byte(c.magic)) || c.name == "zstd" && startsWithSkippableFrame(head) {
			return &compressions[i]
		}
	}
	return nil
}

// startsWithSkippableFrame recognises the magic numbers 0x184D2A50 to 0x184D2A5F of zstd.
func startsWithSkippableFrame(head []byte) bool {
	return len(head) >= 4 && binary.LittleEndian.Uint32(head)&^0xf == 0x184d2a50
}

// lackingFeature tells a decoder's refusal of a sound file from damage.
func (c *compression) lackingFeature(err error) *Error {
	var feature string
	switch message := fmt.Sprint(err); {
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		feature = fmt.Sprintf("a window of more than %d MiB", freeExpansion>>20)
	case errors.Is(err, zstd.ErrUnknownDictionary):
		feature = "a dictionary"
	case strings.Contains(message, "xz: unsupported filter"), strings.Contains(message, "xz: invalid filter id"):
		feature = "a filter other than LZMA2"
	default:
		return nil
	}
	return fault("cannot read %s with %s", c.name, feature).hint(unpackRemedy)
}

const unpackRemedy = "Unpack it and load the result, or pack it again with plain gzip, bzip2, xz or zstd."

func (j *job) decompress(s *source, c *compression) (*source, error) {
	j.startStage(s.size)
	return j.spool(s.name, func(_ context.Context, out io.Writer) error {
		packed := &meteredReader{Reader: s.stream(), job: j}
		return c.copy(&boundedWriter{Writer: out, packed: packed.count.Load}, packed)
	})
}

func (c *compression) copy(out io.Writer, packed io.Reader) error {
	plain, err := c.unpack(packed)
	if err == nil {
		_, err = io.Copy(out, plain)
	}
	if lacking := c.lackingFeature(err); lacking != nil {
		return lacking
	}
	return damaged(c.name, err)
}

// Unpack writes the plain content of a file, which may be compressed. An *Error of the writer is passed on.
func Unpack(out io.Writer, content []byte) error {
	c := compressionOf(content)
	if c == nil {
		_, err := out.Write(content)
		return err
	}
	size := func() int64 { return int64(len(content)) }
	return c.copy(&boundedWriter{Writer: out, packed: size}, bytes.NewReader(content))
}
