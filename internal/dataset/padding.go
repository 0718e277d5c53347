package dataset

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

// Tape tools and block devices pad a file with zeros, which the commands gzip and bzip2 pass over.

// skipZeros returns io.EOF if nothing else is left.
func skipZeros(packed *bufio.Reader) error {
	for {
		b, err := packed.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			return packed.UnreadByte()
		}
	}
}

// paddedGzip reads the members of a file one by one, and passes over the zeros after each.
type paddedGzip struct {
	packed *bufio.Reader
	member *gzip.Reader
}

func newPaddedGzip(r io.Reader) (io.Reader, error) {
	g := &paddedGzip{packed: bufio.NewReader(r), member: new(gzip.Reader)}
	return g, g.startMember()
}

func (g *paddedGzip) startMember() error {
	if err := skipZeros(g.packed); err != nil {
		return err
	}
	err := g.member.Reset(g.packed)
	g.member.Multistream(false)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g *paddedGzip) Read(dst []byte) (int, error) {
	n, err := g.member.Read(dst)
	if errors.Is(err, io.EOF) {
		err = g.startMember()
	}
	return n, err
}

// paddedBzip2 ends where the zeros follow a whole stream.
type paddedBzip2 struct {
	packed  *bufio.Reader
	streams io.Reader
}

func newPaddedBzip2(r io.Reader) (io.Reader, error) {
	packed := bufio.NewReader(r)
	return &paddedBzip2{packed, bzip2.NewReader(packed)}, nil
}

func (b *paddedBzip2) Read(dst []byte) (int, error) {
	const noFurtherStream = bzip2.StructuralError("bad magic value in continuation file")
	n, err := b.streams.Read(dst)
	if errors.Is(err, noFurtherStream) && errors.Is(skipZeros(b.packed), io.EOF) {
		err = io.EOF
	}
	return n, err
}
