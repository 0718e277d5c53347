package ast

// Position is a place in the text of a problem, after decoding to UTF-8.
type Position struct {
	Offset int // bytes, from 0
	Line   int // from 1
	Column int // characters, from 1
}

// Span is the text from Start up to, and not including, End.
type Span struct {
	Start, End Position
}

// Where returns the span itself, which makes every node that embeds one a [Node].
func (s Span) Where() Span { return s }
