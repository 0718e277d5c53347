package dsl_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// loopGrammar gives the choices for each placeholder: a scalar, a vector, a position and a condition.
// The first of each ends the recursion. Many of its texts are wrong, in their shapes or otherwise.
var loopGrammar = map[string][]string{
	"<s>": {
		"x[<p>]", "X[<p>, <p>]", "b[<p>]", "A[<p>, <p>]", "<p>", "s[<p>]", "w[1]", "Y[<p>, <p>]", "(<s> + <s>)", "(<s> - <s>)", "<p>*<s>", "<s>/<p>", "exp(<s>)", "(<s>)^2", "x[<p>]^<p>",
		"sum(<v>)", "mean(<v>)", "max(<v>)", "min(<v>)", "norm(<v>)", "norm(<v>, 1)", "sum_squares(<v>)", "log_sum_exp(<v>)", "dot(<v>, <v>)", "<v>'*<v>", "quad_form(<v>, Q)",
		"len(<v>)", "(<v>)[<p>]", "sum_largest(<v>, <p>)", "max(<s>, <s>)", "quad_over_lin(<v>, <p>)", "tv(<v>)", "argmax(<v>)", "(<c>)",
	},
	"<v>": {
		"X[:, <p>]", "x[<p>:<p>]", "b[<p>:<p>]", "A[<p>, :]'", "A[:, <p>]", "w", "x", "b", "Y[:, <p>]", "s[<p>:]", "X[<p>, <p>:<p>]'", "[<s>, <s>]", "(<v> + <v>)", "(<v> - <s>)", "(<p>*<v>)",
		"(Q*<v>)", "(A*<v>)", "(<v> .* <v>)", "abs(<v>)", "diff(<v>)", "cumsum(<v>)", "vstack(<v>, <s>)", "x[b > <p>]", "(X[:, <p>:<p>]*<v>)", "ones(<p>)", "x[[<p>, <p>]]",
		`sum(X[:, <p>:<p>], by="row")`, "softmax(<v>)", "s[s > <p>]", "(<v>)[<p>:<p>]",
	},
	"<p>": {"i", "i", "i", "j", "1", "2", "(i + 1)", "(i - 1)", "(3 - i)", "g[i]"},
	"<c>": {"<p> < <p>", "<p> != <p>", "b[<p>] > 1"},
}

var placeholder = regexp.MustCompile(`<[svpc]>`)

func randomText(random *rand.Rand, text string, depth int) string {
	return placeholder.ReplaceAllStringFunc(text, func(name string) string {
		choices := loopGrammar[name]
		if depth == 0 {
			choices = choices[:3]
		}
		return randomText(random, choices[random.IntN(len(choices))], max(depth-1, 0))
	})
}

var loopName = regexp.MustCompile(`\b[ij]\b`)

// A loop must agree with its terms written out, in value and once compiled, and must never panic.
func TestRandomLoopsAgreeWithTheirTerms(t *testing.T) {
	const head = `data A = [[1, 2], [0, -1], [3, 1]]
data Q = [[2, 1], [1, 3]]
data b = [1, 2, 4]
data g = [2, 1, 2]
var x[3] >= 0, w[2], X[2, 3], s[0:2], Y[2, 0:2]
minimize `
	trials, compared := 200, 0
	if asked, err := strconv.Atoi(os.Getenv("LCDC_TRIALS")); err == nil {
		trials = asked
	}
	random, point := rand.New(rand.NewPCG(3, 4)), make([]float64, 20)
	for i := range point {
		point[i] = 0.1 + random.Float64()
	}
	plain := compile(t, head+"sum(x)", dsl.Options{})
	for range trials {
		body, terms := randomText(random, []string{"<s>", "sum(<v>)"}[random.IntN(2)], 3), []string{}
		for _, ij := range [][2]string{{"1", "1"}, {"1", "2"}, {"2", "2"}} {
			terms = append(terms, "("+loopName.ReplaceAllStringFunc(body, func(name string) string { return ij[name[0]-'i'] })+")")
		}
		looped := "sum(" + body + " for i in 1:2, j in i:2)"
		got, err := plain.Evaluate(looped, point)
		want, wantErr := plain.Evaluate(strings.Join(terms, " + "), point)
		problem, compileErr := dsl.Compile(head+looped, dsl.Options{})
		if _, panicked := errors.AsType[*diagnose.Panic](errors.Join(err, compileErr)); panicked {
			t.Errorf("%s: %v", looped, errors.Join(err, compileErr))
		}
		if wantErr != nil {
			continue
		}
		if err != nil && !strings.Contains(err.Error(), "varies") && !strings.Contains(err.Error(), "vary") {
			t.Errorf("%s: %v", looped, err)
		}
		differs := func(value float64) bool { return !(math.Abs(value-want.Entries[0]) <= 1e-10*(1+math.Abs(value))) }
		if err == nil && differs(got.Entries[0]) {
			t.Errorf("%s is %v, want %v", looped, got.Entries, want.Entries)
		}
		if compileErr == nil {
			if compared++; differs(valueAndGradient(t, problem, point)[0]) {
				t.Errorf("%s compiles to %v, want %v", looped, valueAndGradient(t, problem, point)[0], want.Entries)
			}
		}
	}
	if compared < trials/5 {
		t.Errorf("only %d of %d compiled", compared, trials)
	}
}
