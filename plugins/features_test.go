//go:build unix

package plugins

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

type dual = autodiff.Dual

// rich has the features of protocol 2 that the examples leave out.
var rich = curvature.Extension{Name: "rich", Losses: []curvature.Loss{{
	Name: "skewed", Kinks: []string{"1/w"}, Facts: curvature.Facts{Convex: true},
	Parameters: []curvature.Parameter{{Name: "w", Min: 0.1, Max: 10}},
	Formula: func(t dual, p []float64) dual {
		r := t.Scale(p[0]).Shift(-1)
		return autodiff.Max(r.Scale(0.3), r.Scale(-0.7)).Add(t.Mul(t).Scale(0.1))
	},
}, {
	Name: "capped", Kinks: []string{"1"}, Arguments: []curvature.Argument{{Min: "-1"}},
	Facts: curvature.Facts{Concave: true, Increasing: true},
	Formula: func(t dual, _ []float64) dual {
		return autodiff.Log1p(t).Add(autodiff.Max(t.Neg(), autodiff.Const(-1)).Neg())
	},
}, {
	Name: "barrier", Arguments: []curvature.Argument{{Min: "-r", Max: "r"}}, Facts: curvature.Facts{Convex: true, LeastAtZero: true},
	Parameters: []curvature.Parameter{{Name: "r", Min: 0.1, Max: 100}},
	Formula: func(t dual, p []float64) dual {
		return autodiff.Log(t.Shift(p[0])).Add(autodiff.Log(t.Neg().Shift(p[0]))).Neg()
	},
}, {
	Name: "boxed", Arguments: []curvature.Argument{{Min: "0.5", Max: "1"}}, Facts: curvature.Facts{Convex: true},
	Formula: func(t dual, _ []float64) dual { return t.Mul(t) },
}, {
	Name: "bowl", Facts: curvature.Facts{Convex: true},
	Formula: func(t dual, _ []float64) dual { return t.Mul(t) },
}, {
	Name: "soften", Arguments: []curvature.Argument{{Name: "a"}, {Name: "b"}}, Facts: curvature.Facts{Convex: true, Increasing: true},
	JointFormula: func(t []dual, _ []float64) dual { return autodiff.Log1p(autodiff.Exp(t[0]).Add(autodiff.Exp(t[1]))) },
}, {
	Name: "utility", Arguments: []curvature.Argument{{Name: "a", Min: "0"}, {Name: "b", Min: "0"}}, Facts: curvature.Facts{Concave: true, Increasing: true},
	JointFormula: func(t []dual, _ []float64) dual { return autodiff.Log(t[0].Add(t[1])).Add(autodiff.Log(t[0])) },
}}, Rules: []curvature.Rule{{
	Pattern: "exp(a*t) + exp(-a*t)", Parameters: []curvature.Parameter{{Name: "a", Min: 0.1, Max: 4}}, Facts: curvature.Facts{Convex: true},
	Vectorized: func(_ context.Context, batch *curvature.Batch) error {
		for i := range batch.Curvature {
			batch.Curvature[i] = 2 * batch.Parameters[0][0] * batch.Parameters[0][0]
		}
		return nil
	},
}}}

func exampleHost(t *testing.T) *Host {
	dir := install(t, "rich")
	for _, name := range []string{"robust", "likelihoods", "pnorm"} {
		if output, err := exec.Command("go", "build", "-o", dir, "../examples/plugins/"+programPrefix+name).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	return hostWith(t, Options{Dirs: []string{dir}})
}

func smallData(seed uint64, source string) map[string]any {
	const rows, cols, classes = 30, 4, 3
	random := rand.New(rand.NewPCG(seed, 2))
	a, p, y := mat.NewDense(rows, cols, nil), mat.NewDense(rows, cols, nil), mat.NewDense(rows, classes, nil)
	b, w, counts, class := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		for j := range cols {
			a.Set(i, j, random.NormFloat64())
			p.Set(i, j, random.Float64())
		}
		p.Set(i, 0, 1)
		b[i], w[i] = 2*a.At(i, 0)+random.NormFloat64(), 0.5+random.Float64()
		counts[i], class[i] = float64(1+random.IntN(4)), float64(1+random.IntN(classes))
		y.Set(i, int(class[i])-1, 1)
	}
	values := map[string]any{"A": a, "P": p, "Y": y, "b": b, "w": w, "counts": counts, "class": class}
	words := strings.FieldsFunc(source, func(r rune) bool { return strings.ContainsRune(" \n()[]+-*/.,^", r) })
	for name := range values {
		if !slices.Contains(words, name) {
			delete(values, name)
		}
	}
	return values
}

func solveText(t *testing.T, source string, options dsl.Options, settings solver.Settings) *solver.Result {
	t.Helper()
	problem, err := dsl.Compile(source, options)
	must(t, err)
	result, err := solver.Solve(t.Context(), problem, settings)
	must(t, err)
	return result
}

// twins defines each loss of the plugins by built-in functions.
const twins = `let berhu(t, M) = abs(t) + pos(abs(t) - M)^2 ./ (2*M)
let insensitive(t, eps) = pos(abs(t) - eps)
let poisson_identity(t, y) = t - y .* log(t)
let scaled_normal(u, v, y) = (v .* y - u)^2/2 - log(v)
let skewed(t, c) = pinball(c .* t - 1, 0.3) + 0.1*t^2
let capped(t) = log(1 + t) + min(t, 1)
let barrier(t, r) = -log(r + t) - log(r - t)
let soften(u, v) = log(1 + exp(u) + exp(v))
let utility(u, v) = log(u + v) + log(u)
`

var twinProblems = []struct{ text, twin string }{
	{text: "minimize sum(berhu(A*x - b, 0.5))"},
	{text: "minimize sum(berhu(A*x - b, w)[3:20])"},
	{text: "minimize sum_squares(A*x - b) + 25*sum(berhu(x, 0.8))"},
	{text: "minimize sum_squares(A*x - b) + 25*sum(insensitive(x, 0.1))"},
	{text: "minimize sum(insensitive(A*x - b, w))"},
	{text: "minimize sum(insensitive(A*x - b, 0))"},
	{text: "minimize max(berhu(A*x - b, 0.5))"},
	{text: "minimize sum(insensitive(A*x - b, 0.2))^2"},
	{text: "minimize berhu(norm(A*x - b), 3)"},
	{text: "minimize insensitive(norm(A*x - b, 1), 3) + sum_squares(x)"},
	{text: "minimize norm(x, 1)\nsubject to mean(berhu(A*x - b, 0.5)) <= 2"},
	{text: "minimize sum(x)\nsubject to insensitive(A*x - b, w) <= 3"},
	{text: "minimize sum(skewed(A*x - b, w))"},
	{text: "maximize sum(capped(P*x)) - sum_squares(x)"},
	{text: "maximize sum(capped(sqrt(P*x))) - sum_squares(x)"},
	{text: "minimize sum(barrier(A*x - b, 4*w + 1))"},
	{text: "minimize barrier(norm(A*x - b), 12) + sum(x)", twin: "var x[4], s\nminimize barrier(s, 12) + sum(x)\nsubject to norm(A*x - b) <= s"},
	{text: "var x[3]\nminimize sum(boxed(x)) - [0, 1.5, 9]'*x", twin: "var x[3]\nminimize sum(x^2) - [0, 1.5, 9]'*x\nsubject to 0.5 <= x <= 1"},
	{text: "minimize sum(poisson_identity(P*x, counts))"},
	{text: "minimize sum(poisson_identity(P*x, counts)) + norm(x, 1)\nsubject to x >= 0"},
	{text: "var x[4], v[4]\nminimize sum(scaled_normal(A*x, P*v, b))"},
	{text: "var x[4], s\nminimize mean(scaled_normal(A*x, s, b)) + 0.2*norm(x, 1)"},
	{text: "minimize sum(scaled_normal(A*x, w, b))"},
	{text: "var x[4], s\nminimize norm(x, 1)\nsubject to mean(scaled_normal(A*x, s, b)[1:20]) <= 1"},
	{text: "minimize sum(soften(A*x - b, b - 2*A*x))"},
	{text: "minimize sum(soften(abs(A*x - b), (P*x)^2/9))"},
	{text: "maximize sum(utility(P*x, sqrt(P*x + w))) - sum_squares(x)"},
	{
		text: "var W[4, 3]\nminimize sum(multinomial(A*W, class)) + sum_squares(W)",
		twin: "var W[4, 3]\nminimize sum(log_sum_exp(A*W, by=\"row\")) - sum(Y .* (A*W)) + sum_squares(W)",
	},
	{
		text: "var W[4, 2]\nminimize sum(multinomial(hstack(A*W, zeros(30)), class))",
		twin: "var W[4, 2]\nlet T = hstack(A*W, zeros(30))\nminimize sum(log_sum_exp(T, by=\"row\")) - sum(Y .* T)",
	},
	{text: "var x[3]\nminimize multinomial(x, 2) + sum_squares(x)", twin: "var x[3]\nminimize log_sum_exp(x) - x[2] + sum_squares(x)"},
}

const richPlugins = "plugin \"robust\"\nplugin \"likelihoods\"\nplugin \"rich\"\n"

// No proof may exclude the optimum that built-in functions reach, however early the solve ends.
func TestLossesAgreeWithTheirTwins(t *testing.T) {
	host := exampleHost(t)
	for n, c := range twinProblems {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			twin, sign := twins+c.twin, 1.0
			if c.twin == "" {
				twin += c.text
			}
			if strings.Contains(c.text, "maximize") {
				sign = -1
			}
			want := solveText(t, twin, dsl.Options{Values: smallData(1, twin[len(twins):])}, solver.Settings{Tolerance: 1e-10})
			options := dsl.Options{Plugins: host, Values: smallData(1, c.text)}
			if n%2 == 1 {
				options.Extensions = []curvature.Extension{rich}
			}
			for _, tolerance := range []float64{1e-2, 1e-8} {
				got := solveText(t, richPlugins+c.text, options, solver.Settings{Tolerance: tolerance})
				excess, scale := sign*(got.Objective-want.Objective), 1+math.Abs(want.Objective)
				if got.Status != solver.Optimal || excess > got.Gap+1e-9*scale || math.Abs(excess) > 10*tolerance*scale {
					t.Errorf("%s\nis %s at %.12g with the gap %g after %d, but its twin is %s at %.12g %q", c.text, got.Status, got.Objective, got.Gap, got.Iterations, want.Status, want.Objective, got.Notes)
				}
			}
		})
	}
	t.Run("zeros", func(t *testing.T) {
		const source = richPlugins + "minimize sum_squares(A*x - b) + 25*sum(berhu(x, 0.8))"
		got := solveText(t, source, dsl.Options{Plugins: host, Values: smallData(1, source)}, solver.Settings{})
		if !slices.Contains(got.X, 0) || !slices.Equal(got.Assumes, []string{"robust"}) {
			t.Errorf("x = %v assumes %v", got.X, got.Assumes)
		}
	})
	t.Run("mappings", func(t *testing.T) { testMappings(t, host) })
}

func testMappings(t *testing.T, host *Host) {
	for _, term := range []string{"norm(x, 3)^2", "norm(2*x - 1, 4)^2", `curvature(norm(x, 3)^2, "rank1")`, `curvature(3*norm(A*x, 2.5)^2, "rank1")`} {
		source := "minimize mean(logistic(A*x - b)) + 0.1*" + term
		options := dsl.Options{Plugins: host, Values: smallData(1, source)}
		optimum := solveText(t, source, options, solver.Settings{}).Objective
		for _, method := range []solver.Method{solver.LCD1, solver.LCD2} {
			settings := solver.Settings{Method: method, FStar: &optimum, MaxIterations: 4, Start: []float64{1, -2, 0.5, 3}}
			want, got := solveText(t, source, options, settings), solveText(t, "plugin \"pnorm\"\n"+source, options, settings)
			if !floats.EqualApprox(got.X, want.X, 1e-9) || !slices.Equal(got.Assumes, []string{"pnorm"}) {
				t.Errorf("%s on %s reaches %v and assumes %v, but without the plugin %v", method, term, got.X, got.Assumes, want.X)
			}
		}
	}
}

func TestRuleWithAParameter(t *testing.T) {
	for _, options := range []dsl.Options{{Plugins: hostOf(t, "rich")}, {Extensions: []curvature.Extension{rich}}} {
		for _, c := range []struct {
			text    string
			applies bool
		}{{"exp(2*x) + exp(-2*x)", true}, {"exp(-x) + exp(x)", true}, {"exp(2*x) + exp(-3*x)", false}} {
			got := solveText(t, "plugin \"rich\"\nvar x\nminimize x + "+c.text, options, solver.Settings{})
			if got.Status != solver.Optimal || (len(got.Assumes) > 0) != c.applies {
				t.Errorf("%s is %s and assumes %v", c.text, got.Status, got.Assumes)
			}
		}
	}
}

func TestBowlHasOneSolution(t *testing.T) {
	got := solveText(t, "var x[3]\nminimize sum(bowl(x - 1))", dsl.Options{Extensions: []curvature.Extension{rich}}, solver.Settings{})
	if got.Status != solver.Optimal || len(got.Notes) > 0 {
		t.Errorf("%s with the notes %q", got.Status, got.Notes)
	}
	got = solveText(t, "var x[3]\nminimize sum(bowl(x[1:2] - 1))", dsl.Options{Extensions: []curvature.Extension{rich}}, solver.Settings{})
	if !strings.Contains(strings.Join(got.Notes, ""), "not unique") {
		t.Errorf("an unused variable gives the notes %q", got.Notes)
	}
}

func TestFalseOutlinesAreNamed(t *testing.T) {
	convex := curvature.Facts{Convex: true}
	pair := []curvature.Argument{{Name: "a"}, {Name: "b"}}
	hinge := func(at float64) func(dual, []float64) dual {
		return func(t dual, _ []float64) dual {
			return autodiff.Max(t.Shift(-at), dual{}).Add(autodiff.Abs(t)).Add(t.Mul(t))
		}
	}
	for want, loss := range map[string]curvature.Loss{
		"a kink that it does not declare: at t = 0 its slope jumps from -1 to 1": {Facts: convex, Formula: func(t dual, _ []float64) dual { return autodiff.Abs(t) }},
		"a kink that it does not declare: at t = 1 ":                             {Facts: convex, Kinks: []string{"0"}, Formula: hinge(1)},
		"a kink that it does not declare: at t = -37.3 ":                         {Facts: convex, Kinks: []string{"0"}, Formula: hinge(-37.3)},
		"has a wrong kink":    {Facts: convex, Kinks: []string{"x"}, Formula: hinge(0)},
		"it is least at 0":    {Facts: curvature.Facts{LeastAtZero: true}, Formula: func(t dual, _ []float64) dual { return t.Shift(1).Mul(t) }},
		"it is concave":       {Facts: curvature.Facts{Concave: true}, Formula: func(t dual, _ []float64) dual { return t.Mul(t) }},
		"gave NaN at t = -":   {Arguments: []curvature.Argument{{Min: "-1"}}, Formula: func(t dual, _ []float64) dual { return autodiff.Sqrt(t) }},
		"it is convex: along": {Facts: convex, Arguments: pair, JointFormula: func(t []dual, _ []float64) dual { return t[0].Mul(t[1]) }},
		"it is increasing":    {Arguments: []curvature.Argument{{}, {Increasing: true}}, JointFormula: func(t []dual, _ []float64) dual { return t[0].Sub(t[1]) }},
		"be differentiable":   {Facts: convex, Arguments: pair, JointFormula: func(t []dual, _ []float64) dual { return autodiff.Max(t[0], t[1]) }},
	} {
		loss.Name = "h"
		_, err := dsl.Compile("var x\nminimize x^2", dsl.Options{Extensions: []curvature.Extension{extensionOf(loss)}})
		wantError(t, err, want)
	}
	twice := func(_ context.Context, batch *curvature.Batch) error {
		floats.AddConst(3, batch.Curvature)
		return nil
	}
	for want, rule := range map[string]curvature.Rule{
		"its diagonal mapping is a global bound": {Pattern: "norm(t, 3)^2", Diagonal: twice},
		"its rank-one mapping is a global bound": {Pattern: "sum(t^4)", RankOne: twice},
		"not the length of t":                    {Pattern: "mean(t^4)", Diagonal: twice},
		"p must stand alone":                     {Pattern: "exp(t + p^2)", Parameters: []curvature.Parameter{{Name: "p"}}},
	} {
		wantError(t, dsl.CheckExtension(curvature.Extension{Rules: []curvature.Rule{rule}}), want)
	}
}

// Steep but continuous slopes are no kinks.
func TestSmoothLossesHaveNoKinks(t *testing.T) {
	for name, formula := range map[string]func(dual, []float64) dual{
		"power":  func(t dual, _ []float64) dual { return autodiff.Pow(autodiff.Abs(t), 1.05) },
		"narrow": func(t dual, _ []float64) dual { return autodiff.Sqrt(t.Mul(t).Shift(1e-16)) },
		"ramp":   func(t dual, _ []float64) dual { return autodiff.Pow(autodiff.Max(t.Shift(-1), dual{}), 2) },
	} {
		if err := dsl.CheckExtension(extensionOf(curvature.Loss{Name: name, Facts: curvature.Facts{Convex: true}, Formula: formula})); err != nil {
			t.Error(err)
		}
	}
	must(t, dsl.CheckExtension(rich))
}

func TestDomainsNeedConvexSets(t *testing.T) {
	_, err := dsl.Compile("var x\nminimize barrier(x^2 - 3, 1)", dsl.Options{Extensions: []curvature.Extension{rich}})
	wantError(t, err, "cannot prove")
	rising := curvature.Loss{
		Name: "h", Arguments: []curvature.Argument{{Min: "1"}}, Facts: curvature.Facts{Convex: true, Increasing: true},
		Formula: func(t dual, _ []float64) dual { return t },
	}
	_, err = dsl.Compile("var x\nminimize h(x^2)", dsl.Options{Extensions: []curvature.Extension{extensionOf(rising)}})
	wantError(t, err, "may leave the domain of h")
}

func TestOnlyNewFeaturesNeedVersionTwo(t *testing.T) {
	if versionFor(describe(extensionOf(soft))) != firstVersion || versionFor(describe(rich)) != latestVersion {
		t.Error("a plugin greets with the wrong version")
	}
	_, err := hostOf(t, "understated").Open("understated", "")
	wantError(t, err, "uses fields of version 2")
}
