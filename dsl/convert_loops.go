package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// These functions convert loops, their sets and their conditions.

func (s *scanner) comparisonSpan(c *comparisonSyntax) ast.Span {
	return ast.Span{Start: s.sumSpan(c.Head).Start, End: s.sumSpan(last(c.Head, c.Tail)).End}
}

// looped returns an expression with the clauses that follow it, if any.
func (s *scanner) looped(body *comparisonSyntax, clauses []*clauseSyntax) ast.Expr {
	if len(clauses) == 0 {
		return s.comparison(body)
	}
	if len(clauses) > maxNesting {
		s.place(clauses[maxNesting].Tokens[0]).Fail("", "the loop is nested more than %d deep", maxNesting)
	}
	if clauses[0].Condition != nil {
		s.place(clauses[0].Tokens[0]).Fail(loopForm, "if needs a for before it")
	}
	span := ast.Span{Start: s.comparisonSpan(body).Start, End: s.spanOf(clauses[len(clauses)-1].Tokens).End}
	loop := &ast.For{Span: span, Body: s.comparison(body)}
	var conditions []ast.Expr
	for _, clause := range clauses {
		if clause.Condition != nil {
			conditions = append(conditions, s.logic(clause.Condition))
		} else {
			loop.Generators = append(loop.Generators, ast.Generator{Pattern: s.primary(clause.Pattern), Set: s.set(clause.Set)})
		}
	}
	loop.Condition = joined("and", conditions)
	return loop
}

// joined returns nil for no operands, and one operand as it is.
func joined(operator string, operands []ast.Expr) ast.Expr {
	switch len(operands) {
	case 0:
		return nil
	case 1:
		return operands[0]
	}
	span := ast.Span{Start: operands[0].Where().Start, End: operands[len(operands)-1].Where().End}
	return &ast.Chain{Span: span, Operators: slices.Repeat([]string{operator}, len(operands)-1), Operands: operands}
}

func (s *scanner) set(c *setSyntax) ast.Expr {
	if c.To == nil {
		return s.comparison(c.From)
	}
	span := ast.Span{Start: s.comparisonSpan(c.From).Start, End: s.comparisonSpan(c.To).End}
	return &ast.Interval{Span: span, From: s.comparison(c.From), To: s.comparison(c.To)}
}

// logic lets `and` bind more tightly than `or`.
func (s *scanner) logic(c *logicSyntax) ast.Expr {
	var alternatives []ast.Expr
	together := []ast.Expr{s.test(c.Head)}
	for k, operator := range c.Operators {
		if operator == "or" {
			alternatives, together = append(alternatives, joined("and", together)), nil
		}
		together = append(together, s.test(c.Tail[k]))
	}
	return joined("or", append(alternatives, joined("and", together)))
}

func (s *scanner) test(c *testSyntax) ast.Expr {
	expr, span := s.comparison(c.Value), s.spanOf(c.Tokens)
	if c.Set != nil {
		within := ast.Span{Start: s.comparisonSpan(c.Value).Start, End: span.End}
		expr = &ast.Chain{Span: within, Operators: []string{"in"}, Operands: []ast.Expr{expr, s.set(c.Set)}}
		if c.Outside {
			expr = &ast.Unary{Span: within, Operator: "not", Operand: expr}
		}
	}
	if len(c.Nots)%2 == 1 {
		expr = &ast.Unary{Span: span, Operator: "not", Operand: expr}
	}
	return expr
}

// group converts round brackets, which hold one expression or a tuple.
func (s *scanner) group(c *primarySyntax, span ast.Span) ast.Expr {
	first := s.logic(c.Group)
	if len(c.Others) == 0 {
		return first
	}
	tuple := &ast.Tuple{Span: span, Items: []ast.Expr{first}}
	for _, item := range c.Others {
		tuple.Items = append(tuple.Items, s.comparison(item))
	}
	return tuple
}

func (s *scanner) list(c *primarySyntax, span ast.Span) *ast.List {
	list := &ast.List{Span: span}
	if len(c.Clauses) > 0 && len(c.Items) > 1 {
		diagnose.Place{File: s.file, Span: span}.Fail("Put a tuple in round brackets, as in [(i, j) for i in S, j in S]. To join vectors, use vstack.", "a list with for has one entry before it")
	}
	for _, item := range c.Items {
		list.Items = append(list.Items, s.looped(item, c.Clauses))
	}
	return list
}

func (s *scanner) variable(v *varSyntax) *ast.Var {
	variable := &ast.Var{Span: s.spanOf(v.Tokens), Name: s.name(v.Name), Vector: v.Vector, Symmetric: v.Symmetric}
	for k, size := range v.Sizes {
		switch k {
		case 0:
			variable.Length = s.set(size)
		case 1:
			variable.Columns = s.set(size)
		case 2:
			variable.More = &ast.List{Items: []ast.Expr{s.set(size)}}
		default:
			variable.More.Items = append(variable.More.Items, s.set(size))
		}
	}
	return variable
}

// suffixed returns an expression with a transpose, a column's name or indices after it.
func (s *scanner) suffixed(expr ast.Expr, suffix *suffixSyntax, span ast.Span) ast.Expr {
	switch {
	case suffix.Transpose:
		return &ast.Unary{Span: span, Operator: "'", Operand: expr}
	case suffix.Field != nil:
		return &ast.Field{Span: span, Operand: expr, Name: s.name(suffix.Field)}
	}
	if len(suffix.Indices) > maxNesting {
		s.place(suffix.Tokens[0]).Fail("", "there are more than %d indices", maxNesting)
	}
	var ranges []ast.Range
	for _, index := range suffix.Indices {
		ranges = append(ranges, *s.indexRange(index))
	}
	return newIndex(span, expr, ranges)
}
