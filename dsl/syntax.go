package dsl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/ast"
)

// expressionsOf returns what a statement computes, which a load does not.
func expressionsOf(statement ast.Statement) []ast.Expr {
	switch s := statement.(type) {
	case *ast.Data:
		if loadCall(s) == nil {
			return []ast.Expr{s.Value}
		}
	case *ast.Param:
		return []ast.Expr{s.Value}
	case *ast.Let:
		return []ast.Expr{s.Value}
	case *ast.Var:
		return present(s.Length, s.Columns)
	case *ast.Objective:
		return []ast.Expr{s.Value}
	case *ast.Constraint:
		return []ast.Expr{s.Condition}
	}
	return nil
}

// operandsOf returns the expressions directly inside one, in the order of the text.
func operandsOf(expr ast.Expr) []ast.Expr {
	switch e := expr.(type) {
	case *ast.List:
		return e.Items
	case *ast.Unary:
		return []ast.Expr{e.Operand}
	case *ast.Chain:
		return e.Operands
	case *ast.Index:
		if e.Columns != nil {
			return present(e.Operand, e.From, e.To, e.Columns.From, e.Columns.To)
		}
		return present(e.Operand, e.From, e.To)
	case *ast.Call:
		operands := slices.Clone(e.Arguments)
		for _, option := range e.Options {
			operands = append(operands, option.Value)
		}
		return operands
	}
	return nil
}

// withExpressions returns a copy of a statement with other expressions, or the statement itself if it computes none.
func withExpressions(statement ast.Statement, replace func(ast.Expr) ast.Expr) ast.Statement {
	switch s := statement.(type) {
	case *ast.Data:
		if loadCall(s) == nil {
			return &ast.Data{Span: s.Span, Names: s.Names, Value: replace(s.Value)}
		}
	case *ast.Param:
		return &ast.Param{Span: s.Span, Name: s.Name, Value: replace(s.Value)}
	case *ast.Let:
		return &ast.Let{Span: s.Span, Name: s.Name, Value: replace(s.Value)}
	case *ast.Var:
		v := *s
		v.Length, v.Columns = ifPresent(s.Length, replace), ifPresent(s.Columns, replace)
		return &v
	case *ast.Objective:
		return &ast.Objective{Span: s.Span, Maximize: s.Maximize, Value: replace(s.Value)}
	case *ast.Constraint:
		return &ast.Constraint{Span: s.Span, Name: s.Name, Condition: replace(s.Condition)}
	}
	return statement
}

// withOperands returns a copy of an expression with other operands. It shares no node with the original.
func withOperands(expr ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	all := func(exprs []ast.Expr) (replaced []ast.Expr) {
		for _, expr := range exprs {
			replaced = append(replaced, replace(expr))
		}
		return replaced
	}
	switch e := expr.(type) {
	case *ast.Name:
		return new(*e)
	case *ast.Number:
		return new(*e)
	case *ast.String:
		return new(*e)
	case *ast.Last:
		return new(*e)
	case *ast.List:
		return &ast.List{Span: e.Span, Items: all(e.Items)}
	case *ast.Unary:
		return &ast.Unary{Span: e.Span, Operator: e.Operator, Operand: replace(e.Operand)}
	case *ast.Chain:
		return &ast.Chain{Span: e.Span, Operators: e.Operators, Operands: all(e.Operands)}
	case *ast.Index:
		index := &ast.Index{Span: e.Span, Operand: replace(e.Operand), From: ifPresent(e.From, replace), To: ifPresent(e.To, replace)}
		if e.Columns != nil {
			index.Columns = &ast.Range{From: ifPresent(e.Columns.From, replace), To: ifPresent(e.Columns.To, replace)}
		}
		return index
	case *ast.Call:
		call := &ast.Call{Span: e.Span, Function: new(*e.Function), Arguments: all(e.Arguments)}
		for _, option := range e.Options {
			call.Options = append(call.Options, ast.Option{Name: new(*option.Name), Value: replace(option.Value)})
		}
		return call
	}
	panic(fmt.Sprintf("cannot copy a %T", expr))
}

func ifPresent(expr ast.Expr, replace func(ast.Expr) ast.Expr) ast.Expr {
	if expr == nil {
		return nil
	}
	return replace(expr)
}

func present(exprs ...ast.Expr) []ast.Expr {
	return slices.DeleteFunc(exprs, func(expr ast.Expr) bool { return expr == nil })
}

// spelling writes an expression in one way, whatever its spacing and its redundant brackets.
// Result files hold constants under it, so it must stay the same in later releases.
func spelling(expr ast.Expr) string {
	switch e := expr.(type) {
	case *ast.Name:
		return e.Text
	case *ast.Number:
		return strconv.FormatFloat(e.Value, 'g', -1, 64)
	case *ast.String:
		return `"` + e.Value + `"`
	case *ast.List:
		return "[" + strings.Join(spellingsOf(e.Items), ", ") + "]"
	case *ast.Unary:
		if e.Operator == "'" {
			return bracketed(e.Operand) + "'"
		}
		return "(" + e.Operator + bracketed(e.Operand) + ")"
	case *ast.Chain:
		words := []string{bracketed(e.Operands[0])}
		for k, operator := range e.Operators {
			words = append(words, operator, bracketed(e.Operands[k+1]))
		}
		return strings.Join(words, " ")
	case *ast.Index:
		indices := rangeSpelling(ast.Range{From: e.From, To: e.To})
		if e.Columns != nil {
			indices += ", " + rangeSpelling(*e.Columns)
		}
		return bracketed(e.Operand) + "[" + indices + "]"
	case *ast.Call:
		arguments := spellingsOf(e.Arguments)
		for _, option := range e.Options {
			arguments = append(arguments, option.Name.Text+"="+spelling(option.Value))
		}
		return e.Function.Text + "(" + strings.Join(arguments, ", ") + ")"
	}
	return ""
}

func spellingsOf(exprs []ast.Expr) (words []string) {
	for _, expr := range exprs {
		words = append(words, spelling(expr))
	}
	return words
}

func bracketed(expr ast.Expr) string {
	if _, ok := expr.(*ast.Chain); ok {
		return "(" + spelling(expr) + ")"
	}
	return spelling(expr)
}

func rangeSpelling(r ast.Range) string {
	if r.From != nil && r.To == nil {
		return spelling(r.From)
	}
	return spelling(r.From) + ":" + spelling(r.To)
}
