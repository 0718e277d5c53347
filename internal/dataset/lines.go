package dataset

import (
	"bytes"
	"slices"
)

// pieceBytes is the text that one task parses: small enough to stay in cache. Tests lower it.
var pieceBytes int64 = 128 << 10

const (
	sampleBytes = 64 << 10
	// sampleLines is how many lines detection needs, however long they are.
	sampleLines = 6
	// endOfFileMark is the Ctrl-Z with which DOS programs end a file.
	endOfFileMark = 0x1a
)

// A lineReader reads whole lines into a buffer that it reuses. In the text it returns every
// line ends in '\n', whatever the file uses, and every byte keeps its offset.
type lineReader struct{ buffer []byte }

// read returns the lines of [lo, hi), where hi is the end of a line or of the file.
func (r *lineReader) read(s *source, lo, hi int64) ([]byte, error) {
	text, err := r.fill(s, lo, hi)
	if err != nil || len(text) == 0 {
		return nil, err
	}
	last := &text[len(text)-1]
	if *last == '\r' || *last == endOfFileMark {
		*last = '\n'
	} else if *last != '\n' {
		text = append(text, '\n')
	}
	return text, nil
}

// window returns the whole lines among the size bytes from lo, and whether they reach hi.
func (r *lineReader) window(s *source, lo, hi, size int64) (text []byte, final bool, err error) {
	if lo+size >= hi {
		text, err = r.read(s, lo, hi)
		return text, true, err
	}
	text, err = r.fill(s, lo, lo+size)
	return text[:bytes.LastIndexByte(text, '\n')+1], false, err
}

func (r *lineReader) fill(s *source, lo, hi int64) ([]byte, error) {
	r.buffer = slices.Grow(r.buffer[:0], int(hi-lo)+1)
	text := r.buffer[:hi-lo]
	if err := s.read(text, lo); err != nil {
		return nil, err
	}
	// A '\r' at the very end may be half of a "\r\n", so it is left to the caller.
	for rest := text; ; {
		i := bytes.IndexByte(rest, '\r')
		if i < 0 || i == len(rest)-1 {
			return text, nil
		}
		if rest[i+1] != '\n' {
			rest[i] = '\n'
		}
		rest = rest[i+1:]
	}
}

// walk passes successive stretches of [lo, hi) to take, which returns how many bytes it has
// used, and whether it wants more. If it uses none it is offered a longer stretch.
func (j *job) walk(s *source, lo, hi int64, take func(offset int64, text []byte, final bool) (used int, more bool)) error {
	reader := lineReaders.Get().(*lineReader)
	defer lineReaders.Put(reader)
	for size := pieceBytes; lo < hi; {
		if err := j.ctx.Err(); err != nil {
			return err
		}
		text, final, err := reader.window(s, lo, hi, size)
		if err != nil {
			return err
		}
		used, more := 0, true
		if len(text) > 0 {
			used, more = take(lo, text, final)
		}
		switch {
		case !more || final:
			return nil
		case used > 0:
			lo += int64(used)
		case size >= maxLineBytes:
			return j.locate(s, lo, errLongLine().at(1, 0))
		default:
			size = min(4*size, maxLineBytes)
		}
	}
	return nil
}

func errLongLine() *Error {
	return fault("a line is longer than the limit of %d MiB", maxLineBytes>>20).
		hint("Look for a quote that is never closed, or for missing line ends.")
}

// afterLines returns the offset that lies the given number of lines after lo.
func (j *job) afterLines(s *source, lo int64, lines int) (int64, error) {
	if lines == 0 {
		return lo, nil
	}
	err := j.walk(s, lo, s.size, func(_ int64, text []byte, _ bool) (used int, more bool) {
		for ; lines > 0 && used < len(text); lines-- {
			used += lineLength(text[used:])
		}
		lo += int64(used)
		return used, lines > 0
	})
	return min(lo, s.size), err
}

// locate completes an error whose line counts from the given offset. Lines are counted only
// now, so a rank needs nothing from the ranks before it.
func (j *job) locate(s *source, offset int64, e *Error) error {
	if e.File = s.name; e.Line == 0 {
		return e
	}
	if offset > int64(len(s.head)) || bytes.ContainsAny(s.head[:offset], "\r\n") {
		err := j.walk(s, 0, offset, func(_ int64, text []byte, _ bool) (int, bool) {
			e.Line += countLines(text)
			return len(text), true
		})
		if err != nil {
			return err
		}
	}
	if s.isNamed() {
		e.Line--
	}
	return e
}

// sample returns the first lines of the text, for detection.
func (j *job) sample(s *source) ([]byte, error) {
	var reader lineReader
	for size := int64(sampleBytes); j.ctx.Err() == nil; size *= 4 {
		text, final, err := reader.window(s, s.start, s.size, size)
		lines := countContent(text)
		if err != nil || final || lines >= sampleLines || lines >= 2 && size >= maxLineBytes/16 {
			return text, err
		}
		if size >= maxLineBytes {
			return nil, errLongLine()
		}
	}
	return nil, j.ctx.Err()
}

// countContent counts, up to sampleLines, the lines that are neither blank nor comments.
func countContent(text []byte) (count int) {
	for line := range bytes.Lines(text) {
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			if count++; count == sampleLines {
				break
			}
		}
	}
	return count
}

func countLines(text []byte) int { return bytes.Count(text, []byte{'\n'}) }

// lineLength includes the '\n'.
func lineLength(text []byte) int { return bytes.IndexByte(text, '\n') + 1 }

func isBlank(b byte) bool { return b == ' ' || b == '\t' || b == '\r' }

// skipBlanks relies on the '\n' that ends the text.
func skipBlanks(text []byte, i int) int {
	for isBlank(text[i]) {
		i++
	}
	return i
}
