package dsl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
	"github.com/local-curvature/lcdc/internal/text"
)

const (
	tokenName lexer.TokenType = -2 - iota
	tokenNumber
	tokenString
	tokenNumbers // a whole list of plain numbers, which the grammar need not take apart
	tokenOperator
	tokenBreak
	tokenLabel // the name of a constraint, without its colon
)

// scanner cuts a problem into tokens. It decides where statements end, and bounds the
// nesting, because the grammar's recursion cannot recover from a stack overflow.
type scanner struct {
	file   *ast.File
	at     ast.Position
	tokens []lexer.Token
	// ends gives the end of the token that starts at an offset.
	ends map[int]ast.Position
	open []opener
	// pending counts the signs and powers that wait for the end of their operand.
	pending int
	// lineEnd is the first line end since the last token, if there is one.
	lineEnd *ast.Position
	loop    loopState
}

type opener struct {
	token   lexer.Token
	pending int
}

func newScanner(file *ast.File) *scanner {
	return &scanner{file: file, at: ast.Position{Line: 1, Column: 1}, ends: map[int]ast.Position{}}
}

func scan(file *ast.File) *scanner {
	s := newScanner(file)
	for s.rest() != "" {
		s.step()
	}
	if len(s.open) > 0 {
		s.unclosed()
	}
	end := s.at
	if s.lineEnd != nil {
		end = *s.lineEnd
	}
	s.push(tokenBreak, "\n", end, end)
	s.push(lexer.EOF, "", s.at, s.at)
	s.separateGenerators()
	s.separateConditions()
	return s
}

func (s *scanner) rest() string { return s.file.Text[s.at.Offset:] }

func (s *scanner) advance(bytes int) {
	text := s.rest()
	for i, r := range text[:bytes] {
		if s.at.Column++; r == '\n' || r == '\r' && !strings.HasPrefix(text[i:], "\r\n") {
			s.at.Line, s.at.Column = s.at.Line+1, 1
		}
	}
	s.at.Offset += bytes
}

func position(p lexer.Position) ast.Position {
	return ast.Position{Offset: p.Offset, Line: p.Line, Column: p.Column}
}

func (s *scanner) span(token lexer.Token) ast.Span {
	return ast.Span{Start: position(token.Pos), End: s.ends[token.Pos.Offset]}
}

func (s *scanner) place(token lexer.Token) diagnose.Place {
	return diagnose.Place{File: s.file, Span: s.span(token)}
}

// fail blames the next bytes.
func (s *scanner) fail(bytes int, hint, format string, args ...any) {
	start := s.at
	s.advance(bytes)
	diagnose.Place{File: s.file, Span: ast.Span{Start: start, End: s.at}}.Fail(hint, format, args...)
}

func (s *scanner) push(kind lexer.TokenType, value string, start, end ast.Position) {
	request.Check()
	memory.Claim(bytesPerToken)
	s.tokens = append(memory.Grow(s.tokens, 1), lexer.Token{Type: kind, Value: value, Pos: lexer.Position{Offset: start.Offset, Line: start.Line, Column: start.Column}})
	s.ends[start.Offset] = end
}

// emit takes the next bytes as a token, after a break if a new statement starts with it.
func (s *scanner) emit(kind lexer.TokenType, value string, bytes int) {
	if s.lineEnd != nil && len(s.open) > 0 && kind == tokenName && statementKeywords[value] && s.afterOperand() {
		s.unclosed()
	}
	if s.startsStatement() && (kind != tokenOperator || strings.Contains("([", value)) {
		s.push(tokenBreak, "\n", *s.lineEnd, *s.lineEnd)
		s.pending, s.loop = 0, beforeFor
	}
	if len(s.tokens) > maxTokens {
		s.fail(bytes, "Load large data from a file, and write many like constraints as one, with a matrix or a loop.", "the problem has more than %d names, numbers and operators", maxTokens)
	}
	start := s.at
	s.advance(bytes)
	s.push(kind, value, start, s.at)
	s.lineEnd = nil
}

func (s *scanner) startsStatement() bool {
	return s.lineEnd != nil && len(s.open) == 0 && s.afterOperand()
}

func (s *scanner) afterOperand() bool {
	if len(s.tokens) == 0 {
		return false
	}
	last := s.tokens[len(s.tokens)-1]
	if last.Type == tokenName {
		// `minimize` and `subject to` may stand alone on their line.
		first := len(s.tokens) == 1 || s.tokens[len(s.tokens)-2].Type == tokenBreak
		if first {
			return !statementKeywords[last.Value]
		}
		return last.Value != "to" || s.tokens[len(s.tokens)-2].Value != "subject"
	}
	return last.Type != tokenOperator || strings.Contains(")]'", last.Value)
}

func (s *scanner) unclosed() {
	token := s.open[len(s.open)-1].token
	s.place(token).Fail("Add the closing bracket.", "this %s is never closed", token.Value)
}

func (s *scanner) step() {
	rest := s.rest()
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case r == '\n' || r == '\r':
		if s.lineEnd == nil {
			end := s.at
			s.lineEnd = &end
		}
		s.advance(size)
	case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
		s.advance(size)
	case r == '#':
		if size = strings.IndexAny(rest, "\r\n"); size < 0 {
			size = len(rest)
		}
		s.advance(size)
	case strings.HasPrefix(rest, "s.t.") && strings.IndexAny(rest, "*/") != len("s.t."):
		s.fail(len("s.t."), "Write subject to.", "a statement cannot start with s.t.")
	case numberLength(rest) > 0:
		s.emit(tokenNumber, rest[:numberLength(rest)], numberLength(rest))
	case text.NameLength(rest) > 0:
		s.word(rest[:text.NameLength(rest)])
	case s.startsField():
		s.emitOperator(".", 1)
	case strings.ContainsRune(doubleQuotes, r):
		s.quoted(doubleQuotes, size)
	case strings.ContainsRune(singleQuotes, r) && !s.afterOperand():
		s.quoted(singleQuotes, size)
	case r == '[' && (!s.afterOperand() || s.startsStatement()) && numberListLength(rest) > 0:
		length := numberListLength(rest)
		s.emit(tokenNumbers, rest[:length], length)
	default:
		s.operator(rest, r, size)
	}
}

const doubleQuotes, singleQuotes = "\"“”„«»", "'‘’‚"

// quoted reads a string. There are no escapes, so that Windows paths can be pasted.
func (s *scanner) quoted(quotes string, opening int) {
	body := s.rest()[opening:]
	if s.rest()[0] == '"' || s.rest()[0] == '\'' {
		// Curly quotes are text inside straight ones, unless an editor curled only the last.
		if end := strings.IndexAny(body, s.rest()[:1]+"\r\n"); end >= 0 && body[end] == s.rest()[0] {
			quotes = s.rest()[:1]
		}
	}
	end := strings.IndexAny(body, quotes+"\r\n")
	if end < 0 || body[end] == '\r' || body[end] == '\n' {
		s.fail(opening, "Add the closing quote on the same line.", "this text is never closed")
	}
	_, closing := utf8.DecodeRuneInString(body[end:])
	s.emit(tokenString, body[:end], opening+end+closing)
}

func digits(text string) int {
	n := 0
	for n < len(text) && text[n] >= '0' && text[n] <= '9' {
		n++
	}
	return n
}

// numberLength leaves the dot of 2.*x to the operator.
func numberLength(text string) int {
	n := digits(text)
	if rest := text[n:]; strings.HasPrefix(rest, ".") && (digits(rest[1:]) > 0 || n > 0 && strings.IndexAny(rest[:min(2, len(rest))], "*/^") != 1) {
		n += 1 + digits(rest[1:])
	}
	if n == 0 || n == len(text) || text[n] != 'e' && text[n] != 'E' {
		return n
	}
	for _, sign := range []string{"+", "-", "−", ""} {
		if exponent, ok := strings.CutPrefix(text[n+1:], sign); ok && digits(exponent) > 0 {
			return n + 1 + len(sign) + digits(exponent)
		}
	}
	return n
}

// numberListLength measures `[1, -2.5, inf]` on one line, or returns 0 for anything else.
func numberListLength(text string) int {
	for rest := text[1:]; ; {
		rest = strings.TrimPrefix(strings.TrimLeft(rest, " "), "-")
		length := numberLength(rest)
		if strings.HasPrefix(rest, "inf") {
			length = len("inf")
		}
		if rest = strings.TrimLeft(rest[length:], " "); length == 0 || rest == "" || rest[0] != ',' && rest[0] != ']' {
			return 0
		}
		if rest[0] == ']' {
			return len(text) - len(rest) + 1
		}
		rest = rest[1:]
	}
}
