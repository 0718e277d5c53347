package ast

import (
	"fmt"
	"strings"
	"unicode"
)

// Diagnostic is an error in a problem, with its place and a remedy.
type Diagnostic struct {
	File    string
	Span    Span   // zero if the error has no place in the text
	Line    string // the source line on which Span starts
	Message string
	Hint    string // how to mend it; may be empty or hold several lines
	Cause   error  // the error of a loader or plugin that lies behind it, or nil
	// Caller is the call that led to an error inside a function of the problem's own, or nil.
	Caller *Diagnostic
}

// Error returns "file:line:column: message", then the source line, an underline and the hint, and
// the same for each Caller.
func (d *Diagnostic) Error() string {
	var out strings.Builder
	if start := d.Span.Start; start.Line > 0 {
		line, underline := d.excerpt()
		fmt.Fprintf(&out, "%s:%d:%d: %s\n    %s\n    %s", d.File, start.Line, start.Column, d.Message, line, underline)
	} else {
		fmt.Fprintf(&out, "%s: %s", d.File, d.Message)
	}
	if d.Hint != "" {
		out.WriteString("\n" + d.Hint)
	}
	if d.Caller != nil {
		out.WriteString("\n" + d.Caller.Error())
	}
	return out.String()
}

// Unwrap returns the Cause.
func (d *Diagnostic) Unwrap() error { return d.Cause }

// excerpt cuts a long line down to the surroundings of the span.
func (d *Diagnostic) excerpt() (line, underline string) {
	const before, width = 60, 120
	text := []rune(d.Line)
	from := min(max(d.Span.Start.Column-1, 0), len(text))
	to := len(text)
	if d.Span.End.Line == d.Span.Start.Line {
		to = d.Span.End.Column - 1
	}
	if cut := from - before; len(text) > width && cut > 0 {
		text = append([]rune("…"), text[cut+1:]...)
		from, to = from-cut, to-cut
	}
	if len(text) > width {
		text = append(text[:width], '…')
	}
	printable := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(text))
	return printable, strings.Repeat(" ", from) + strings.Repeat("^", max(min(to, len(text))-from, 1))
}
