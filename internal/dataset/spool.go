package dataset

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// spoolMemory is how much unpacked input a job keeps in memory. The rest goes to temporary
// files, so that the text of a big file never competes with its matrix.
const spoolMemory = 32 << 20

const spoolPage = 256 << 10

// A spool turns a stream into bytes that can be read twice, and in parallel.
type spool struct {
	ctx    context.Context
	memory int64
	pages  [][]byte
	file   *os.File
	size   int64
}

// spool returns what produce writes. Produce runs on its own goroutine, so that neither a
// blocked read nor a library that ignores the context can delay cancellation.
func (j *job) spool(name string, produce func(context.Context, io.Writer) error) (*source, error) {
	ctx, stop := context.WithCancel(j.ctx)
	defer stop()
	out := &spool{ctx: ctx, memory: j.spoolMemory}
	if !memory.HasRoom(spoolMemory) {
		out.memory = 0
	}
	result := make(chan error)
	go request.Current().Run(func() {
		select {
		case result <- out.fill(produce):
		case <-ctx.Done():
			out.release()
		}
	})
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-result:
		if err != nil {
			out.release()
			return nil, err
		}
	}
	if out.file != nil {
		return newSource(name, out.file, out.size, out.release)
	}
	j.spoolMemory -= out.size
	return newSource(name, out, out.size, func() { j.spoolMemory += out.size })
}

func (s *spool) fill(produce func(context.Context, io.Writer) error) error {
	buffered := bufio.NewWriterSize(s, spoolPage)
	err := withinMemory(func() error { return produce(s.ctx, buffered) })
	// Decoders from other projects are known to panic on damaged files.
	if panicked, ok := errors.AsType[*diagnose.Panic](err); ok {
		return fault("the file is damaged: %v", panicked.Value)
	}
	if err != nil {
		return err
	}
	return withinMemory(buffered.Flush)
}

func (s *spool) Write(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.size += int64(len(data)); s.size <= s.memory {
		s.keep(data)
	} else if err := s.spill(data); err != nil {
		return 0, fault("cannot write a temporary file: %v", err).
			hint("Set TMPDIR to a folder with room for the unpacked data.")
	}
	return len(data), nil
}

func (s *spool) keep(data []byte) {
	for len(data) > 0 {
		if len(s.pages) == 0 || len(s.pages[len(s.pages)-1]) == spoolPage {
			memory.Claim(spoolPage)
			s.pages = append(s.pages, nil)
		}
		page := &s.pages[len(s.pages)-1]
		n := min(len(data), spoolPage-len(*page))
		*page, data = append(*page, data[:n]...), data[n:]
	}
}

func (s *spool) spill(data []byte) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "lcdc-*"); err != nil {
			return err
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		_ = os.Remove(s.file.Name())
	}
	for _, page := range append(s.pages, data) {
		if _, err := s.file.Write(page); err != nil {
			return err
		}
	}
	s.pages = nil
	return nil
}

// ReadAt reads a spool that stayed in memory.
func (s *spool) ReadAt(dst []byte, offset int64) (n int, err error) {
	for n < len(dst) {
		at := offset + int64(n)
		if at >= s.size {
			return n, io.EOF
		}
		n += copy(dst[n:], s.pages[at/spoolPage][at%spoolPage:])
	}
	return n, nil
}

func (s *spool) release() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

// A meteredReader counts what is read, and reports it as progress.
type meteredReader struct {
	io.Reader
	job   *job
	count atomic.Int64
}

func (r *meteredReader) Read(dst []byte) (int, error) {
	n, err := r.Reader.Read(dst)
	r.count.Add(int64(n))
	r.job.advance(int64(n))
	return n, err
}

// A boundedWriter enforces the expansion limit for the packed bytes read so far.
type boundedWriter struct {
	io.Writer
	packed  func() int64
	written int64
}

func (w *boundedWriter) Write(data []byte) (int, error) {
	if w.written += int64(len(data)); w.written > ExpansionLimit(w.packed()) {
		return 0, errExpansion()
	}
	return w.Writer.Write(data)
}

// damaged explains a decoder's error, and passes on our own.
func damaged(format string, err error) error {
	var known *Error
	if err == nil || errors.As(err, &known) {
		return err
	}
	return &Error{
		Message: fmt.Sprintf("the %s file is damaged or cut short: %v", format, err),
		Hint:    "Download or save it again.",
	}
}
