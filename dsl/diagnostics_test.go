package dsl_test

import (
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

const preamble = "data A = [[1, 0], [0, 1], [1, 1]]\ndata b = [1, 2, 4]\n"

func chunks(t testing.TB) []string {
	text, err := os.ReadFile("testdata/errors.txt")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(text), "\n---\n")[1:]
}

func TestDiagnostics(t *testing.T) {
	for _, chunk := range chunks(t) {
		source := preamble + chunk
		before, expectation, _ := strings.Cut(source, "### ")
		expectation, _, _ = strings.Cut(expectation, "\n")
		wanted := strings.Split(expectation, " ¦ ")
		_, err := dsl.Compile(source, dsl.Options{})
		var diagnostic *ast.Diagnostic
		if !errors.As(err, &diagnostic) {
			t.Errorf("%s\ngave %v", chunk, err)
			continue
		}
		span := diagnostic.Span
		if blamed := source[span.Start.Offset:span.End.Offset]; blamed != strings.TrimSpace(wanted[0]) || span.Start.Line != strings.Count(before, "\n")+1 {
			t.Errorf("%s\nblames %q:\n%v", chunk, blamed, err)
		}
		for _, words := range wanted[1:] {
			if !strings.Contains(diagnostic.Message+diagnostic.Hint, words) {
				t.Errorf("%s\nlacks %q:\n%v", chunk, words, err)
			}
		}
	}
}

func TestLimitsRefuseQuickly(t *testing.T) {
	for want, source := range map[string]string{
		"nested":             "minimize " + strings.Repeat("(", 200000) + "x",
		"nested more":        "minimize " + strings.Repeat("-", 200000) + "x",
		"is nested":          "minimize x" + strings.Repeat("^-1", 100000),
		"expression is":      "minimize x" + strings.Repeat("[1:1]", 1000),
		"never closed":       "data c = load(\"f.csv)",
		"larger than":        strings.Repeat("#", 17<<20),
		"names, numbers":     "minimize x" + strings.Repeat("+x", 600000),
		"chain of more than": "var x\nminimize x" + strings.Repeat("*1", 60000),
	} {
		if _, err := dsl.Compile(source, dsl.Options{}); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 600 {
			t.Errorf("want %q, got %.700v", want, err)
		}
	}
}

// FuzzCompile accepts any outcome but a panic or an error without a diagnostic.
func FuzzCompile(f *testing.F) {
	for _, chunk := range chunks(f) {
		f.Add(strings.Split(chunk, "###")[0])
	}
	f.Add("var w[], c\nlet r = A*w + c - b\nparam λ = 1e-2\nminimize r'*r + λ*norm(w[1:2], 3)^3 + max(abs(r)) + log(1 + exp(c))\nsubject to 0 <= w <= [1, inf]")
	f.Add("maximize sum(log(x)) - quad_form(x, A'*A) - curvature(sum(huber(A*x, 1)^2), \"rank1\") + dot(std(A), x)/rows(A)")
	f.Fuzz(func(t *testing.T, source string) {
		if len(source) > 2000 || largeNumber.MatchString(source) {
			t.Skip("large sizes are allowed, and only slow")
		}
		problem, err := dsl.Compile(preamble+source, dsl.Options{})
		if err == nil {
			_, err = problem.Explain()
		}
		var diagnostic *ast.Diagnostic
		if err != nil && (!errors.As(err, &diagnostic) || diagnostic.Error() == "") {
			t.Fatal(err)
		}
	})
}

var largeNumber = regexp.MustCompile(`[0-9]{5}|[0-9.][eE]\+?0*[4-8]\b`)
