package programme

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// The types of tokens.
const (
	labelToken lexer.TokenType = iota + 1
	nameToken
	numberToken
	signToken
	relationToken
	punctuationToken
)

// lpSymbols names the types of tokens for the grammar. The tokens come from lpTokens.
type lpSymbols struct{ lexer.Definition }

func (lpSymbols) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Label": labelToken, "Name": nameToken, "Number": numberToken,
		"Sign": signToken, "Relation": relationToken, "Punctuation": punctuationToken,
	}
}

// tokenList is a lexer.Lexer of tokens at hand.
type tokenList struct {
	tokens []lexer.Token
	last   lexer.Position
}

func (l *tokenList) Next() (lexer.Token, error) {
	if len(l.tokens) == 0 {
		return lexer.EOFToken(l.last), nil
	}
	token := l.tokens[0]
	l.tokens, l.last = l.tokens[1:], token.Pos
	return token, nil
}

var lpNumber = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)

// lpRelations gives the meaning of each spelling, the longer ones first.
var lpRelations = [][2]string{{"<=", "<="}, {"=<", "<="}, {">=", ">="}, {"=>", ">="}, {"==", "="}, {"<", "<="}, {">", ">="}, {"=", "="}}

// lpTokens splits a line without its comment.
func lpTokens(text string, line int) (tokens []lexer.Token, err error) {
	for {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		if text == "" {
			return tokens, nil
		}
		if strings.HasPrefix(text, "->") || strings.HasPrefix(text, "<->") {
			return nil, withHint(faultAt(line, "an indicator constraint belongs to integer programming, which lcdc does not do"), "Remove it to solve the rest.")
		}
		token, length := lpToken(text)
		token.Pos.Line = line
		tokens, text = append(tokens, token), text[length:]
	}
}

// lpToken returns the token at the start of a text, and the bytes that it takes.
func lpToken(text string) (token lexer.Token, length int) {
	switch text[0] {
	case '+', '-':
		return lexer.Token{Type: signToken, Value: text[:1]}, 1
	case '[', ']', '*', '^', '/', ':':
		return lexer.Token{Type: punctuationToken, Value: text[:1]}, 1
	}
	for _, relation := range lpRelations {
		if strings.HasPrefix(text, relation[0]) {
			return lexer.Token{Type: relationToken, Value: relation[1]}, len(relation[0])
		}
	}
	name := text[:lpNameLength(text)]
	if rest := strings.TrimLeft(text[len(name):], " \t"); strings.HasPrefix(rest, ":") {
		return lexer.Token{Type: labelToken, Value: name}, len(text) - len(rest) + 1
	}
	if number := lpNumber.FindString(text); number != "" {
		return lexer.Token{Type: numberToken, Value: number}, len(number)
	}
	if strings.EqualFold(name, "inf") || strings.EqualFold(name, "infinity") {
		return lexer.Token{Type: numberToken, Value: name}, len(name)
	}
	return lexer.Token{Type: nameToken, Value: name}, len(name)
}

// lpNameLength finds the end of a name, which may hold indices in square brackets, as in flow[a-1,b].
func lpNameLength(text string) int {
	depth := 0
	for at, r := range text {
		switch {
		case unicode.IsSpace(r):
			return at
		case r == '[':
			depth++
		case r == ']' && depth > 0:
			depth--
		case depth == 0 && r < utf8.RuneSelf && strings.IndexByte("+-<>=*^:]", byte(r)) >= 0:
			return at
		}
	}
	return len(text)
}
