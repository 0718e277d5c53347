package dsl_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

func compile(t *testing.T, source string, options dsl.Options) *dsl.Problem {
	t.Helper()
	problem, err := dsl.Compile(source, options)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func solve(t *testing.T, problem *dsl.Problem) *solver.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil || !result.Status.Solved() {
		t.Fatalf("%+v, %v", result, err)
	}
	return result
}

// fingerprint is the value, the gradient and C at one point.
func fingerprint(t *testing.T, problem *dsl.Problem) []float64 {
	m, _ := problem.Model()
	p := model.NewPoint(m.Dim)
	copy(p.X, []float64{0.7, -0.4})
	if err := m.Open().Evaluate(context.Background(), p, model.Need{Curvature: true}); err != nil {
		t.Fatal(err)
	}
	m.Penalty.Include(p)
	return slices.Concat([]float64{m.Objective(p.Value)}, p.Gradient, p.Curvature.Dense(form.All(m.Dim)))
}

func alike(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(p, q float64) bool { return math.Abs(p-q) <= 1e-12*(1+math.Abs(p)) })
}

func TestSpellingDoesNotMatter(t *testing.T) {
	for _, spellings := range [][]string{
		{"sum_squares(r)", "sum(square(abs(r)))", "r'*r", "rᵀ·r", "dot(b - A*x, b − A×x)", "-dot(r, -r)", "norm(r)^2", "sum(r .* r)", "3*mean(abs(r) .* abs(r))",
			"x'*A'*A*x - 2*b'*A*x + b'*b", "quad_form(x, A'*A) - 2*dot(A'*b, x) + 21", "x'*(A'*A*x - 2*A'*b) + 21", "r[1]^2 + r[2]^2 + r[3]*r[3]", "sqrt(r'*r)^2"},
		{"sum(b .* r^2)", "sum(r .* b .* r)", "dot(r, b .* r)", "(b .* r)'*r", "r'*[[1, 0, 0], [0, 2, 0], [0, 0, 4]]*r", "sum_squares(sqrt(b) .* r)"},
		{"sum(logistic(r))", "sum(log(1 + exp(r)))", "sum(log(exp(r) + 1))", "-sum(log(1/(1 + exp(r))))", "-sum(log(1 - 1/(1 + exp(-r))))", "sum(r - log(exp(r) ./ (1 + exp(r))))", "sum(log(2 + 2*exp(r)) - log(2))"},
		{"sum(pseudo_huber(r, 2))", "sum(sqrt(4 + r^2))", "sum((r .* r + 4)^0.5)", "2*sum(sqrt(1 + square(r/2)))"},
		{"norm(r)", "sqrt(sum(square(r)))", "sqrt(r'*r)", "sum_squares(r)^0.5", "sqrt(r[1]^2 + r[2]^2 + r[3]^2)"},
		{"log_sum_exp(r)", "log(sum(exp(r)))", "log(mean(exp(r))) + log(3)", "log(exp(r[1]) + exp(r[2]) + exp(r[3]))"},
		{"norm(x, 3)^3", "sum(abs(x)^3)", "sum((x^2)^1.5)", "(norm(x, 3)^1.5)^2"},
		{"norm(r, inf)", "max(abs(r))", "max(max(r, -r))"},
		{"sum(pos(r)^2)", "sum_squares(max(0, r))", "sum(square(max(r, zeros(3))))"},
		{"sum(exp(r))", "sum(exp(1)^r)", "sum(exp(r/2)^2)", "sum(1/exp(-r))"},
	} {
		var want []float64
		for _, spelling := range spellings {
			got := fingerprint(t, compile(t, preamble+"let r = A*x - b\nminimize "+spelling, dsl.Options{}))
			if want == nil {
				want = got
			} else if !alike(got, want) {
				t.Errorf("%s gives %v, but %s gives %v", spelling, got, spellings[0], want)
			}
		}
	}
}

func TestPrecedenceAndLayout(t *testing.T) {
	for expression, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "8/2/2": 2, "1 - 2 - 3": -4, "2.*3": 6, "1e−1 + .4": 0.5, "b'*b": 21, "-b[2:3]'*[1, 1]": -6,
		"(1 +\n 2 # comment\n)": 3, "1 +\n 2": 3, "1\n + 2": 3, "1 < 2 <= 2": 1, "max(1, 5, 3)": 5, "sum(sign(b - 2))": 0,
		"std([1, 3])": 1, "std(A)[1]^2": 2.0 / 9, "norm(A, 2)^2": 3, "len(x) + cols(A') + rows(b)": 8, "sum((2*A + 1)*x)": 21,
	} {
		value, err := dsl.Evaluate(preamble+"minimize sum(A*x)", expression, map[string][]float64{"x": {1, 2}}, dsl.Options{})
		if err != nil || !alike(value.Entries, []float64{want}) {
			t.Errorf("%q = %v, %v, want %v", expression, value.Entries, err, want)
		}
	}
}

func TestLengthsFollowFromAnyUse(t *testing.T) {
	for _, source := range []string{
		"minimize mean(x^2) + sum(A*x)", "minimize x[1]^2 + x[len(x)]^2 + sum(A*x)", "var x[], y[]\nminimize sum_squares(x - y) + sum_squares(A*y)",
		"let d = x[2:len(x)]\nminimize sum_squares(d) + sum_squares(A*x)", "minimize sum_squares(x)\nsubject to x >= [1, 2]",
	} {
		if got := compile(t, preamble+source, dsl.Options{}).Variables()[0].Length; got != 2 {
			t.Errorf("%q gives x the length %d", source, got)
		}
	}
}

func TestLongSumsAndChains(t *testing.T) {
	var sum, chain strings.Builder
	sum.WriteString("var x[10000]\nminimize 1")
	chain.WriteString("var x[10000]\nlet e0 = 1")
	for k := 1; k <= 10000; k++ {
		fmt.Fprintf(&sum, " + (x[%d] - %d)^2", k, k)
		fmt.Fprintf(&chain, "\nlet e%d = (e%d + e%[2]d)/2 + (x[%[1]d] - %[1]d)^2", k, k-1)
	}
	for _, source := range []string{sum.String(), chain.String() + "\nminimize e10000"} {
		if result := solve(t, compile(t, source, dsl.Options{})); !alike(result.X[9998:], []float64{9999, 10000}) {
			t.Errorf("got %v", result.X[9998:])
		}
	}
}

func TestDeepChainOfSharedFunctions(t *testing.T) {
	var chain strings.Builder
	chain.WriteString("var x\nlet e0 = (x - 1)^2")
	for k := 1; k <= 3000; k++ {
		fmt.Fprintf(&chain, "\nlet e%d = e%d + 1e-4*logistic(e%[2]d)", k, k-1)
	}
	if result := solve(t, compile(t, chain.String()+"\nminimize e3000", dsl.Options{})); result.Status != solver.Optimal || math.Abs(result.X[0]-1) > 1e-4 {
		t.Errorf("got %+v", result)
	}
}

func TestValuesOfEveryType(t *testing.T) {
	dense := mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	sparse := dsl.Sparse{Rows: 3, Cols: 2, RowStart: []int{0, 1, 2, 4}, Indices: []int32{0, 1, 0, 1}, Values: []float64{1, 1, 1, 1}}
	strided := mat.NewDense(3, 3, []float64{9, 1, 0, 9, 0, 1, 9, 1, 1}).Slice(0, 3, 1, 3)
	const source = "minimize k*sum_squares(A*x - b)"
	for _, a := range []any{dense, sparse, &sparse, strided, mat.DenseCopyOf(dense.T()).T()} {
		values := map[string]any{"A": a, "b": mat.NewVecDense(3, []float64{1, 2, 4}), "k": 3}
		if got := solve(t, compile(t, source, dsl.Options{Values: values})).Objective; !alike([]float64{got}, []float64{1}) {
			t.Errorf("%T gives %v", a, got)
		}
	}
	sparse.Indices = []int32{0, 1, 0, 2}
	for want, a := range map[string]any{
		"column index 2": sparse, "row 1, column 2": mat.NewDense(1, 2, []float64{0, math.NaN()}), "type string": "A", "no value": (*mat.Dense)(nil), "empty": []float64{},
	} {
		if _, err := dsl.Compile(source, dsl.Options{Values: map[string]any{"A": a}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWithChecksAgainAndLeavesTheOriginal(t *testing.T) {
	problem := compile(t, "param a = 1\nparam twice = 2*a\nvar x\nminimize a*x^2 - twice*twice*x", dsl.Options{})
	changed, err := problem.With(map[string]any{"a": 3})
	if err != nil || !alike(solve(t, changed).X, []float64{6}) || !alike(solve(t, problem).X, []float64{2}) || changed.Parameters()["twice"] != 6 {
		t.Errorf("got %v", err)
	}
	for _, values := range []map[string]any{{"a": -1}, {"alpha": 1}, {"x": 1}} {
		if _, err := problem.With(values); err == nil {
			t.Errorf("%v was accepted", values)
		}
	}
}

func TestFilesStayInsideTheirFolder(t *testing.T) {
	dir := t.TempDir()
	if err := errors.Join(os.Mkdir(filepath.Join(dir, "in"), 0o700), os.WriteFile(filepath.Join(dir, "d.csv"), []byte("u,y\n1,2\n2,4\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	source := func(path string) string {
		return `data A, b = load("` + path + `", target="y")` + "\nminimize sum_squares(A*x - b)"
	}
	if v := compile(t, source("d.csv"), dsl.Options{Load: dsl.Files(context.Background(), dir)}).Variables()[0]; v.Matrix != "A" || v.Columns[0] != "u" {
		t.Errorf("got %+v", v)
	}
	for _, path := range []string{"../d.csv", filepath.Join(dir, "d.csv")} {
		if _, err := dsl.Compile(source(path), dsl.Options{Load: dsl.Files(context.Background(), filepath.Join(dir, "in"))}); err == nil || !strings.Contains(err.Error(), "outside") {
			t.Errorf("%s gave %v", path, err)
		}
	}
}

func coshRule(factor float64) dsl.Options {
	return dsl.Options{Extensions: []curvature.Extension{{Name: "cosh", Rules: []curvature.Rule{{
		Name: "cosh", Pattern: "exp(t) + exp(-t)", Facts: curvature.Facts{Convex: true},
		Curvature: func(t float64) float64 {
			if t == 0 {
				return factor
			}
			return factor * math.Sinh(t) / t
		},
	}}}}}
}

func TestRulesMatchInAnyOrderAndThroughLet(t *testing.T) {
	const head = preamble + "let r = A*x - b\nlet up = exp(r)\nminimize "
	want := fingerprint(t, compile(t, head+"sum(exp(r) + exp(-r))", coshRule(2)))
	if want[3] == 0 {
		t.Fatal("the rule gave no curvature")
	}
	for _, objective := range []string{
		"sum(exp(b - A*x) + up)", "sum(up) + sum(exp(-r))", "sum(2*up + r + 2*exp(-r) - r)/2", "3*mean(up + 1/up)",
		"exp(r[1]) + exp(r[2]) + exp(r[3]) + exp(-r[3]) + exp(-r[2]) + exp(-r[1])",
	} {
		problem := compile(t, head+objective, coshRule(2))
		if got := fingerprint(t, problem); !alike(got, want) || !slices.Equal(solve(t, problem).Assumes, []string{"cosh"}) {
			t.Errorf("%s gives %v, want %v", objective, got, want)
		}
	}
	for _, objective := range []string{"sum(exp(r) + exp(-2*r))", "sum(exp(r) + 2*exp(-r))"} {
		if got := fingerprint(t, compile(t, head+objective, coshRule(2))); got[3] != 0 {
			t.Errorf("%s matched", objective)
		}
	}
	var broken *curvature.ExtensionError
	if _, err := dsl.Compile(head+"sum(up)", coshRule(2.1)); !errors.As(err, &broken) || !strings.Contains(broken.Message, "lower curvature") {
		t.Errorf("a false rule gave %v", err)
	}
}

func TestARuleMakesAProductConvex(t *testing.T) {
	entropy := curvature.Extension{Name: "entropy", Rules: []curvature.Rule{{Pattern: "t*log(t)", Facts: curvature.Facts{Convex: true}}}}
	result := solve(t, compile(t, "var x[2]\nminimize sum(log(x) .* x)", dsl.Options{Extensions: []curvature.Extension{entropy}}))
	if math.Abs(result.Objective+2/math.E) > 1e-9 {
		t.Errorf("got %+v", result)
	}
}

func TestARuleLeavesThePerspectiveInItsPatternAsItIs(t *testing.T) {
	for _, pattern := range []string{"rel_entr(t, 2)", "kl_div(t, 2)", "rel_entr(2, t) + t"} {
		source := "var t\nminimize " + pattern + " + (t - 3)^2\nsubject to 0.1 <= t <= 5"
		rule := curvature.Extension{Name: "same", Rules: []curvature.Rule{{Pattern: pattern, Facts: curvature.Facts{Convex: true}}}}
		got, want := solve(t, compile(t, source, dsl.Options{Extensions: []curvature.Extension{rule}})), solve(t, compile(t, source, dsl.Options{}))
		if !(math.Abs(got.Objective-want.Objective) <= 1e-7) {
			t.Errorf("%s: %+v with the rule, and %g without", pattern, got, want.Objective)
		}
	}
}

func TestATrueRuleKeepsTheDomainAndTheGap(t *testing.T) {
	for _, c := range []struct{ pattern, source string }{
		{"-log(t)", "var x[2]\nminimize -log(x)[2] + sum_squares(x + 2)"},
		{"-log(t)", "var x\nminimize x - 0*log(x)"},
		{"log(1 + exp(t))", "var x\nminimize log(1 + exp(x)) + 1e-12*x^2"},
		{"log(1 + exp(t))", "var x[3]\nminimize sum(log(1 + exp(x))) + 1e-12*sum_squares(x)"},
		{"sqrt(1 + t^2) - 1", "var x\nminimize sqrt(1 + x^2) - 1 + (x - 1e-6)^2"},
	} {
		rule := curvature.Extension{Name: "same", Rules: []curvature.Rule{{Pattern: c.pattern, Facts: curvature.Facts{Convex: true}}}}
		got, want := solve(t, compile(t, c.source, dsl.Options{Extensions: []curvature.Extension{rule}})), solve(t, compile(t, c.source, dsl.Options{}))
		if !(math.Abs(got.Objective-want.Objective) <= got.Gap+want.Gap) {
			t.Errorf("%s\ngives %g ± %g with the rule, and %g ± %g without", c.source, got.Objective, got.Gap, want.Objective, want.Gap)
		}
	}
	rising := curvature.Extension{Name: "power", Rules: []curvature.Rule{{Pattern: "t^1.5", Facts: curvature.Facts{Convex: true, Increasing: true}}}}
	if _, err := dsl.Compile("var x\nminimize (x^2 - 1)^1.5", dsl.Options{Extensions: []curvature.Extension{rising}}); err == nil {
		t.Error("a rule admits a domain of two pieces")
	}
}

func TestALossComposesLikeABuiltIn(t *testing.T) {
	softplus := curvature.Loss{
		Name: "softplus", Facts: curvature.Facts{Convex: true, Increasing: true, Nonnegative: true},
		Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual {
			if t.Value > 0 {
				return t.Add(autodiff.Log1p(autodiff.Exp(t.Neg())))
			}
			return autodiff.Log1p(autodiff.Exp(t))
		},
	}
	options := dsl.Options{Extensions: []curvature.Extension{{Losses: []curvature.Loss{softplus}}}}
	const objective = preamble + "minimize sum(LOSS((A*x - b)^2 - 1)^2)"
	got, want := compile(t, strings.Replace(objective, "LOSS", "softplus", 1), options), compile(t, strings.Replace(objective, "LOSS", "logistic", 1), options)
	if !alike(fingerprint(t, got), fingerprint(t, want)) {
		t.Errorf("got %v, want %v", fingerprint(t, got), fingerprint(t, want))
	}
}

func TestExplainWritesCInSymbols(t *testing.T) {
	for objective, want := range map[string]string{
		"mean(square(abs(A*x - b))) + lambda*norm(x,3)^3":            "(2/n)·AᵀA + 3λ·diag|x|",
		"mean(logistic(-b .* (A*x))) + sum_squares(x)/(2*rows(A))":   "(1/n)·I",
		"sum(b .* square(A*x))":                                      "2·Aᵀ·diag(b)·A",
		"norm(x)^4 + quad_form(x, A'*A)":                             "4·‖x‖²·I + 2·A'*A",
		`curvature(sum_squares(A*x), "none") + sum(abs(x))`:          "0",
		`lambda*curvature(norm(x, 3)^3, "rank1") + sum_squares(A*x)`: "λ·∇f∇fᵀ/(3f) + 2·AᵀA",
	} {
		step, err := compile(t, preamble+"param lambda = 0.1\nminimize "+objective, dsl.Options{}).Explain()
		if err != nil || step.Curvature != want {
			t.Errorf("%s: got %+v, %v, want %s", objective, step, err, want)
		}
	}
}
