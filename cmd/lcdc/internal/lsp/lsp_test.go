package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
)

const examples = "../../../../examples"

func eachExample(t *testing.T, visit func(source string)) {
	paths, _ := filepath.Glob(filepath.Join(examples, "*.lcd"))
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		visit(string(source))
	}
}

func says(words string) func([]diagnostic) bool {
	return func(all []diagnostic) bool { return len(all) == 1 && strings.Contains(all[0].Message, words) }
}

func TestPositionsCountUTF16UnitsWithAnyLineEnds(t *testing.T) {
	e := newEditor(t, ".", Config{})
	for _, end := range []string{"\n", "\r\n", "\r"} {
		got := e.write("\uFEFFparam λ = 2 # 😀" + end + "var 𝑥" + end + "minimize λ*𝑥^2 + sqare(𝑥)" + end).diagnostics()
		if want := (diagnostic{textRange{position{2, 18}, position{2, 23}}, severityError, "unknown function sqare\nDid you mean square?"}); !slices.Equal(got, []diagnostic{want}) {
			t.Errorf("%q: got %+v", end, got)
		}
		if offset := e.text.offset(position{2, 13}); !strings.HasPrefix(string(e.text[offset:]), "^2") {
			t.Errorf("%q: the position is at %q", end, e.text[offset:])
		}
		if got := e.hover("λ ="); got != "λ\na scalar, constant: 2" {
			t.Errorf("%q: got %q", end, got)
		}
	}
}

func TestNamesFromFlagsDrawNoComplaint(t *testing.T) {
	e := newEditor(t, examples, Config{})
	sources := []string{
		"minimize mean(square(A*x - b)) + lambda*norm(x, 1)", "var w[13]\nminimize sum_squares(A*w - b) + w[13]^2",
		"minimize quad_form(x, Q) - dot(mu, x) + norm(x, p)\nsubject to lo <= x <= hi", "minimize sum(abs(x - a)^p) + x[500]^2",
		"minimize mean(pinball(y - X*x, tau)) + (1 - alpha)*sum_squares(x)", "var w[k]\nminimize sum_squares(features*w - target)",
		"param lambda1 = 1\nminimize lambda1*sum_squares(x - x0) + lambda2*norm(x, 1)", `minimize sum_squares(A*x - b) + x["age"]^2`,
		`data A, b = load("-")` + "\nminimize sum_squares(A*x - b)",
	}
	eachExample(t, func(source string) {
		sources = append(sources, source, regexp.MustCompile(`(?m)^(data .*load\([^)]*\)|param ).*$`).ReplaceAllString(source, ""))
	})
	for _, source := range sources {
		if got := e.write(source).diagnostics(); len(got) > 0 {
			t.Errorf("%s\ndraws %+v", source, got)
		}
	}
}

func TestErrorsShowBesideNamesFromFlags(t *testing.T) {
	e := newEditor(t, ".", Config{})
	for source, want := range map[string]string{
		"minimize sum_squares(A*x - b) + lambda*norm1(x)":             "Write norm(v, 1).",
		"minimize sum_squares(A*x - b) - lambda*norm(x, 1)":           "cannot prove the objective convex",
		"minimize square(A*x - b)":                                    "it is a vector of length n",
		"minimize sum(huber(A*x - b, 1, 2))":                          "huber cannot take 3 arguments",
		"minimize sum_squares(A*x - b) + norm(x, 0.5)":                "0.5",
		"minimize sum_squares(A*x - b":                                "never closed",
		"param lambda = 1\nminimize lamda*sum_squares(A*x - b)":       "Did you mean lambda?",
		"data A, b = load(\"no.csv\")\nminimize sum_squares(A*x - b)": "no such file",
		"data A = load(\"f\", sep=\";\")\nminimize sum_squares(A*x)":  "separator",
	} {
		t.Log(source)
		e.write(source).await(says(want))
	}
}

func TestHoverAgreesWithExplain(t *testing.T) {
	eachExample(t, func(source string) {
		load := dsl.Files(t.Context(), examples)
		problem, err := dsl.Compile(source, dsl.Options{Load: load})
		if err != nil {
			t.Fatal(err)
		}
		folder, _ := filepath.Abs(examples)
		r, a := revision{content: content(source)}, analyse(t.Context(), source, newDataCache(t.Context(), folder, loadFile), nil)
		var hovers []string
		for span := range a.one.Terms {
			hovers = append(hovers, r.describe(a, span))
		}
		root, _ := problem.Explain()
		for steps := []*curvature.Step{root}; len(steps) > 0; steps = append(steps[1:], steps[0].Parts...) {
			want := strings.Join(stepLines(steps[0], steps[0]), "\n")
			ofTerm := slices.DeleteFunc(slices.Clone(hovers), func(text string) bool { return !strings.HasPrefix(text, steps[0].Expression+"\n") })
			if len(ofTerm) == 0 && steps[0] == root || len(ofTerm) > 0 && !strings.HasSuffix(ofTerm[0], want) {
				t.Errorf("want\n%s\nin %q", want, ofTerm)
			}
		}
	})
}

func TestHover(t *testing.T) {
	e := newEditor(t, ".", Config{})
	e.write("data A = [[3, 0], [0, 1], [0, 0]]\nminimize sum(huber(A*x - 1, 2)) + sum(x^3) + rows(A)")
	for piece, want := range map[string]string{
		"A =": "a 3×2 matrix, constant", "*x": "A*x\na vector of length 3\naffine", "huber": "huber(t, δ)\n", "uber": "L_C = 9",
		"^3": "unknown", "rows": "the number of rows",
	} {
		if got := e.hover(piece); !strings.Contains(got, want) {
			t.Errorf("over %s, want %q in\n%s", piece, want, got)
		}
	}
	got := e.write("minimize sum(logistic(A*x)) + sum_squares(x)").hover("sum(")
	if !strings.Contains(got, "convex") || !strings.Contains(got, "A as a matrix") || strings.Contains(got, "L_C =") {
		t.Errorf("with a name from a flag, got\n%s", got)
	}
	if got := e.write(`data A = load("f", skip=1`+"\nminimize exp(").hover("skip") + e.hover("exp"); !strings.Contains(got, "lines") || !strings.Contains(got, "exp(t)") {
		t.Errorf("in a broken text, got\n%s", got)
	}
}

func TestCompletions(t *testing.T) {
	e := newEditor(t, ".", Config{})
	for text, want := range map[string]struct{ has, lacks []string }{
		"param λ = 1\r\ndata A, b = load(\"f\", skip=1)\nminimize sum(lo‸": {[]string{"λ", "A", "b", "logistic", "log_sum_exp"}, []string{"lo", "skip", "minimize", "target="}},
		`data A, b = load("f(", drop=["a"], ta‸`:                           {[]string{"target=", "missing="}, []string{"sum", "A"}},
		`data A, b = load("f", ta‸="y")`:                                   {[]string{"target"}, []string{"target="}},
		"var x[2]\nmi‸":                                                    {[]string{"minimize", "subject to"}, nil},
		"minimize sum(X, ‸)":                                               {[]string{"by=", "X"}, []string{"target="}},
		"var x # su‸":                                                      {nil, []string{"sum", "x"}},
		`data A = load("a, b‸")`:                                           {nil, []string{"target="}},
	} {
		got := e.completions(text)
		offered := func(word string) bool { return slices.Contains(got, word) }
		if slices.ContainsFunc(want.lacks, offered) || len(slices.DeleteFunc(want.has, offered)) > 0 {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestEveryKeystrokeIsAnswered(t *testing.T) {
	const source = "plugin \"p\"\r\ndata A, b = load(“data/houses.csv”, target='price')\nparam λ = -1e-3 # é\nvar w[], W[2, 3], c\n" +
		"let r = A*w + c - b ; ]\nminimize r'*r + λ*sum(W[:, 1]^2, by=g)\nsubject to low: [0, 1] <= w[1:2]\n"
	e := newEditor(t, examples, Config{})
	for _, text := range []string{source, strings.Replace(source, " ; ]", "", 1)} {
		for end := range text {
			var result any
			e.write(text[:end]).query("completion", end, &result)
			e.query("hover", max(end-1, 0), &result)
			e.diagnostics()
		}
	}
}

func TestSlowDataHoldsNothingUpAndIsReadOnce(t *testing.T) {
	folder, arrived := t.TempDir(), make(chan struct{})
	save := func(rows string) {
		if err := os.WriteFile(filepath.Join(folder, "d.libsvm"), []byte(rows), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var loads atomic.Int32
	e := newEditor(t, folder, Config{Load: func(ctx context.Context, source dsl.DataSource) ([]any, error) {
		loads.Add(1)
		<-arrived
		return loadFile(ctx, source)
	}})
	save("1 1:1 3:2\n2 2:1\n")
	const head = "data A, b = load(\"d.libsvm\")\nminimize "
	e.write(head + "sum_square(A*x - b)").await(says("Did you mean sum_squares?"))
	e.write(head+"sum_squares(A*x - b)").hoverUntil("A", "d.libsvm is not read")
	close(arrived)
	if e.hoverUntil("A", "a 2×3 matrix"); loads.Load() != 1 {
		t.Errorf("the file was read %d times", loads.Load())
	}
	save("1 4:1\n")
	e.write(string(e.text)).hoverUntil("A", "a 1×4 matrix")
	if err := os.Truncate(filepath.Join(folder, "d.libsvm"), largestRead+1); err != nil {
		t.Fatal(err)
	}
	e.write(string(e.text)).hoverUntil("A", "larger than")
}

type bowlPlugin struct{}

func (bowlPlugin) Open(string, string) (curvature.Extension, error) {
	return curvature.Extension{Losses: []curvature.Loss{{
		Name: "bowl", Doc: "a test's own square", Facts: curvature.Facts{Convex: true},
		Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual { return t.Mul(t) },
	}}}, nil
}

func TestPluginsNeedPermission(t *testing.T) {
	const source = "plugin \"p\"\nvar x\nminimize bowl(x)"
	if got := newEditor(t, ".", Config{}).write(source).await(says("--allow-plugins")); got[0].Severity != severityInformation {
		t.Errorf("got %+v", got)
	}
	newEditor(t, ".", Config{Plugins: bowlPlugin{}}).write(source).hoverUntil("bowl", "a test's own square")
}

func TestBadMessages(t *testing.T) {
	frame := func(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }
	var out strings.Builder
	in := frame("{") + frame(`{"id":"a","method":"none"}`) + frame(`{"id":2,"method":"textDocument/hover","params":[]}`) +
		frame(`{"id":3,"method":"textDocument/hover","params":{}}`) + frame(`{"method":"textDocument/didChange"}`)
	if err := Serve(t.Context(), strings.NewReader(in), &out, Config{}); !errors.Is(err, ErrNoShutdown) {
		t.Errorf("got %v", err)
	}
	if !regexp.MustCompile(`(?s)-32700.*-32601.*"id":"a".*-32602.*"result":null`).MatchString(out.String()) {
		t.Errorf("got %s", &out)
	}
	for _, in := range []string{"hello\n", "Content-Length: -1\r\n\r\n", "Content-Length: 99999999999\r\n\r\n", "\r\n"} {
		if err := Serve(t.Context(), strings.NewReader(in), io.Discard, Config{}); err == nil || !strings.Contains(err.Error(), "Content-Length") {
			t.Errorf("%q gives %v", in, err)
		}
	}
}

func TestFunctionsOfOnesOwn(t *testing.T) {
	const berhu = "let berhu(t, M) = abs(t) + pos(abs(t) - M)^2/(2*M)\n"
	e := newEditor(t, ".", Config{})
	if got := e.write(berhu + "let fit(w) = sum(berhu(A*w - b, 1))\nminimize fit(x)").diagnostics(); len(got) > 0 {
		t.Errorf("a sound problem draws %+v", got)
	}
	got := e.write(berhu + "var x[2]\nminimize sum(berhu(x, 1))").hover("berhu(x")
	for _, want := range []string{"berhu(t, M)\nabs(t) + pos", "berhu(x, 1)\na vector of length 2", "convex"} {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in\n%s", want, got)
		}
	}
	if got := e.completions(berhu + "minimize be‸"); !slices.Contains(got, "berhu") {
		t.Errorf("berhu is not among %q", got)
	}
	e.write("let wave(t) = t^3\nvar x\nminimize wave(x)").await(func(found []diagnostic) bool { return len(found) == 2 && says("in this call, on line 1")(found[1:]) })
}
