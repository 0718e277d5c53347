package ast_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

// withoutSpans clears every span below a value.
func withoutSpans(v reflect.Value) {
	switch {
	case !v.IsValid():
	case v.Type() == reflect.TypeFor[ast.Span]():
		v.SetZero()
	case v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface:
		withoutSpans(v.Elem())
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			withoutSpans(v.Index(i))
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			withoutSpans(v.Field(i))
		}
	}
}

func checkRoundTrip(t *testing.T, file *ast.File) {
	t.Helper()
	text, err := ast.Format(file)
	if err != nil {
		t.Fatal(err)
	}
	again, err := dsl.Parse("", text)
	if err != nil {
		t.Fatal(err)
	}
	withoutSpans(reflect.ValueOf(file))
	withoutSpans(reflect.ValueOf(again))
	if !reflect.DeepEqual(file.Statements, again.Statements) {
		t.Fatalf("this parses to another tree:\n%s", text)
	}
}

func TestFilesSurviveFormatting(t *testing.T) {
	sources := []string{`plugin "p" sha256="00"
data A, b = load('a"b', drop=["c"], header=true)
param k = 1e-7
var c, w[] >= 0, W[k, 3], u[2000000], X[2, 2] symmetric >> 0
subject to X << W
set S = 1:k + 1
var s[S, 0:2, ["a", "b"]], in
let v = [(i, T.col[i, :, 2:]) for i in S] + [norm(s[i] for (i, "a") in T["x y"], j in i:first(1:3), 1)]
subject to each: s[i] <= in for i in S if not (i > 1 or (i, 2) not in T) and i in 1:2 or in
let f(t, M) = t[2:] + t[:end - 1] + W[:, 1]'
maximize -f(w, M=1)
subject to top: -1 <= c <= [-1, -inf], -c == 2`}
	paths, _ := filepath.Glob("../examples/*.lcd")
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, string(source))
	}
	for _, source := range sources {
		file, err := dsl.Parse("", source)
		if err != nil {
			t.Fatal(err)
		}
		checkRoundTrip(t, file)
	}
}

func randomExpr(r *rand.Rand, depth int) ast.Expr {
	part := func() ast.Expr { return randomExpr(r, depth-1) }
	levels := [][]string{{"<=", "==", ">"}, {"+", "-"}, {"*", "/", ".*", "./"}}
	switch kind := r.IntN(9); {
	case depth == 0 || kind == 0:
		return []ast.Expr{name("x"), name("e1"), &ast.Number{Value: 2}, &ast.Number{Value: r.Float64() * 1e-9}, &ast.String{Value: `"#`}}[r.IntN(5)]
	case kind == 1:
		return &ast.Unary{Operator: []string{"-", "'"}[r.IntN(2)], Operand: part()}
	case kind == 2:
		return chain(part(), "^", part())
	case kind == 3:
		return &ast.Index{Operand: part(), From: part(), To: []ast.Expr{nil, &ast.OpenEnd{}, part()}[r.IntN(3)]}
	case kind == 4:
		return &ast.List{Items: []ast.Expr{name("x"), part()}}
	case kind == 5:
		return &ast.Call{Function: name("f"), Arguments: []ast.Expr{part()}, Options: []ast.Option{{Name: name("by"), Value: part()}}}
	default:
		level := levels[kind-6]
		return &ast.Chain{Operators: []string{level[r.IntN(len(level))], level[r.IntN(len(level))]}, Operands: []ast.Expr{part(), part(), part()}}
	}
}

func TestRandomTreesSurviveFormatting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		checkRoundTrip(t, &ast.File{Statements: []ast.Statement{
			&ast.Objective{Value: randomExpr(r, 4)}, &ast.Constraint{Condition: randomExpr(r, 3)}, &ast.Constraint{Condition: randomExpr(r, 2)},
		}})
	}
}

func TestFormatKeepsTheMeaningOfWhatNoParserGives(t *testing.T) {
	for want, expr := range map[string]ast.Expr{
		"(-2)^-inf": chain(&ast.Number{Value: -2}, "^", &ast.Number{Value: math.Inf(-1)}),
		"x[:2]":     &ast.Index{Operand: name("x"), To: &ast.Number{Value: 2}},
		"(a + b)*c": chain(&ast.Chain{Operands: []ast.Expr{chain(name("a"), "+", name("b"))}}, "*", name("c")),
	} {
		if got, err := ast.Format(expr); got != want {
			t.Errorf("got %q, not %q: %v", got, want, err)
		}
	}
}

func TestWhatNoTextCanSayIsRefused(t *testing.T) {
	loop := &ast.Chain{Operators: []string{"+"}}
	loop.Operands = []ast.Expr{loop, loop}
	for want, expr := range map[string]ast.Expr{
		"is no name":          name("x\nsubject to x >= 1"),
		"starts with no":      name("2x"),
		"in quotes":           &ast.String{Value: `a"b'`},
		"one line":            &ast.String{Value: "a\nb"},
		"NaN":                 &ast.Number{Value: math.NaN()},
		`missing after "mini`: nil,
		"x + ":                chain(name("x"), "+", (*ast.Name)(nil)),
		"no binary operator":  chain(name("x"), "+ 1 +", name("x")),
		"no unary operator":   &ast.Unary{Operand: name("x")},
		"0 operands":          &ast.Chain{},
		"mixes + and *":       &ast.Chain{Operators: []string{"+", "*"}, Operands: []ast.Expr{name("a"), name("b"), name("c")}},
		"cannot stand here":   &ast.OpenEnd{},
		"contains itself":     loop,
	} {
		_, err := dsl.CompileFile(t.Context(), &ast.File{Statements: []ast.Statement{&ast.Objective{Value: expr}}}, dsl.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if _, err := dsl.CompileFile(t.Context(), nil, dsl.Options{}); err == nil {
		t.Error("no file compiles")
	}
}

func TestDiagnosticsPointIntoTheTextWhileItSaysTheSame(t *testing.T) {
	file, err := dsl.Parse("p.lcd", "# A comment.\nvar x\nminimize  y")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := dsl.CompileFile(t.Context(), file, dsl.Options{}); err == nil || !strings.HasPrefix(err.Error(), "p.lcd:3:11: unknown name y") {
		t.Errorf("as parsed: %v", err)
	}
	file.Statements[1].(*ast.Objective).Value = name("z")
	if _, err := dsl.CompileFile(t.Context(), file, dsl.Options{}); err == nil || !strings.HasPrefix(err.Error(), "p.lcd:2:10: unknown name z") {
		t.Errorf("after a change: %v", err)
	}
}
