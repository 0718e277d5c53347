package lsp

import (
	"strings"
	"unicode/utf16"

	"github.com/local-curvature/lcdc/ast"
)

// A position counts lines from 0, and characters in UTF-16 code units.
type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

type textRange struct {
	Start position `json:"start"`
	End   position `json:"end"`
}

// content is the text of a document. Its lines end in LF, CRLF or CR.
type content string

// lineAt returns the line that starts at an offset, and the start of the next, or −1.
func (c content) lineAt(start int) (line string, next int) {
	rest := string(c[start:])
	switch end := strings.IndexAny(rest, "\r\n"); {
	case end < 0:
		return rest, -1
	case strings.HasPrefix(rest[end:], "\r\n"):
		return rest[:end], start + end + 2
	default:
		return rest[:end], start + end + 1
	}
}

// offset returns the byte at a position, or at the end of its line or the text if it lies beyond.
func (c content) offset(p position) int {
	start := 0
	for range p.Line {
		if _, start = c.lineAt(start); start < 0 {
			return len(c)
		}
	}
	line, _ := c.lineAt(start)
	for i, r := range line {
		if p.Character -= utf16.RuneLen(r); p.Character < 0 {
			return start + i
		}
	}
	return start + len(line)
}

func (c content) position(offset int) (p position) {
	for start := 0; ; p.Line++ {
		line, next := c.lineAt(start)
		if next < 0 || next > offset {
			p.Character = len(utf16.Encode([]rune(line[:min(offset-start, len(line))])))
			return p
		}
		start = next
	}
}

func (c content) rangeOf(span ast.Span) textRange {
	return textRange{c.position(span.Start.Offset), c.position(span.End.Offset)}
}

func (c content) at(span ast.Span) string { return string(c[span.Start.Offset:span.End.Offset]) }

// changed replaces a range, or without one all.
func (c content) changed(r *textRange, text string) content {
	if r == nil {
		return content(text)
	}
	return c[:c.offset(r.Start)] + content(text) + c[c.offset(r.End):]
}
