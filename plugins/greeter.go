package plugins

import (
	"bytes"
	"io"
	"sync/atomic"
)

// maxGreeting has room for a certificate, and is less than the longest line go-plugin can read.
const maxGreeting = 16 << 10

// greeter takes a plugin's standard output. Its first line, the greeting, goes to reader, and
// the rest to another writer.
type greeter struct {
	reader  *io.PipeReader
	writer  *io.PipeWriter
	rest    io.Writer
	pending []byte
	line    atomic.Pointer[string]
}

func newGreeter(rest io.Writer) *greeter {
	reader, writer := io.Pipe()
	return &greeter{reader: reader, writer: writer, rest: rest}
}

func (g *greeter) Write(p []byte) (int, error) {
	if g.line.Load() != nil {
		return g.rest.Write(p)
	}
	head, rest, complete := bytes.Cut(p, []byte("\n"))
	g.pending = append(g.pending, head...)
	if complete || len(g.pending) > maxGreeting {
		g.end()
	}
	_, err := g.rest.Write(rest)
	return len(p), err
}

// end hands on what there is of the first line, unless that has happened.
func (g *greeter) end() {
	line := string(g.pending[:min(len(g.pending), maxGreeting)])
	if g.line.CompareAndSwap(nil, &line) {
		_, _ = io.WriteString(g.writer, line+"\n")
		_ = g.writer.Close()
	}
}

// String returns the greeting, or nothing if there is none yet.
func (g *greeter) String() string {
	if line := g.line.Load(); line != nil {
		return *line
	}
	return ""
}
