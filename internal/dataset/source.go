package dataset

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/local-curvature/lcdc/internal/text"
)

// A source is the content of a file after unpacking: a binary format, or text in an
// encoding that extends ASCII.
type source struct {
	io.ReaderAt
	name    string
	size    int64
	release func()
	// head is the first bytes.
	head   []byte
	format *format

	// start is where text begins, after a byte-order mark and the lines of skip=.
	start int64
	// sample is the first whole lines from start on.
	sample []byte
	// converted is set if the text was written by that external format.
	converted *Format
	// kinds is what that format declared for the columns.
	kinds []Kind
	// file is its place among the job's files.
	file int
}

// isNamed reports whether the first row is sure to hold the names, and every other to be data.
func (s *source) isNamed() bool { return s.converted != nil && s.converted.Named }

func (s *source) isEmpty() bool {
	return s.size == 0 || s.sample != nil && s.size < sampleBytes && len(bytes.TrimSpace(s.sample)) == 0
}

const headBytes = 4096

// newSource takes ownership of the content, and releases it on failure.
func newSource(name string, content io.ReaderAt, size int64, release func()) (*source, error) {
	s := &source{ReaderAt: content, name: name, size: size, release: release, head: make([]byte, min(size, headBytes))}
	if err := s.read(s.head, 0); err != nil {
		release()
		return nil, err
	}
	return s, nil
}

func (s *source) read(dst []byte, offset int64) error {
	n, err := s.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case err == io.EOF:
		err = errChanged()
	}
	return inFile(s.name, err)
}

func errChanged() *Error { return fault("the file changed while it was being read") }

func (s *source) stream() io.Reader { return io.NewSectionReader(s, 0, s.size) }

// source opens a file, once. The first file's format holds for all.
func (j *job) source(index int) (*source, error) {
	if s, ok := j.sources[index]; ok {
		return s, nil
	}
	s, err := j.open(j.files[index])
	// Each step may replace the source by a decoded one.
	for _, step := range []func(*source) (*source, error){j.unpack, j.identify, j.convert} {
		if err != nil {
			break
		}
		previous := s
		if s, err = step(previous); s != previous {
			previous.release()
		}
	}
	if err != nil {
		return nil, inFile(displayName(j.files[index].path), err)
	}
	s.file, j.sources[index] = index, s
	return s, nil
}

func (j *job) open(f file) (*source, error) {
	if f.stream {
		return j.drain(f.path)
	}
	opened, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	return newSource(f.path, opened, f.size, func() { _ = opened.Close() })
}

// drain reads standard input or a pipe to its end.
func (j *job) drain(path string) (*source, error) {
	j.startStage(0)
	return j.spool(displayName(path), func(_ context.Context, out io.Writer) error {
		in := j.Stdin
		if path != standardInput {
			pipe, err := os.Open(path)
			if err != nil {
				return err
			}
			defer func() { _ = pipe.Close() }()
			in = pipe
		} else if in == nil {
			return fault("there is no input to read")
		}
		_, err := io.Copy(out, &lineGuard{Reader: &meteredReader{Reader: in, job: j}})
		return err
	})
}

// A lineGuard stops an endless stream without line ends before it fills the disk.
type lineGuard struct {
	io.Reader
	run int
}

func (g *lineGuard) Read(dst []byte) (int, error) {
	n, err := g.Reader.Read(dst)
	if g.run += n; bytes.IndexByte(dst[:n], '\n') >= 0 || bytes.IndexByte(dst[:n], '\r') >= 0 {
		g.run = 0
	}
	if g.run > maxLineBytes {
		return n, errLongLine()
	}
	return n, err
}

func (j *job) unpack(s *source) (*source, error) {
	if c := compressionOf(s.head); c != nil {
		return j.decompress(s, c)
	}
	return s, nil
}

// identify sets the format, and makes text ready for parsing.
func (j *job) identify(s *source) (*source, error) {
	expected, err := j.namedFormat()
	if err != nil {
		return nil, err
	}
	if first, ok := j.sources[0]; ok {
		expected = first.format
	}
	s.format = j.binaryFormat(s)
	switch {
	case expected != nil && expected.magic != "" && bytes.HasPrefix(s.head, []byte(expected.magic)):
		s.format = expected
		return s, nil
	case expected != nil && (expected.magic != "" || s.format != nil):
		return nil, fault("the file is not in %s format", expected.name)
	case s.format != nil:
		return s, nil
	}
	decoded, err := j.decodeText(s)
	if err != nil {
		return nil, err
	}
	if decoded.format = expected; expected == nil {
		decoded.format = j.textFormat(decoded)
	}
	return decoded, nil
}

func (j *job) decodeText(s *source) (*source, error) {
	if err := checkSupported(s); err != nil {
		return nil, err
	}
	wide := text.WideEncoding(s.head)
	if wide == nil {
		return s, j.prepareText(s)
	}
	return j.spoolText(s.name, func(_ context.Context, out io.Writer) error {
		_, err := io.Copy(out, wide.NewDecoder().Reader(s.stream()))
		return err
	})
}

func (j *job) spoolText(name string, produce func(context.Context, io.Writer) error) (*source, error) {
	s, err := j.spool(name, produce)
	if err != nil {
		return nil, err
	}
	if err := j.prepareText(s); err != nil {
		s.release()
		return nil, err
	}
	return s, nil
}

// prepareText finds where the text starts and takes its sample.
func (j *job) prepareText(s *source) (err error) {
	if bytes.IndexByte(s.head, 0) >= 0 {
		return fault("the file has NUL bytes, so it is not text, and it is in no known binary format").
			hint("The formats are CSV and other tables, LIBSVM, Matrix Market, .npy, Parquet and .xlsx.")
	}
	for bytes.HasPrefix(s.head[s.start:], []byte(text.Mark)) {
		s.start += int64(len(text.Mark))
	}
	if s.start, err = j.afterLines(s, s.start, j.options.skip); err != nil {
		return err
	}
	s.sample, err = j.sample(s)
	return err
}
