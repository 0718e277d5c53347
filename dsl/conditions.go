package dsl

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/internal/memory"
)

// separateConditions rewrites the tokens after each `subject to`, so that the grammar sees
// conditions between commas, and their names as tokens of their own kind.
func (s *scanner) separateConditions() {
	out := memory.Make[lexer.Token](len(s.tokens) + len(s.tokens)/4)[:0] // Some conditions gain a comma.
	for rest := s.tokens; len(rest) > 0; {
		if (len(out) == 0 || out[len(out)-1].Type == tokenBreak) && isWord(rest[0], "subject") && isWord(rest[1], "to") {
			out, rest = s.conditions(append(out, rest[:2]...), rest[2:])
		}
		out, rest = append(out, rest[0]), rest[1:]
	}
	s.tokens = out
}

// conditions moves tokens from rest to out, up to the break that ends the last condition.
func (s *scanner) conditions(out, rest []lexer.Token) (_, _ []lexer.Token) {
	if isOperator(rest[0], ":") {
		rest = rest[1:]
	}
	for {
		if startsWithName(rest) {
			name := rest[0]
			name.Type = tokenLabel
			out, rest = append(out, name), rest[2:]
		}
		length := s.conditionLength(rest)
		out, rest = append(out, rest[:length]...), rest[length:]
		switch {
		case rest[0].Type == tokenBreak && !s.startsCondition(rest[1:]):
			return out, rest
		case rest[0].Type == tokenBreak || isOperator(rest[0], ","):
			out, rest = append(out, lexer.Token{Type: tokenOperator, Value: ",", Pos: rest[0].Pos}), rest[1:]
		default:
			out = append(out, lexer.Token{Type: tokenOperator, Value: ",", Pos: rest[0].Pos})
		}
	}
}

func isWord(t lexer.Token, word string) bool { return t.Type == tokenName && t.Value == word }

func isOperator(t lexer.Token, operators ...string) bool {
	return t.Type == tokenOperator && slices.Contains(operators, t.Value)
}

func startsWithName(tokens []lexer.Token) bool {
	return tokens[0].Type == tokenName && isOperator(tokens[1], ":")
}

// startsCondition tells a further condition from the next statement, even a misspelt one.
func (s *scanner) startsCondition(tokens []lexer.Token) bool {
	if first := tokens[0]; first.Type == lexer.EOF || first.Type == tokenName && statementKeywords[first.Value] {
		return first.Type == tokenName && startsWithName(tokens)
	}
	if startsSet(tokens) {
		return false
	}
	line := tokens[:slices.IndexFunc(tokens, func(t lexer.Token) bool { return t.Type == tokenBreak })]
	return slices.ContainsFunc(line, func(t lexer.Token) bool {
		return t.Type == tokenOperator && (isComparison(t.Value) || t.Value == "=" || t.Value == ":")
	})
}

// conditionLength counts the tokens of the first condition. A line that starts with a sign
// continues it, unless the text on each side holds a comparison.
func (s *scanner) conditionLength(tokens []lexer.Token) int {
	end, before := s.stretch(tokens)
	for s.signStartsLine(tokens, end) {
		length, after := s.stretch(tokens[end:])
		if len(before) > 0 && len(after) > 0 {
			s.refuseBrokenChain(tokens, end, append(before, after...))
			break
		}
		end, before = end+length, append(before, after...)
	}
	return end
}

// stretch measures the tokens up to a break, a comma, or a sign that starts a line, and lists
// the comparisons among them. It looks into no brackets.
func (s *scanner) stretch(tokens []lexer.Token) (length int, comparisons []string) {
	for depth := 0; ; length++ {
		switch t := tokens[length]; {
		case isOperator(t, "(", "["):
			depth++
		case isOperator(t, ")", "]"):
			depth--
		case depth > 0:
		case t.Type == tokenBreak || isOperator(t, ",") || s.signStartsLine(tokens, length):
			return length, comparisons
		case t.Type == tokenOperator && isComparison(t.Value):
			comparisons = append(comparisons, t.Value)
		}
	}
}

func (s *scanner) signStartsLine(tokens []lexer.Token, at int) bool {
	if at == 0 || !isOperator(tokens[at], "+", "-") {
		return false
	}
	previous := tokens[at-1]
	return previous.Pos.Line < tokens[at].Pos.Line && (previous.Type != tokenOperator || isOperator(previous, ")", "]", "'"))
}

// refuseBrokenChain refuses two lines that read as well as one chain, lo <= a - b <= hi.
func (s *scanner) refuseBrokenChain(tokens []lexer.Token, sign int, comparisons []string) {
	chain := len(comparisons) == 2 && comparisons[0] == comparisons[1] && comparisons[0] != "=="
	endsInLimit := tokens[sign-1].Type == tokenNumber && tokens[sign-2].Value == comparisons[0]
	if spaced := s.span(tokens[sign]).End.Offset < tokens[sign+1].Pos.Offset; chain && spaced && !endsInLimit {
		s.place(tokens[sign]).Fail("To start a constraint, end the line above with a comma. To go on, move the sign to the end of that line.",
			"this line may start a constraint, or go on with the one above")
	}
}
