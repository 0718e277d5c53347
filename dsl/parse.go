package dsl

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/text"
)

// Parse returns the syntax tree of a problem, for tools that read problem files. The name is
// what diagnostics call the file. The source may be in UTF-8, UTF-16 or Windows-1252.
func Parse(name, source string) (*ast.File, error) {
	return limited(context.Background(), name, 0, func() *ast.File { return parse(name, source) })
}

func parse(name, source string) *ast.File {
	s := scan(decode(name, source))
	for _, statement := range runParser(s, fileParser()).Statements {
		s.file.Statements = append(s.file.Statements, s.statements(statement)...)
	}
	return s.file
}

// parseExpression parses a text that holds one expression.
func parseExpression(name, source string) (*ast.File, ast.Expr) {
	s := scan(decode(name, source))
	syntax := runParser(s, expressionParser())
	return s.file, s.looped(syntax.Value, syntax.Clauses)
}

func decode(name, source string) *ast.File {
	if len(source) > maxSourceBytes {
		diagnose.Raise(&ast.Diagnostic{File: name, Message: fmt.Sprintf("the problem is larger than %d MiB", maxSourceBytes>>20), Hint: "Load large data from a file."})
	}
	memory.Claim(bytesPerSourceByte * len(source))
	decoded, err := text.Decode([]byte(source))
	if err != nil {
		diagnose.Raise(&ast.Diagnostic{File: name, Message: err.Error(), Hint: "Save the problem as plain text.", Cause: err})
	}
	return &ast.File{Name: name, Text: string(decoded)}
}

type tokenList struct{ rest []lexer.Token }

func (l *tokenList) Next() (lexer.Token, error) {
	token := l.rest[0]
	l.rest = l.rest[1:]
	return token, nil
}

func runParser[Syntax any](s *scanner, parser *participle.Parser[Syntax]) *Syntax {
	memory.Borrow(bytesPerToken * len(s.tokens))
	tokens, err := lexer.Upgrade(&tokenList{s.tokens})
	if err != nil {
		diagnose.Raise(err)
	}
	syntax, err := parser.ParseFromLexer(tokens)
	if err == nil {
		return syntax
	}
	var failed participle.Error
	if !errors.As(err, &failed) {
		diagnose.Raise(err)
	}
	at, _ := slices.BinarySearchFunc(s.tokens, failed.Position().Offset, func(t lexer.Token, offset int) int { return t.Pos.Offset - offset })
	message, hint := s.unexpected(min(at, len(s.tokens)-2))
	s.place(s.tokens[min(at, len(s.tokens)-2)]).Fail(hint, "%s", message)
	return nil
}

var statementForms = map[string]string{
	"data":    `Write data A, b = load("file") or data c = [1, 2].`,
	"param":   "Write param lambda = 0.1.",
	"set":     `Write set stages = 1:T, set months = ["Jan", "Feb"] or set weeks = sorted(need.week).`,
	"let":     "Write let r = A*x - b for an expression, or let hinge(t) = pos(1 - t) for a function.",
	"var":     "Write var c for a scalar, var w[13] for a vector, var w[] for one whose length follows from its use, var W[13, 3] for a matrix, var X[3, 3] symmetric, or var ship[lanes, weeks] over sets. Bounds follow, as in var w[13] >= 0 <= 1.",
	"subject": "Write subject to w >= 0, budget: sum(w) == 1.",
	"plugin":  `Write plugin "name", or plugin "name" sha256="…" to pin its program.`,
}

// unexpected words a syntax error from the token at fault and those before it.
func (s *scanner) unexpected(at int) (message, hint string) {
	token, first := s.tokens[at], at
	for first > 0 && s.tokens[first-1].Type != tokenBreak {
		first--
	}
	found := s.place(token).Text()
	if token.Type == tokenBreak {
		found = "the end of the line"
	}
	if at == first {
		return "a statement cannot start with " + found, s.statementHint(at)
	}
	previous := s.tokens[at-1]
	before, form := s.place(previous).Text(), statementForms[s.tokens[first].Value]
	if hint := s.loopHint(first, at); hint != "" {
		return fmt.Sprintf("did not expect %s after %s", found, before), hint
	}
	inHead := !slices.ContainsFunc(s.tokens[first:at], func(t lexer.Token) bool { return t.Value == "=" || t.Value == "[" || t.Value == "to" })
	switch isOperand := token.Type != tokenBreak && (token.Type != tokenOperator || token.Value == "("); {
	case token.Type == tokenName && isIntegerWord(found), form == statementForms["var"] && isIntegerWord(before):
		return fmt.Sprintf("did not expect %s after %s", found, before), integerHint
	case form == statementForms["var"] && token.Type == tokenName && at > first+1 && (previous.Value == "]" || inHead) && !statementKeywords[token.Value]:
		return fmt.Sprintf("did not expect %s after %s", found, before), adviceFor(token.Value, foreignAttributes, form)
	case isWord(previous, "for") && token.Type == tokenName:
		return fmt.Sprintf("did not expect %s after for", found), "for comes after what it repeats. " + loopForm
	case form == statementForms["let"] && at == first+2 && token.Value == "[":
		return "did not expect [ after " + before, "For an expression by key, write let total(p) = sum(x[p, t] for t in weeks), and then total(p)."
	case form != "" && inHead, form == statementForms["var"] && token.Type == tokenOperator && isComparison(token.Value):
		return fmt.Sprintf("did not expect %s after %s", found, before), form
	case form == statementForms["subject"] && (before == "to" && at == first+2 || previous.Type == tokenLabel):
		return fmt.Sprintf("expected a constraint after %s, but found %s", before, found), form
	case form == statementForms["subject"] && isWord(token, "and"):
		return "did not expect and here", "Separate constraints with commas, or give each a line of its own."
	case previous.Type == tokenOperator && !slices.Contains([]string{")", "]", "'"}, previous.Value) || at == first+1 && statementKeywords[previous.Value]:
		return fmt.Sprintf("expected a value after %s, but found %s", before, found), "Add a number, a name or an expression in brackets."
	case token.Type == tokenName && statementKeywords[token.Value]:
		return fmt.Sprintf("did not expect %s here", found), "Start each statement on a line of its own, and do not end the line before it with an operator."
	case previous.Type == tokenName && statementKeywords[previous.Value]:
		return fmt.Sprintf("the statement before %s is not finished", before), "Its last line ends in an operator; remove that, or add what is missing."
	case token.Value == "(" && at > first+1 && isOperator(s.tokens[at-2], "."):
		return "did not expect ( after ." + before, adviceFor(before, foreignFunctions, "A function has no module or object in front: write "+before+"(…).")
	case isOperand:
		return fmt.Sprintf("expected an operator between %s and %s", before, found), "A product needs *, as in 2*x, and the entries of a list need commas."
	case token.Value == "=":
		return "did not expect = here", "To compare, write ==. To name an expression, write let name = … on a line of its own."
	}
	return fmt.Sprintf("did not expect %s after %s", found, before), "Check the brackets and commas."
}

func (s *scanner) statementHint(at int) string {
	word, next := s.tokens[at].Value, s.tokens[at+1].Value
	keywords := []string{"data", "param", "var", "let", "minimize", "maximize", "subject to", "plugin"}
	if next == "=" {
		return fmt.Sprintf("Write param %[1]s = … for a constant, or let %[1]s = … for an expression.", word)
	}
	if word == "for" || word == "forall" {
		return "A loop follows its body. " + loopForm
	}
	if isIntegerWord(word) {
		return integerHint
	}
	if nearest, ok := text.Nearest(word, append(keywords, "subject")); ok {
		return fmt.Sprintf("Did you mean %s?", nearest)
	}
	if _, comparisons := s.stretch(s.tokens[at:]); len(comparisons) > 0 {
		return "If this is a constraint, put subject to in front of it."
	}
	return "A statement starts with data, param, set, var, let, minimize, maximize, subject to or plugin."
}
