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
	case *ast.Set:
		return []ast.Expr{s.Value}
	case *ast.Var:
		return s.Sizes()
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
		operands := []ast.Expr{e.Operand}
		for _, r := range e.Ranges() {
			operands = append(operands, r.From, r.To)
		}
		return present(operands...)
	case *ast.Field:
		return []ast.Expr{e.Operand}
	case *ast.Interval:
		return []ast.Expr{e.From, e.To}
	case *ast.Tuple:
		return e.Items
	case *ast.For:
		operands := []ast.Expr{e.Body}
		for _, generator := range e.Generators {
			operands = append(operands, generator.Pattern, generator.Set)
		}
		return present(append(operands, e.Condition)...)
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
	case *ast.Set:
		return &ast.Set{Span: s.Span, Name: s.Name, Value: replace(s.Value)}
	case *ast.Var:
		v := *s
		v.Length, v.Columns = ifPresent(s.Length, replace), ifPresent(s.Columns, replace)
		if s.More != nil {
			v.More = &ast.List{Items: replacedAll(s.More.Items, replace)}
		}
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
	all := func(exprs []ast.Expr) []ast.Expr { return replacedAll(exprs, replace) }
	switch e := expr.(type) {
	case *ast.Name:
		return new(*e)
	case *ast.Number:
		return new(*e)
	case *ast.String:
		return new(*e)
	case *ast.OpenEnd:
		return new(*e)
	case *ast.List:
		return &ast.List{Span: e.Span, Items: all(e.Items)}
	case *ast.Unary:
		return &ast.Unary{Span: e.Span, Operator: e.Operator, Operand: replace(e.Operand)}
	case *ast.Chain:
		return &ast.Chain{Span: e.Span, Operators: e.Operators, Operands: all(e.Operands)}
	case *ast.Index:
		operand, ranges := replace(e.Operand), e.Ranges()
		for k, r := range ranges {
			ranges[k] = ast.Range{From: ifPresent(r.From, replace), To: ifPresent(r.To, replace)}
		}
		return newIndex(e.Span, operand, ranges)
	case *ast.Field:
		return &ast.Field{Span: e.Span, Operand: replace(e.Operand), Name: new(*e.Name)}
	case *ast.Interval:
		return &ast.Interval{Span: e.Span, From: replace(e.From), To: replace(e.To)}
	case *ast.Tuple:
		return &ast.Tuple{Span: e.Span, Items: all(e.Items)}
	case *ast.For:
		loop := &ast.For{Span: e.Span, Body: replace(e.Body), Condition: ifPresent(e.Condition, replace)}
		for _, generator := range e.Generators {
			loop.Generators = append(loop.Generators, ast.Generator{Pattern: replace(generator.Pattern), Set: replace(generator.Set)})
		}
		return loop
	case *ast.Call:
		call := &ast.Call{Span: e.Span, Function: new(*e.Function), Arguments: all(e.Arguments)}
		for _, option := range e.Options {
			call.Options = append(call.Options, ast.Option{Name: new(*option.Name), Value: replace(option.Value)})
		}
		return call
	}
	panic(fmt.Sprintf("cannot copy a %T", expr))
}

func newIndex(span ast.Span, operand ast.Expr, ranges []ast.Range) *ast.Index {
	index := &ast.Index{Span: span, Operand: operand, From: ranges[0].From, To: ranges[0].To}
	for _, r := range slices.Backward(ranges[1:]) {
		index.Columns = &ast.Range{From: r.From, To: r.To, Next: index.Columns}
	}
	return index
}

func replacedAll(exprs []ast.Expr, replace func(ast.Expr) ast.Expr) (replaced []ast.Expr) {
	for _, expr := range exprs {
		replaced = append(replaced, replace(expr))
	}
	return replaced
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
		return writtenName(e.Text)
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
		if e.Operator == "not" {
			return "(not " + bracketed(e.Operand) + ")"
		}
		return "(" + e.Operator + bracketed(e.Operand) + ")"
	case *ast.Chain:
		words := []string{bracketed(e.Operands[0])}
		for k, operator := range e.Operators {
			words = append(words, operator, bracketed(e.Operands[k+1]))
		}
		return strings.Join(words, " ")
	case *ast.Index:
		var indices []string
		for _, r := range e.Ranges() {
			indices = append(indices, rangeSpelling(r))
		}
		return bracketed(e.Operand) + "[" + strings.Join(indices, ", ") + "]"
	case *ast.Field:
		return bracketed(e.Operand) + "." + e.Name.Text
	case *ast.Interval:
		return spelling(e.From) + ":" + spelling(e.To)
	case *ast.Tuple:
		return "(" + strings.Join(spellingsOf(e.Items), ", ") + ")"
	case *ast.For:
		return loopSpelling(e)
	case *ast.Call:
		arguments := spellingsOf(e.Arguments)
		for _, option := range e.Options {
			arguments = append(arguments, option.Name.Text+"="+spelling(option.Value))
		}
		return e.Function.Text + "(" + strings.Join(arguments, ", ") + ")"
	}
	return ""
}

func loopSpelling(e *ast.For) string {
	var generators []string
	for _, generator := range e.Generators {
		generators = append(generators, spelling(generator.Pattern)+" in "+spelling(generator.Set))
	}
	text := spelling(e.Body) + " for " + strings.Join(generators, ", ")
	if e.Condition != nil {
		text += " if " + spelling(e.Condition)
	}
	return text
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

// isTableCall tells `table` from a plugin's function of that name, which takes neither texts nor options.
func isTableCall(expr ast.Expr) bool {
	call, ok := expr.(*ast.Call)
	return ok && call.Function.Text == "table" && (len(call.Options) > 0 || slices.ContainsFunc(call.Arguments, isText))
}
