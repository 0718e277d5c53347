package plugins

import (
	"bytes"
	"io"
)

// maxGreeting has room for a certificate.
const maxGreeting = 16 << 10

// greeter takes a plugin's standard output. It keeps the first line, the greeting, and gives
// the rest to another writer.
type greeter struct {
	rest     io.Writer
	line     []byte
	ended    bool
	complete chan struct{}
}

func newGreeter(rest io.Writer) *greeter { return &greeter{rest: rest, complete: make(chan struct{})} }

func (g *greeter) Write(p []byte) (int, error) {
	if g.ended {
		return g.rest.Write(p)
	}
	head, rest, complete := bytes.Cut(p, []byte("\n"))
	if g.line = append(g.line, head...); complete || len(g.line) > maxGreeting {
		g.end()
	}
	_, err := g.rest.Write(rest)
	return len(p), err
}

// end makes what there is the greeting, unless that has happened. No Write may be under way.
func (g *greeter) end() {
	if !g.ended {
		g.ended = true
		close(g.complete)
	}
}

func (g *greeter) await() string {
	<-g.complete
	return string(g.line)
}
