package programme

import (
	"errors"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// lpStatement is an objective, a constraint or a bound.
type lpStatement struct {
	Pos         lexer.Position
	Label       string          `parser:"@Label?"`
	First       []*lpTerm       `parser:"@@*"`
	Comparisons []*lpComparison `parser:"@@*"`
}

type lpComparison struct {
	Relation string    `parser:"@Relation"`
	Terms    []*lpTerm `parser:"@@+"`
}

// lpTerm is a constant, a multiple of a variable, or a bracket of products.
type lpTerm struct {
	Pos      lexer.Position
	Signs    string       `parser:"@Sign*"`
	Number   string       `parser:"( @Number"`
	Name     string       `parser:"  @Name? | @Name"`
	Products []*lpProduct `parser:"| '[' @@* ']'"`
	Divisor  string       `parser:"  ('/' @Number)? )"`
}

type lpProduct struct {
	Pos      lexer.Position
	Signs    string `parser:"@Sign*"`
	Number   string `parser:"@Number?"`
	First    string `parser:"@Name"`
	Exponent string `parser:"( '^' @Number"`
	Second   string `parser:"| '*' @Name )"`
}

var lpParser = sync.OnceValue(func() *participle.Parser[lpStatement] {
	// Without lookahead, an error names the token at fault.
	return participle.MustBuild[lpStatement](participle.Lexer(lpSymbols{}), participle.UseLookahead(0))
})

func parseLPStatement(tokens []lexer.Token) (*lpStatement, error) {
	stream, err := lexer.Upgrade(&tokenList{tokens: tokens})
	if err != nil {
		return nil, err
	}
	statement, err := lpParser().ParseFromLexer(stream)
	if err == nil {
		return statement, nil
	}
	const hint = "Write terms as in 3 x - y + [ 2 x^2 + x * y ], with no * after a number, and a number after <=, >= or =."
	if fault, ok := errors.AsType[*participle.UnexpectedTokenError](err); ok && !fault.Unexpected.EOF() {
		return nil, withHint(faultAt(fault.Unexpected.Pos.Line, "%s cannot stand here", quoted(fault.Unexpected.Value)), hint)
	}
	line := tokens[0].Pos.Line
	if fault, ok := errors.AsType[participle.Error](err); ok {
		line = max(line, fault.Position().Line)
	}
	return nil, withHint(faultAt(line, "a term is missing or not complete"), hint)
}
