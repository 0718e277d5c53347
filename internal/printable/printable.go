// Package printable makes text from users' files safe to show.
package printable

import (
	"strings"
	"unicode"
)

// IsControl reports whether a terminal would act on the character, or reorder text for it.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
}

// Text replaces the control characters other than line feeds and tabs.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Line is Text for a name, which must not break a line or a table.
func Line(name string) string {
	return Text(strings.Map(func(r rune) rune {
		if r == '\n' || r == '\r' || r == '\t' {
			return ' '
		}
		return r
	}, name))
}

// Shorten cuts text to at most width characters.
func Shorten(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:max(width-1, 0)]) + "…"
	}
	return text
}
