package dataset

import (
	"sync"
	"sync/atomic"

	"github.com/local-curvature/lcdc/internal/parallel"
)

// A piece is a run of whole records in a text file. Text is read twice: once to cut it into
// pieces and count their rows, and once to parse each straight into its place in the matrix.
type piece struct {
	source *source
	lo, hi int64
	// rows and entries are upper bounds on what the piece holds.
	rows, entries int
}

var lineReaders = sync.Pool{New: func() any { return new(lineReader) }}

// A measure returns how much of the text is whole records, and bounds what these hold.
type measure func(text []byte) (whole, rows, entries int)

// cut divides the lines that start in a share of the bytes from body on. It also reports
// whether the last of these lines ends a record.
func (j *job) cut(s *source, body int64, part share, m measure) (pieces []piece, clean bool, err error) {
	from, to := part.of(s.size - body)
	lo, err := j.lineStart(s, body, body+from)
	if err != nil {
		return nil, false, err
	}
	hi, err := j.lineStart(s, body, body+to)
	if err != nil {
		return nil, false, err
	}
	clean = true
	err = j.walk(s, lo, hi, func(offset int64, text []byte, final bool) (int, bool) {
		whole, rows, entries := m(text)
		if final {
			clean, whole = whole == len(text), int(hi-offset)
		}
		if whole > 0 {
			pieces = append(pieces, piece{s, offset, offset + int64(whole), rows, entries})
		}
		return whole, true
	})
	return pieces, clean, err
}

// lineStart returns the first start of a line at or after offset.
func (j *job) lineStart(s *source, body, offset int64) (int64, error) {
	if offset == body || offset == s.size {
		return offset, nil
	}
	return j.afterLines(s, offset-1, 1)
}

// parsePieces runs parse on all cores. The line of its error counts from the piece's start.
func (j *job) parsePieces(pieces []piece, parse func(index int, text []byte) *Error) error {
	var total int64
	for _, p := range pieces {
		total += p.hi - p.lo
	}
	j.startStage(total)
	failed, err := j.inOrder(len(pieces), func(index int) error {
		p := pieces[index]
		reader := lineReaders.Get().(*lineReader)
		defer lineReaders.Put(reader)
		text, err := reader.read(p.source, p.lo, p.hi)
		if err != nil {
			return err
		}
		if err := parse(index, text); err != nil {
			return err
		}
		j.advance(p.hi - p.lo)
		return nil
	})
	if e, ok := err.(*Error); ok {
		return j.locate(pieces[failed].source, pieces[failed].lo, e)
	}
	return err
}

// inOrder runs tasks on all cores, and returns the error that running them in turn would.
func (j *job) inOrder(tasks int, run func(task int) error) (failed int, err error) {
	var mutex sync.Mutex
	var first atomic.Int64
	first.Store(int64(tasks))
	parallel.For(tasks, func(task int) {
		if int64(task) > first.Load() || j.ctx.Err() != nil {
			return
		}
		if taskErr := run(task); taskErr != nil {
			mutex.Lock()
			defer mutex.Unlock()
			if int64(task) < first.Load() {
				first.Store(int64(task))
				err = taskErr
			}
		}
	})
	if j.ctx.Err() != nil {
		return 0, j.ctx.Err()
	}
	return int(first.Load()), err
}

// carve returns the first n items of the room as an empty slice, and keeps the rest.
func carve[T any](room *[]T, n int) []T {
	carved := (*room)[:0:n]
	*room = (*room)[n:]
	return carved
}

// closeUp appends a part that lies at or after the end of whole in the same array.
func closeUp[T any](whole, part []T) []T {
	if n := len(whole); len(part) > 0 && &whole[:n+1][n] == &part[0] {
		return whole[:n+len(part)]
	}
	return append(whole, part...)
}
