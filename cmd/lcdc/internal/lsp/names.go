package lsp

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/text"
)

// An unknown is a name whose value the server does not have.
type unknown struct {
	name string
	// kinds are those that it may have, the likeliest first.
	kinds    []ast.Kind
	firstUse ast.Span
}

// byConvention expects capitals to be matrices, single Latin letters vectors, and words scalars.
func byConvention(name string) []ast.Kind {
	switch first, _ := utf8.DecodeRuneInString(name); {
	case unicode.IsUpper(first):
		return []ast.Kind{ast.Matrix, ast.Scalar, ast.Vector}
	case len(strings.TrimRight(name, "0123456789")) == 1:
		return []ast.Kind{ast.Vector, ast.Scalar, ast.Matrix}
	}
	return []ast.Kind{ast.Scalar, ast.Vector, ast.Matrix}
}

func unknownsOf(source dsl.DataSource) (unknowns []unknown) {
	for k, name := range source.Names {
		kinds := slices.DeleteFunc(byConvention(name), func(kind ast.Kind) bool { return kind == ast.Scalar })
		if k == 0 && len(source.Names) > 1 {
			kinds = []ast.Kind{ast.Matrix}
		}
		unknowns = append(unknowns, unknown{name: name, kinds: kinds})
	}
	return unknowns
}

func isLoad(statement ast.Statement) bool {
	data, ok := statement.(*ast.Data)
	if !ok {
		return false
	}
	call, ok := data.Value.(*ast.Call)
	return ok && (call.Function.Text == "load" || isTable(call))
}

func isTable(call *ast.Call) bool {
	return call.Function.Text == "table" && slices.ContainsFunc(call.Options, func(option ast.Option) bool { return option.Name.Text == "key" })
}

// parts returns the names that a statement declares, and the expressions that it computes.
func parts(statement ast.Statement) ([]*ast.Name, []ast.Expr) {
	switch s := statement.(type) {
	case *ast.Data:
		if isLoad(s) {
			return s.Names, nil
		}
		return s.Names, []ast.Expr{s.Value}
	case *ast.Param:
		return []*ast.Name{s.Name}, []ast.Expr{s.Value}
	case *ast.Let:
		return []*ast.Name{s.Name}, []ast.Expr{s.Value}
	case *ast.Set:
		return []*ast.Name{s.Name}, []ast.Expr{s.Value}
	case *ast.Function:
		return nil, []ast.Expr{s.Value}
	case *ast.Var:
		return []*ast.Name{s.Name}, s.Sizes()
	case *ast.Objective:
		return nil, []ast.Expr{s.Value}
	case *ast.Constraint:
		return nil, []ast.Expr{s.Condition}
	}
	return nil, nil
}

// declarations returns the statement of each name. A name that a load gives maps to a load.
func declarations(file *ast.File) map[string]ast.Statement {
	declared := map[string]ast.Statement{}
	for _, statement := range file.Statements {
		names, _ := parts(statement)
		for _, name := range names {
			if declared[name.Text] == nil || isLoad(statement) {
				declared[name.Text] = statement
			}
		}
	}
	return declared
}

func eachName(visit func(*ast.Name), exprs ...ast.Expr) {
	for _, expr := range exprs {
		switch e := expr.(type) {
		case *ast.Name:
			visit(e)
		case *ast.List:
			eachName(visit, e.Items...)
		case *ast.Unary:
			eachName(visit, e.Operand)
		case *ast.Chain:
			eachName(visit, e.Operands...)
		case *ast.Index:
			unlessEnd := func(name *ast.Name) {
				if name.Text != "end" {
					visit(name)
				}
			}
			eachName(visit, e.Operand)
			for _, r := range e.Ranges() {
				eachName(unlessEnd, r.From, r.To)
			}
		case *ast.Interval:
			eachName(visit, e.From, e.To)
		case *ast.Tuple:
			eachName(visit, e.Items...)
		case *ast.Field:
			eachName(visit, e.Operand)
		case *ast.For:
			eachNameOfLoop(visit, e)
		case *ast.Call:
			eachName(visit, e.Arguments...)
			for _, option := range e.Options {
				eachName(visit, option.Value)
			}
		}
	}
}

// eachNameOfLoop leaves out the names that the loop binds.
func eachNameOfLoop(visit func(*ast.Name), loop *ast.For) {
	bound := map[string]bool{}
	unlessBound := func(name *ast.Name) {
		if !bound[name.Text] {
			visit(name)
		}
	}
	for _, generator := range loop.Generators {
		eachName(unlessBound, generator.Set)
		eachName(func(name *ast.Name) { bound[name.Text] = true }, generator.Pattern)
	}
	eachName(unlessBound, loop.Body, loop.Condition)
}

// hasColumns reports whether a text takes a column of one of the unknowns, which only a table has.
func hasColumns(file *ast.File, unknowns []unknown) (found bool) {
	ast.Inspect(file, func(node ast.Node) bool {
		if field, ok := node.(*ast.Field); ok && field.Name.Text != "T" {
			name, ok := field.Operand.(*ast.Name)
			found = found || ok && slices.ContainsFunc(unknowns, func(u unknown) bool { return u.name == name.Text })
		}
		return !found
	})
	return found
}

func isParameter(name *ast.Name, statement ast.Statement) bool {
	function, ok := statement.(*ast.Function)
	return ok && slices.ContainsFunc(function.Parameters, func(parameter *ast.Name) bool { return parameter.Text == name.Text })
}

// undeclared returns the names that --data or --set would have to supply.
func undeclared(file *ast.File) (unknowns []unknown) {
	declared := declarations(file)
	known := map[string]bool{"inf": true, "x": !slices.ContainsFunc(file.Statements, func(s ast.Statement) bool {
		_, isVar := s.(*ast.Var)
		return isVar
	})}
	for _, statement := range file.Statements {
		_, computed := parts(statement)
		eachName(func(name *ast.Name) {
			if declared[name.Text] == nil && !known[name.Text] && !isParameter(name, statement) {
				known[name.Text], unknowns = true, append(unknowns, unknown{name.Text, byConvention(name.Text), name.Span})
			}
		}, computed...)
	}
	return unknowns
}

// findMisspellings warns of an undeclared word that is nearly a declared one. Short names, and
// those that only add a number or a suffix, are near each other on purpose.
func (a *analysis) findMisspellings(file *ast.File, unknowns []unknown) {
	const shortestWord = 4
	declared := slices.Sorted(maps.Keys(declarations(file)))
	stem := func(name string) string { return strings.TrimRight(strings.Split(name, "_")[0], "0123456789") }
	for _, u := range unknowns {
		if meant, near := text.Nearest(u.name, declared); near && utf8.RuneCountInString(u.name) >= shortestWord && stem(meant) != stem(u.name) {
			a.add(u.firstUse, severityWarning, fmt.Sprintf("%s is not declared, so --data or --set must supply it\nDid you mean %s?", u.name, meant))
		}
	}
}
