package dsl

import (
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// The grammar is left-factored and needs no lookahead, so an error blames the right token.
// Each run of binary operators is a head with a tail, which keeps long sums flat.

type fileSyntax struct {
	Statements []*statementSyntax `parser:"( Break | @@ Break )*"`
}

type statementSyntax struct {
	Tokens []lexer.Token

	Data       *bindingSyntax       `parser:"  'data':Name @@"`
	Param      *bindingSyntax       `parser:"| 'param':Name @@"`
	Set        *namedSetSyntax      `parser:"| 'set':Name @@"`
	Let        *letSyntax           `parser:"| 'let':Name @@"`
	Vars       []*declarationSyntax `parser:"| 'var':Name @@ ( ',':Operator @@ )*"`
	Minimize   *comparisonSyntax    `parser:"| ( 'minimize':Name | 'minimise':Name ) @@"`
	Maximize   *comparisonSyntax    `parser:"| ( 'maximize':Name | 'maximise':Name ) @@"`
	Conditions []*conditionSyntax   `parser:"| 'subject':Name 'to':Name @@ ( ',':Operator @@ )*"`
	Plugin     *pluginSyntax        `parser:"| 'plugin':Name @@"`
}

type bindingSyntax struct {
	Names []*nameSyntax     `parser:"@@ ( ',':Operator @@ )*"`
	Value *comparisonSyntax `parser:"'=':Operator @@"`
}

type letSyntax struct {
	Names      []*nameSyntax     `parser:"@@ ( ',':Operator @@ )*"`
	Parameters []*nameSyntax     `parser:"( '(':Operator @@ ( ',':Operator @@ )* ')':Operator )?"`
	Value      *comparisonSyntax `parser:"'=':Operator @@"`
}

type conditionSyntax struct {
	Tokens []lexer.Token

	Named     bool              `parser:"@Label?"`
	Condition *comparisonSyntax `parser:"@@"`
	Clauses   []*clauseSyntax   `parser:"@@*"`
}

type namedSetSyntax struct {
	Name  *nameSyntax `parser:"@@"`
	Value *setSyntax  `parser:"'=':Operator @@"`
}

type setSyntax struct {
	From *comparisonSyntax `parser:"@@"`
	To   *comparisonSyntax `parser:"( ':':Operator @@ )?"`
}

type clauseSyntax struct {
	Tokens []lexer.Token

	Pattern   *primarySyntax `parser:"  'for':Operator @@"`
	Set       *setSyntax     `parser:"  'in':Operator @@"`
	Condition *logicSyntax   `parser:"| 'if':Operator @@"`
}

type logicSyntax struct {
	Head      *testSyntax   `parser:"@@"`
	Operators []string      `parser:"( @( 'and':Operator | 'or':Operator )"`
	Tail      []*testSyntax `parser:"  @@ )*"`
}

type testSyntax struct {
	Tokens []lexer.Token

	Nots    []string          `parser:"@'not':Operator*"`
	Value   *comparisonSyntax `parser:"@@"`
	Outside bool              `parser:"( ( @'not':Operator 'in':Operator | 'in':Operator )"`
	Set     *setSyntax        `parser:"  @@ )?"`
}

type nameSyntax struct {
	Token lexer.Token `parser:"@Name"`
}

type declarationSyntax struct {
	Var    *varSyntax     `parser:"@@"`
	Bounds []*boundSyntax `parser:"@@*"`
}

type boundSyntax struct {
	Operator string     `parser:"@( '<=':Operator | '>=':Operator | '<<':Operator | '>>':Operator )"`
	Limit    *sumSyntax `parser:"@@"`
}

type varSyntax struct {
	Tokens []lexer.Token

	Name   *nameSyntax  `parser:"@@"`
	Vector bool         `parser:"( @'[':Operator"`
	Sizes  []*setSyntax `parser:"  ( @@ ( ',':Operator @@ )* )? ']':Operator )?"`

	Symmetric bool `parser:"@'symmetric':Name?"`
}

type pluginSyntax struct {
	Name   lexer.Token `parser:"@String"`
	SHA256 string      `parser:"( ',':Operator? 'sha256':Name '=':Operator @String )?"`
}

type expressionSyntax struct {
	Value   *comparisonSyntax `parser:"@@"`
	Clauses []*clauseSyntax   `parser:"@@* Break"`
}

type comparisonSyntax struct {
	Head      *sumSyntax   `parser:"@@"`
	Operators []string     `parser:"( @( '==':Operator | '!=':Operator | '<=':Operator | '>=':Operator | '<':Operator | '>':Operator | '<<':Operator | '>>':Operator )"`
	Tail      []*sumSyntax `parser:"  @@ )*"`
}

type sumSyntax struct {
	Head      *productSyntax   `parser:"@@"`
	Operators []string         `parser:"( @( '+':Operator | '-':Operator )"`
	Tail      []*productSyntax `parser:"  @@ )*"`
}

type productSyntax struct {
	Head      *signedSyntax   `parser:"@@"`
	Operators []string        `parser:"( @( '*':Operator | '/':Operator | '.*':Operator | './':Operator )"`
	Tail      []*signedSyntax `parser:"  @@ )*"`
}

type signedSyntax struct {
	Tokens []lexer.Token

	Signs    []string        `parser:"@( '-':Operator | '+':Operator )*"`
	Base     *primarySyntax  `parser:"@@"`
	Suffixes []*suffixSyntax `parser:"@@*"`
	Exponent *signedSyntax   `parser:"( '^':Operator @@ )?"`
	Counted  *checkpoint     `parser:"@@"`
}

// checkpoint matches no token. It holds the parser to the limits of the request, once for each operand.
type checkpoint struct{}

func (*checkpoint) Parse(*lexer.PeekingLexer) error {
	request.Check()
	memory.Claim(bytesPerOperand)
	return nil
}

type suffixSyntax struct {
	Tokens []lexer.Token

	Transpose bool           `parser:"  @\"'\":Operator"`
	Field     *nameSyntax    `parser:"| '.':Operator @@"`
	Indices   []*rangeSyntax `parser:"| '[':Operator @@ ( ',':Operator @@ )* ']':Operator"`
}

type rangeSyntax struct {
	Open *colonSyntax      `parser:"  @@"`
	From *comparisonSyntax `parser:"| @@"`
	Rest *colonSyntax      `parser:"  @@?"`
}

type colonSyntax struct {
	Tokens []lexer.Token

	To *comparisonSyntax `parser:"':':Operator @@?"`
}

type primarySyntax struct {
	Tokens []lexer.Token

	Literal   bool                `parser:"  @( Number | String | Numbers )"`
	Group     *logicSyntax        `parser:"| '(':Operator @@"`
	Others    []*comparisonSyntax `parser:"  ( ',':Operator @@ )* ')':Operator"`
	List      bool                `parser:"| @'[':Operator"`
	Items     []*comparisonSyntax `parser:"  ( @@ ( ',':Operator @@ )*"`
	Clauses   []*clauseSyntax     `parser:"    @@* )? ']':Operator"`
	Name      *nameSyntax         `parser:"| @@"`
	Call      bool                `parser:"  ( @'(':Operator"`
	Arguments []*argumentSyntax   `parser:"    ( @@ ( ',':Operator @@ )* )? ')':Operator )?"`
}

type argumentSyntax struct {
	Value   *comparisonSyntax `parser:"@@"`
	Option  *comparisonSyntax `parser:"( '=':Operator @@"`
	To      *comparisonSyntax `parser:"| ':':Operator @@"`
	Clauses []*clauseSyntax   `parser:"| @@+ )?"`
}

// tokenKinds tells participle the names of the scanner's tokens.
type tokenKinds struct{}

func (tokenKinds) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": tokenName, "Number": tokenNumber, "String": tokenString,
		"Numbers": tokenNumbers, "Operator": tokenOperator, "Break": tokenBreak, "Label": tokenLabel,
	}
}

// Lex is never called: the parser is handed tokens.
func (tokenKinds) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, io.EOF }

func buildParser[Syntax any]() *participle.Parser[Syntax] {
	return participle.MustBuild[Syntax](participle.Lexer(tokenKinds{}), participle.UseLookahead(0))
}

var (
	fileParser       = sync.OnceValue(buildParser[fileSyntax])
	expressionParser = sync.OnceValue(buildParser[expressionSyntax])
)
