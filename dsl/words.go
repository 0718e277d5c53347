package dsl

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/internal/text"
)

// The words of a loop are not reserved. The scanner takes one as an operator only where a name could not stand.

// loopState says how far the current statement has come.
type loopState int

const (
	beforeFor loopState = iota
	afterFor
	afterIf
)

var (
	generatorStart = text.Pattern(`^for(\s+[^\s(]+\s+|\s*\([^()]*\)\s*)in\b`)
	operandStart   = text.Pattern(`^[ \t]*[\pL\d_("“']`)
)

// word emits a name, or a word of a loop.
func (s *scanner) word(word string) {
	if !s.isLoopWord(word) {
		s.emit(tokenName, word, len(word))
		return
	}
	s.emitOperator(word, len(word))
	switch word {
	case "for":
		s.loop = max(s.loop, afterFor)
	case "if":
		s.loop = afterIf
	}
}

func (s *scanner) isLoopWord(word string) bool {
	needed, known := map[string]loopState{"for": beforeFor, "in": afterFor, "if": afterFor, "and": afterIf, "or": afterIf, "not": afterIf}[word]
	if !known || s.loop < needed {
		return false
	}
	beforeOperand := operandStart().MatchString(s.rest()[len(word):])
	switch {
	case word == "in" && isOperator(s.tokens[len(s.tokens)-1], "not"):
		return true
	case !s.afterOperand():
		return word == "not" && beforeOperand && isOperator(s.tokens[len(s.tokens)-1], "if", "and", "or", "not", "(")
	case !s.startsStatement():
		return true
	case word == "for":
		return generatorStart().MatchString(s.rest())
	}
	return beforeOperand && word != "in" && word != "not"
}

// separateGenerators turns the comma before each further `… in …` into a `for`, which tells it from
// the comma before an argument or a constraint.
func (s *scanner) separateGenerators() {
	var opened []int
	groupStart := 0
	for k, token := range s.tokens {
		switch {
		case isOperator(token, "(", "["):
			opened = append(opened, k)
		case isOperator(token, ")", "]"):
			groupStart, opened = opened[len(opened)-1], opened[:len(opened)-1]
		case isOperator(token, "in"):
			start := k - 1
			if isOperator(s.tokens[start], ")") {
				start = groupStart
			}
			if start > 0 && isOperator(s.tokens[start-1], ",") {
				s.tokens[start-1].Value = "for"
			}
		}
	}
}

func startsSet(tokens []lexer.Token) bool {
	return isWord(tokens[0], "set") && tokens[1].Type == tokenName
}

// startsField reports whether the text goes on with the dot of T.column.
func (s *scanner) startsField() bool {
	name, dotted := strings.CutPrefix(s.rest(), ".")
	return dotted && s.afterOperand() && s.lineEnd == nil && text.NameLength(name) > 0
}

const loopForm = "Write sum(cost[i]*x[i] for i in 1:n if cost[i] > 0), or the constraint x[i] <= 1 for i in 1:n."

// loopHint returns advice for a syntax error at a token, if a loop has to do with it.
func (s *scanner) loopHint(first, at int) string {
	token, previous := s.tokens[at], s.tokens[max(at-1, 0)]
	switch {
	case isOperator(token, "for") && s.place(token).Text() == "for":
		return "for ends a constraint, the argument of a function or a list. " + loopForm
	case isOperator(token, "in", "if", "and", "or", "not"), isOperator(previous, "for", "in", "if"):
		return loopForm
	case at > first+1 && isOperator(s.tokens[at-2], "for"):
		return "Write for i in 1:n, or for (p, c) in lanes."
	case token.Type == tokenName && (token.Value == "forall" || token.Value == "where" || token.Value == "if"):
		return loopForm
	}
	return ""
}
