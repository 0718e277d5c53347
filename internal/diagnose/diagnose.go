// Package diagnose raises diagnostics from deep inside the compiler's recursive passes and
// turns them back into errors at its boundary.
package diagnose

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/local-curvature/lcdc/ast"
)

// Place is a span in a particular file.
type Place struct {
	File *ast.File
	Span ast.Span
	// Call is the call of a user's function in whose body the span lies, or nil.
	Call *Place
}

// Outermost returns the call at the top level that leads to the place, or else the place itself.
func (p Place) Outermost() Place {
	for p.Call != nil {
		p = *p.Call
	}
	return p
}

// Text returns the source at the place on one line, shortened in the middle if it is long.
func (p Place) Text() string {
	const keep = 36
	source := p.File.Text[p.Span.Start.Offset:p.Span.End.Offset]
	if len(source) > 1000 {
		source = strings.ToValidUTF8(source[:400]+" "+source[len(source)-400:], "")
	}
	text := []rune(strings.Join(strings.Fields(source), " "))
	if len(text) > 2*keep+8 {
		return string(text[:keep]) + " … " + string(text[len(text)-keep:])
	}
	return string(text)
}

// WholeText is Text with nothing left out.
func (p Place) WholeText() string {
	return strings.Join(strings.Fields(p.File.Text[p.Span.Start.Offset:p.Span.End.Offset]), " ")
}

// String returns "file:line:column".
func (p Place) String() string {
	return fmt.Sprintf("%s:%d:%d", p.File.Name, p.Span.Start.Line, p.Span.Start.Column)
}

// Through extends the place to the end of another in the same file.
func (p Place) Through(last Place) Place {
	p.Span.End = last.Span.End
	return p
}

// Diagnostic describes an error at the place. Of a long chain of calls, it shows the first few and the outermost.
func (p Place) Diagnostic(hint, format string, args ...any) *ast.Diagnostic {
	const innerCalls = 3
	diagnostic := p.described(hint, fmt.Sprintf(format, args...))
	for shown, last := 0, diagnostic; p.Call != nil; shown, last = shown+1, last.Caller {
		p = *p.Call
		if shown == innerCalls {
			p = p.Outermost()
		}
		last.Caller = p.described("", "in the call "+p.Text())
	}
	return diagnostic
}

func (p Place) described(hint, message string) *ast.Diagnostic {
	start, text := p.Span.Start.Offset, p.File.Text
	line := text[strings.LastIndexAny(text[:start], "\r\n")+1:]
	if end := strings.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end]
	}
	return &ast.Diagnostic{File: p.File.Name, Span: p.Span, Line: line, Message: message, Hint: hint}
}

// Fail abandons the pass with an error at the place.
func (p Place) Fail(hint, format string, args ...any) {
	Raise(p.Diagnostic(hint, format, args...))
}

// FailWith abandons the pass with the error of a loader or plugin.
func (p Place) FailWith(cause error) {
	message, hint, _ := strings.Cut(cause.Error(), "\n")
	diagnostic := p.Diagnostic(hint, "%s", message)
	diagnostic.Cause = cause
	Raise(diagnostic)
}

type raised struct{ err error }

// Raise abandons the pass; the nearest deferred Catch returns err.
func Raise(err error) { panic(raised{err}) }

// Catch, when deferred, stores a raised error. Any other panic, which may come from a
// caller's own function, becomes an error too: the library does not bring a service down.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case raised:
		*err = r.err
	default:
		*err = &Panic{Value: r, Stack: debug.Stack()}
	}
}

// Panic is a recovered panic.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprintf("a computation panicked: %v", p.Value) }
