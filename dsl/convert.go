package dsl

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// These functions turn what the grammar captured into the syntax tree.

func (s *scanner) spanOf(tokens []lexer.Token) ast.Span {
	return ast.Span{Start: position(tokens[0].Pos), End: s.span(tokens[len(tokens)-1]).End}
}

func (s *scanner) name(n *nameSyntax) *ast.Name {
	return &ast.Name{Span: s.span(n.Token), Text: n.Token.Value}
}

func (s *scanner) statements(syntax *statementSyntax) []ast.Statement {
	span := s.spanOf(syntax.Tokens)
	var statements []ast.Statement
	for _, declaration := range syntax.Vars {
		statements = append(statements, s.declaration(declaration)...)
	}
	for _, condition := range syntax.Conditions {
		constraint := &ast.Constraint{Span: s.spanOf(condition.Tokens), Condition: s.looped(condition.Condition, condition.Clauses)}
		if condition.Named {
			constraint.Name = s.name(&nameSyntax{condition.Tokens[0]})
		}
		statements = append(statements, constraint)
	}
	switch {
	case syntax.Data != nil:
		return []ast.Statement{&ast.Data{Span: span, Names: s.names(syntax.Data.Names, maxTokens), Value: s.comparison(syntax.Data.Value)}}
	case syntax.Param != nil:
		return []ast.Statement{&ast.Param{Span: span, Name: s.names(syntax.Param.Names, 1)[0], Value: s.comparison(syntax.Param.Value)}}
	case syntax.Set != nil:
		return []ast.Statement{&ast.Set{Span: span, Name: s.name(syntax.Set.Name), Value: s.set(syntax.Set.Value)}}
	case syntax.Let != nil && syntax.Let.Parameters != nil:
		name, parameters := s.names(syntax.Let.Names, 1)[0], s.names(syntax.Let.Parameters, maxTokens)
		return []ast.Statement{&ast.Function{Span: span, Name: name, Parameters: parameters, Value: s.comparison(syntax.Let.Value)}}
	case syntax.Let != nil:
		return []ast.Statement{&ast.Let{Span: span, Name: s.names(syntax.Let.Names, 1)[0], Value: s.comparison(syntax.Let.Value)}}
	case syntax.Minimize != nil:
		return []ast.Statement{&ast.Objective{Span: span, Value: s.comparison(syntax.Minimize)}}
	case syntax.Maximize != nil:
		return []ast.Statement{&ast.Objective{Span: span, Maximize: true, Value: s.comparison(syntax.Maximize)}}
	case syntax.Plugin != nil:
		return []ast.Statement{&ast.Plugin{Span: span, Name: syntax.Plugin.Name.Value, SHA256: syntax.Plugin.SHA256}}
	}
	return statements
}

// declaration returns a variable, and a constraint for each of its bounds.
func (s *scanner) declaration(d *declarationSyntax) []ast.Statement {
	v := d.Var
	statements := []ast.Statement{s.variable(v)}
	for _, bound := range d.Bounds {
		span := ast.Span{Start: s.spanOf(v.Tokens).Start, End: s.sumSpan(bound.Limit).End}
		condition := &ast.Chain{Span: span, Operators: []string{bound.Operator}, Operands: []ast.Expr{s.name(v.Name), s.sum(bound.Limit)}}
		statements = append(statements, &ast.Constraint{Span: span, Condition: condition})
	}
	return statements
}

func (s *scanner) names(syntax []*nameSyntax, most int) []*ast.Name {
	if len(syntax) > most {
		s.place(syntax[most].Token).Fail("Give each name a statement of its own. Only load gives several: the features and the targets.", "there are too many names")
	}
	var names []*ast.Name
	for _, name := range syntax {
		names = append(names, s.name(name))
	}
	return names
}

func chain[Operand any](head *Operand, operators []string, tail []*Operand, convert func(*Operand) ast.Expr, extent func(*Operand) ast.Span) ast.Expr {
	if len(tail) == 0 {
		return convert(head)
	}
	operands := []ast.Expr{convert(head)}
	for _, operand := range tail {
		operands = append(operands, convert(operand))
	}
	span := ast.Span{Start: extent(head).Start, End: extent(tail[len(tail)-1]).End}
	return &ast.Chain{Span: span, Operators: operators, Operands: operands}
}

func (s *scanner) comparison(c *comparisonSyntax) ast.Expr {
	if c == nil {
		return nil
	}
	return chain(c.Head, c.Operators, c.Tail, s.sum, s.sumSpan)
}

func (s *scanner) sum(c *sumSyntax) ast.Expr {
	return chain(c.Head, c.Operators, c.Tail, s.product, s.productSpan)
}

func (s *scanner) product(c *productSyntax) ast.Expr {
	return chain(c.Head, c.Operators, c.Tail, s.signed, s.signedSpan)
}

func last[T any](head *T, tail []*T) *T {
	if len(tail) == 0 {
		return head
	}
	return tail[len(tail)-1]
}

// These spans include the brackets around the first and the last operand.

func (s *scanner) signedSpan(c *signedSyntax) ast.Span { return s.spanOf(c.Tokens) }

func (s *scanner) productSpan(c *productSyntax) ast.Span {
	return ast.Span{Start: s.signedSpan(c.Head).Start, End: s.signedSpan(last(c.Head, c.Tail)).End}
}

func (s *scanner) sumSpan(c *sumSyntax) ast.Span {
	return ast.Span{Start: s.productSpan(c.Head).Start, End: s.productSpan(last(c.Head, c.Tail)).End}
}

func (s *scanner) signed(c *signedSyntax) ast.Expr {
	expr, span := s.primary(c.Base), s.spanOf(c.Base.Tokens)
	if len(c.Suffixes) > maxNesting {
		s.place(c.Suffixes[maxNesting].Tokens[0]).Fail("Name inner parts with let.", "the expression is nested more than %d deep", maxNesting)
	}
	for _, suffix := range c.Suffixes {
		span.End = s.spanOf(suffix.Tokens).End
		expr = s.suffixed(expr, suffix, span)
	}
	if span.End = s.signedSpan(c).End; c.Exponent != nil {
		expr = &ast.Chain{Span: span, Operators: []string{"^"}, Operands: []ast.Expr{expr, s.signed(c.Exponent)}}
	}
	for i, sign := range slices.Backward(c.Signs) {
		if span.Start = position(c.Tokens[i].Pos); sign == "-" {
			expr = &ast.Unary{Span: span, Operator: "-", Operand: expr}
		}
	}
	return expr
}

func (s *scanner) indexRange(c *rangeSyntax) *ast.Range {
	switch {
	case c.Open != nil && c.Open.To == nil:
		return &ast.Range{}
	case c.Open != nil:
		return &ast.Range{From: &ast.Number{Span: s.span(c.Open.Tokens[0]), Value: 1}, To: s.comparison(c.Open.To)}
	case c.Rest == nil:
		return &ast.Range{From: s.comparison(c.From)}
	case c.Rest.To == nil:
		return &ast.Range{From: s.comparison(c.From), To: &ast.OpenEnd{Span: s.span(c.Rest.Tokens[0])}}
	}
	return &ast.Range{From: s.comparison(c.From), To: s.comparison(c.Rest.To)}
}

func (s *scanner) primary(c *primarySyntax) ast.Expr {
	span := s.spanOf(c.Tokens)
	switch token := c.Tokens[0]; {
	case token.Type == tokenNumber:
		return new(s.number(token.Value, span))
	case token.Type == tokenString:
		return &ast.String{Span: span, Value: token.Value}
	case token.Type == tokenNumbers:
		return s.numbers(token.Value, span)
	case c.Group != nil:
		return s.group(c, span)
	case c.List:
		return s.list(c, span)
	case c.Call:
		return s.call(c, span)
	}
	return s.name(c.Name)
}

func (s *scanner) number(literal string, span ast.Span) ast.Number {
	value, err := strconv.ParseFloat(literal, 64)
	if err != nil {
		value, err = strconv.ParseFloat(strings.ReplaceAll(literal, "−", "-"), 64)
	}
	if err != nil {
		diagnose.Place{File: s.file, Span: span}.Fail("Numbers go up to about 1.8e308.", "this number is too large")
	}
	return ast.Number{Span: span, Value: value}
}

// numbers takes a list apart. It may be long, so its nodes are allocated together.
func (s *scanner) numbers(literal string, span ast.Span) *ast.List {
	count, infinite := strings.Count(literal, ",")+1, strings.Count(literal, "inf")
	request.Check()
	memory.Claim(bytesPerListEntry * count)
	numbers, names := make([]ast.Number, 0, count-infinite), make([]ast.Name, 0, infinite)
	negations := make([]ast.Unary, 0, strings.Count(literal, "-inf"))
	list, at := &ast.List{Span: span, Items: make([]ast.Expr, 0, count)}, span.Start
	for field := range strings.SplitSeq(literal[1:len(literal)-1], ",") {
		entry := strings.TrimLeft(field, " ")
		start, trimmed := after(at, 1+len(field)-len(entry)), strings.TrimRight(entry, " ")
		end := ast.Position{Offset: start.Offset + len(trimmed), Line: start.Line, Column: start.Column + utf8.RuneCountInString(trimmed)}
		switch span := (ast.Span{Start: start, End: end}); trimmed {
		case "inf":
			list.Items = append(list.Items, placed(&names, ast.Name{Span: span, Text: "inf"}))
		case "-inf":
			name := placed(&names, ast.Name{Span: ast.Span{Start: after(start, 1), End: end}, Text: "inf"})
			list.Items = append(list.Items, placed(&negations, ast.Unary{Span: span, Operator: "-", Operand: name}))
		default:
			list.Items = append(list.Items, placed(&numbers, s.number(trimmed, span)))
		}
		at = after(end, len(entry)-len(trimmed))
	}
	return list
}

// after moves a position over ASCII characters.
func after(p ast.Position, characters int) ast.Position {
	return ast.Position{Offset: p.Offset + characters, Line: p.Line, Column: p.Column + characters}
}

// placed appends a node to a slice, and returns where it lies.
func placed[Node any](nodes *[]Node, node Node) *Node {
	*nodes = append(*nodes, node)
	return &(*nodes)[len(*nodes)-1]
}

func (s *scanner) call(c *primarySyntax, span ast.Span) *ast.Call {
	call := &ast.Call{Span: span, Function: s.name(c.Name)}
	for _, argument := range c.Arguments {
		value := s.looped(argument.Value, argument.Clauses)
		if argument.To != nil {
			value = s.set(&setSyntax{From: argument.Value, To: argument.To})
		}
		place := diagnose.Place{File: s.file, Span: value.Where()}
		switch name, named := value.(*ast.Name); {
		case argument.Option == nil && call.Options != nil:
			place.Fail("Put it before the named ones.", "an argument without a name follows a named one")
		case argument.Option == nil:
			call.Arguments = append(call.Arguments, value)
		case !named:
			place.Fail("To compare, write ==.", "only a name can stand before =")
		default:
			call.Options = append(call.Options, ast.Option{Name: name, Value: s.comparison(argument.Option)})
		}
	}
	return call
}
