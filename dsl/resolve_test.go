package dsl_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

func TestACallMeansItsBodyWrittenOut(t *testing.T) {
	for called, written := range map[string]string{
		"let f(t, M) = huber(t, M)/M; minimize sum(f(A*x - b, M=2))":            "minimize sum(huber(A*x - b, 2)/2)",
		"let f(t) = 3*t^2; minimize f(x[1] - x[2])^2":                           "minimize (3*(x[1] - x[2])^2)^2",
		"let f(b) = sum_squares(b); let g(A) = f(A - b); minimize g(A*x)":       "minimize sum_squares(A*x - b)",
		"let f(t) = exp(t); minimize sum(f(f(x))) + f(2)":                       "minimize sum(exp(exp(x))) + exp(2)",
		"let abs(t) = t^2; minimize sum(abs(x))":                                "minimize sum(x^2)",
		"let f(t) = t; let f = 2; minimize f(f)*sum_squares(f(f(x)))":           "minimize 2*sum_squares(x)",
		"let f(X, how) = norm(X, how); minimize f(A, \"fro\")*sum_squares(x)":   "minimize 2*sum_squares(x)",
		"let at(k) = b[k]; minimize x[at(end)]^2 + at(3)*x[1]^2":                "minimize x[2]^2 + 4*x[1]^2",
		"let tail(v, k) = v[k:]; minimize sum_squares(tail(A*x, 2))":            "minimize sum_squares((A*x)[2:3])",
		"let big(v) = v > 1; minimize sum_squares(A[big(b), :]*x)":              "minimize sum_squares(A[2:3, :]*x)",
		"let f(t) = t'*t; minimize f((A ./ std(A)')*x)":                         "minimize sum_squares((A ./ std(A)')*x)",
		"let f(t) = log(1 + t); let g(t) = exp(t); minimize sum(f(g(A*x)))":     "minimize sum(logistic(A*x))",
		"let f(t, unused) = t^2; minimize sum(f(x, \"text\")) + f(x[1], A*x)":   "minimize sum(x^2) + x[1]^2",
		"let f(u, v, w) = u*v*w; minimize sum_squares(f(2, A, x) + f(1, 1, b))": "minimize sum_squares(2*A*x + b)",
	} {
		of := func(lines string) []float64 {
			return fingerprint(t, compile(t, preamble+"var x[2]\n"+strings.ReplaceAll(lines, "; ", "\n"), dsl.Options{}))
		}
		if got, want := of(called), of(written); !alike(got, want) {
			t.Errorf("%s\ngives %v, not %v", called, got, want)
		}
	}
}

func TestFunctionsServeInEveryStatement(t *testing.T) {
	problem := compile(t, `let twice(k) = 2*k
let within(v, most) = -most <= v <= most
param top = twice(1)
data c = twice([1, -3])
var w[twice(1)] <= twice(top)
minimize sum_squares(w - c)
subject to box: within(w, top)`, dsl.Options{})
	narrower, err := problem.With(map[string]any{"top": 1})
	if err != nil {
		t.Fatal(err)
	}
	if result := solve(t, narrower); !alike(result.X, []float64{1, -1}) || len(result.Duals["box"]) != 2 {
		t.Errorf("got %v with the prices %v", result.X, result.Duals)
	}
}

func TestAnErrorShowsThePlaceInsideAndTheCalls(t *testing.T) {
	for source, want := range map[string][]string{
		"let wave(t) = t^3\nvar x\nminimize x^2 + wave(x)":                               {"t^3", "wave(x)"},
		"let f(t, M) = huber(t, M)\nlet g(t) = f(t, -1)\nvar x\nminimize f(x, 1) + g(x)": {"M", "f(t, -1)", "g(x)"},
		"let f(t) = abs(t)\nvar x\nminimize f(x + [1, 2]*[1, 2])":                        {"[1, 2]*[1, 2]"},
	} {
		_, err := dsl.Compile(source, dsl.Options{})
		var blamed []string
		for d, _ := errors.AsType[*ast.Diagnostic](err); d != nil; d = d.Caller {
			blamed = append(blamed, source[d.Span.Start.Offset:d.Span.End.Offset])
		}
		if !slices.Equal(blamed, want) || !strings.Contains(err.Error(), want[len(want)-1]) {
			t.Errorf("%s\nblames %q:\n%v", source, blamed, err)
		}
	}
}

func TestAFunctionKeepsTheConstantsOfTheFit(t *testing.T) {
	source := fittedSource("let scaled(X) = X ./ std(X)'; let mse(r) = sum_squares(r)/len(r); minimize mse(scaled(A)*w - y)")
	options := rowsBetween(4, 6)
	options.Constants = compile(t, source, rowsBetween(0, 4)).Constants()
	for expression, want := range map[string][]float64{"scaled(A)*w": {12, 20}, "(A ./ std(A)')*w": {12, 20}, "": {2}, "mse(y)": {250}} {
		value, err := dsl.Evaluate(source, expression, map[string][]float64{"w": {1, 2}}, options)
		if err != nil || !alike(value.Entries, want) || value.Notes != nil {
			t.Errorf("%q is %+v, not %v: %v", expression, value, want, err)
		}
	}
	fold, err := compile(t, source, rowsBetween(0, 6)).Without([]int{4, 5})
	if err != nil {
		t.Fatal(err)
	}
	if value, err := fold.Evaluate("mse(scaled(A)*w - y)", []float64{1, 2}); err != nil || !alike(value.Entries, []float64{2}) {
		t.Errorf("the fold scores %+v: %v", value, err)
	}
	_, err = fold.Evaluate("scaled(1)*nothing + mse(A*A)", []float64{1, 2})
	if d, ok := errors.AsType[*ast.Diagnostic](err); !ok || d.File != "problem" && d.File != "expression" {
		t.Errorf("got %v", err)
	}
}

func TestCallsCannotGrowWithoutLimit(t *testing.T) {
	tower := func(first, next string, height int) string {
		source := "let f0(t) = " + first + "\n"
		for k := range height {
			source += fmt.Sprintf("let f%d(t) = %s\n", k+1, strings.ReplaceAll(next, "f", fmt.Sprint("f", k)))
		}
		return source + fmt.Sprintf("var x\nminimize f%d(x)", height)
	}
	for _, source := range []string{tower("t + t", "f(f(t))", 40), tower("t", "f(f(t))", 40), tower("1", "f(t) + f(t)", 60), tower("t", "f(t)", 5000)} {
		if _, err := dsl.Compile(source, dsl.Options{}); err == nil || !strings.Contains(err.Error(), "written out") {
			t.Errorf("%.60s gave %.200v", source, err)
		}
	}
}
