package ast

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/local-curvature/lcdc/internal/text"
)

// Format writes a file, a statement or an expression as text that parses to the same meaning. It adds
// the brackets that the tree needs, reads no spans, and keeps no comments.
//
// It returns an error for what no text can say, such as a missing operand, a NaN, or a name
// with a space. So a name or a text from a user can never turn into more of the problem.
func Format(node Node) (string, error) {
	var p printer
	p.node(node)
	if p.err != nil {
		return "", p.err
	}
	return p.out.String(), nil
}

// printer keeps its first error, and then writes no more.
type printer struct {
	out   strings.Builder
	err   error
	depth int
	// conditions counts those of loops around the current expression.
	conditions int
}

// deepest bounds the recursion, also in a tree that contains itself. It is far above the parser's limit.
const deepest = 10_000

func (p *printer) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// cannotWrite reports whether a node is missing, or the printer has already failed.
func (p *printer) cannotWrite(node Node) bool {
	if value := reflect.ValueOf(node); node == nil || value.Kind() == reflect.Pointer && value.IsNil() {
		written := p.out.String()
		p.fail("a node is missing after %q", strings.ToValidUTF8(written[max(len(written)-40, 0):], ""))
	}
	return p.err != nil
}

func (p *printer) write(words ...string) {
	for _, word := range words {
		p.out.WriteString(word)
	}
}

func (p *printer) node(node Node) {
	if p.cannotWrite(node) {
		return
	}
	switch n := node.(type) {
	case *File:
		for k, statement := range n.Statements {
			p.node(statement)
			if p.err != nil {
				p.err = fmt.Errorf("statement %d: %w", k+1, p.err)
				return
			}
			p.write("\n")
		}
	case Statement:
		p.statement(n)
	case Expr:
		p.looped(n)
	default:
		p.fail("a %T is no part of a problem", node)
	}
}

func (p *printer) statement(statement Statement) {
	switch s := statement.(type) {
	case *Data:
		p.write("data ")
		p.names(s.Names)
		p.value(s.Value)
	case *Param:
		p.write("param ")
		p.name(s.Name)
		p.value(s.Value)
	case *Set:
		p.write("set ")
		p.name(s.Name)
		p.write(" = ")
		p.set(s.Value)
	case *Let:
		p.write("let ")
		p.name(s.Name)
		p.value(s.Value)
	case *Function:
		p.write("let ")
		p.name(s.Name)
		p.write("(")
		p.names(s.Parameters)
		p.write(")")
		p.value(s.Value)
	case *Var:
		p.variable(s)
	case *Objective:
		p.write(map[bool]string{false: "minimize ", true: "maximize "}[s.Maximize])
		p.expr(s.Value, comparisons)
	case *Constraint:
		p.write("subject to ")
		if s.Name != nil {
			p.name(s.Name)
			p.write(": ")
		}
		p.looped(s.Condition)
	case *Plugin:
		p.write("plugin ")
		p.quoted(s.Name)
		if s.SHA256 != "" {
			p.write(" sha256=")
			p.quoted(s.SHA256)
		}
	default:
		p.fail("a %T is no statement of the language", statement)
	}
}

func (p *printer) value(expr Expr) {
	p.write(" = ")
	p.expr(expr, comparisons)
}

func (p *printer) variable(v *Var) {
	p.write("var ")
	p.name(v.Name)
	if v.Vector || v.Sizes() != nil {
		p.list("[", v.Sizes(), "]", p.set)
	}
	if v.Symmetric {
		p.write(" symmetric")
	}
}

func (p *printer) name(name *Name) {
	if p.cannotWrite(name) {
		return
	}
	if name.Text == "" || text.NameLength(name.Text) < len(name.Text) {
		p.fail("%.40q is no name: a name has letters, digits and _, and starts with no digit", name.Text)
	}
	p.write(name.Text)
}

func (p *printer) names(names []*Name) {
	if len(names) == 0 {
		p.fail("a list of names is empty")
	}
	for k, name := range names {
		if k > 0 {
			p.write(", ")
		}
		p.name(name)
	}
}

// quoted chooses the quotes that the text lacks, since the language has no escapes.
func (p *printer) quoted(value string) {
	quote := `"`
	if strings.Contains(value, quote) {
		quote = "'"
	}
	if strings.ContainsAny(value, quote+"\r\n\x00") || !utf8.ValidString(value) {
		p.fail("%.40q cannot stand in quotes: a text is one line of UTF-8, with at most one kind of straight quote", value)
	}
	p.write(quote, value, quote)
}

// precedence orders the kinds of expression, the loosest first.
type precedence int

const (
	alternatives precedence = iota
	conjunctions
	denials
	memberships
	comparisons
	sums
	products
	negations
	powers
	suffixes
)

var binaryOperators = map[string]precedence{
	"==": comparisons, "!=": comparisons, "<": comparisons, "<=": comparisons, ">": comparisons, ">=": comparisons,
	">>": comparisons, "<<": comparisons, "or": alternatives, "and": conjunctions, "in": memberships,
	"+": sums, "-": sums, "*": products, "/": products, ".*": products, "./": products, "^": powers,
}

func precedenceOf(expr Expr) precedence {
	switch e := expr.(type) {
	case *Chain:
		if len(e.Operators) > 0 {
			return binaryOperators[e.Operators[0]]
		}
	case *Unary:
		if e.Operator == "-" {
			return negations
		}
		if e.Operator == "not" {
			return denials
		}
	case *Number:
		if e.Value < 0 {
			return negations
		}
	}
	return suffixes
}

// expr writes an expression, in brackets if it binds less tightly than its place needs.
func (p *printer) expr(expr Expr, needed precedence) {
	if p.depth == deepest {
		p.fail("the tree is nested more than %d deep, or contains itself", deepest)
	}
	if p.cannotWrite(expr) {
		return
	}
	p.depth++
	if precedenceOf(expr) < needed {
		p.write("(")
		p.bare(expr)
		p.write(")")
	} else {
		p.bare(expr)
	}
	p.depth--
}

func (p *printer) bare(expr Expr) {
	switch e := expr.(type) {
	case *Name:
		p.name(e)
	case *Number:
		p.number(e.Value)
	case *String:
		p.quoted(e.Value)
	case *List:
		if len(e.Items) == 1 {
			p.list("[", e.Items, "]", p.looped)
		} else {
			p.list("[", e.Items, "]", p.item)
		}
	case *Tuple:
		p.tuple(e)
	case *Field:
		p.field(e)
	case *Unary:
		p.unary(e)
	case *Chain:
		p.chain(e)
	case *Index:
		p.index(e)
	case *Call:
		p.call(e)
	default:
		p.fail("a %T cannot stand here", expr)
	}
}

func (p *printer) number(value float64) {
	if math.IsNaN(value) {
		p.fail("a number is NaN")
	}
	if value < 0 {
		p.write("-")
	}
	switch size := math.Abs(value); {
	case math.IsInf(size, 1):
		p.write("inf")
	case size == math.Trunc(size) && size < 1e15:
		p.write(strconv.FormatFloat(size, 'f', -1, 64))
	default:
		p.write(strconv.FormatFloat(size, 'g', -1, 64))
	}
}

func (p *printer) list(opening string, items []Expr, closing string, write func(Expr)) {
	p.write(opening)
	for k, item := range items {
		if k > 0 {
			p.write(", ")
		}
		write(item)
	}
	p.write(closing)
}

func (p *printer) unary(e *Unary) {
	switch e.Operator {
	case "-":
		p.write("-")
		p.expr(e.Operand, negations)
	case "not":
		p.requireCondition("not")
		p.write("not (")
		p.expr(e.Operand, alternatives)
		p.write(")")
	case "'":
		p.expr(e.Operand, suffixes)
		p.write("'")
	default:
		p.fail("%.10q is no unary operator", e.Operator)
	}
}

func (p *printer) chain(e *Chain) {
	if err := checkChain(e); err != nil {
		p.err = err
		return
	}
	level := precedenceOf(e)
	if level < comparisons {
		p.requireCondition(e.Operators[0])
	}
	if level == memberships {
		p.membership(e)
		return
	}
	p.expr(e.Operands[0], min(level+1, suffixes))
	for k, operator := range e.Operators {
		if slices.Contains([]string{"*", "/", "^"}, operator) {
			p.write(operator)
		} else {
			p.write(" ", operator, " ")
		}
		// An exponent may have a sign, and nests to the right.
		p.expr(e.Operands[k+1], min(level+1, negations))
	}
}

func checkChain(e *Chain) error {
	if len(e.Operands) != len(e.Operators)+1 {
		return fmt.Errorf("a chain has %d operators for %d operands", len(e.Operators), len(e.Operands))
	}
	for k, operator := range e.Operators {
		switch level, known := binaryOperators[operator]; {
		case !known:
			return fmt.Errorf("%.10q is no binary operator", operator)
		case level != precedenceOf(e):
			return fmt.Errorf("a chain mixes %s and %s, which differ in precedence", e.Operators[0], operator)
		case level == powers && k > 0:
			return errors.New("a chain of ^ has more than two operands")
		}
	}
	return nil
}

func (p *printer) index(e *Index) {
	p.expr(e.Operand, suffixes)
	p.write("[")
	if len(e.Ranges()) > deepest {
		p.fail("an index has more than %d parts, or follows itself", deepest)
	}
	for k, r := range e.Ranges() {
		if k > 0 {
			p.write(", ")
		}
		p.indexRange(r)
	}
	p.write("]")
}

func (p *printer) field(e *Field) {
	if _, ok := e.Operand.(*Number); ok {
		p.fail("a number has no columns")
	}
	p.expr(e.Operand, suffixes)
	p.write(".")
	p.name(e.Name)
}

func (p *printer) indexRange(r Range) {
	if r.From != nil {
		p.expr(r.From, comparisons)
	}
	if r.From == nil || r.To != nil {
		p.write(":")
	}
	if _, open := r.To.(*OpenEnd); r.To != nil && !open {
		p.expr(r.To, comparisons)
	}
}

func (p *printer) call(e *Call) {
	p.name(e.Function)
	p.list("(", e.Arguments, "", p.argument)
	for k, option := range e.Options {
		if k > 0 || len(e.Arguments) > 0 {
			p.write(", ")
		}
		p.name(option.Name)
		p.write("=")
		p.expr(option.Value, comparisons)
	}
	p.write(")")
}
