package dsl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

func TestMeans(t *testing.T) {
	checkOptima(t, "var x[3] >= 0, X[2, 3] >= 0\n", map[string]float64{
		"maximize geo_mean(x, [1, 2, 5])\nsubject to sum(x) == 8":                              math.Pow(4*3125, 1.0/8),
		"maximize geo_mean(x, [1, 0, 1])\nsubject to sum(x) == 8":                              4,
		"maximize geo_mean(x, [0, 0, 3])\nsubject to sum(x) == 8":                              8,
		"maximize harmonic_mean(x)\nsubject to dot([1, 4, 9], x) == 12":                        1,
		"maximize sum(harmonic_mean(X, by=\"column\"))\nsubject to X <= [1, 3]":                4.5,
		"maximize sum(geo_mean(X, [1, 0, 1]', by=\"row\"))\nsubject to X <= [1, 7, 4]'":        4,
		"maximize geo_mean(x, [1, 3, 2], by=[2, 1, 2])[2]\nsubject to x <= [1, 5, 8]":          4,
		"maximize harmonic_mean(x) + x[1]\nsubject to x <= [2, 0, 1]":                          2,
		"minimize sum(inv_pos(x - 1) + x) + sum(neg(x - 3))/2 - sum_smallest(X, 2) + 3*max(X)": 3 * (2 + math.Sqrt2),
	})
}

func TestSpellingsOfConstants(t *testing.T) {
	const source = "data v = [5, 6, 7, 8]\ndata M = [[1, 2], [3, 4]]\ndata late = v > 6\nlet last = v[end]\nminimize x"
	for expression, want := range map[string][]float64{
		"v[end]": {8}, "v[2:]": {6, 7, 8}, "v[:end - 1]": {5, 6, 7}, "v[[1, end]]": {5, 8}, "M[end, :1]": {3}, "v[M[1, end]:end]": {6, 7, 8}, "M[last - 7, end]": {2},
		"v[v > 6]": {7, 8}, "v[late]": {7, 8}, "v[v > 0]": {5, 6, 7, 8}, "v[late .* (v < 8)]": {7}, "M[:, M[1, :] > 1]": {2, 4}, "v[(v > 6) + 1]": {5, 5, 6, 6},
		"kron(M, [1, -1])": {1, 2, -1, -2, 3, 4, -3, -4}, "kron([1, 10]', M)": {1, 2, 10, 20, 3, 4, 30, 40}, "kron(diag([1, 2]), [3, 4]')": {3, 4, 0, 0, 0, 0, 6, 8},
		"neg(v - 7)": {2, 1, 0, 0}, "inv_pos(4)": {0.25}, "sum_smallest(v, 2)": {11}, "harmonic_mean([1, 3])": {1.5}, "geo_mean([0, 4], [0, 1])": {4},
	} {
		value, err := dsl.Evaluate(source, expression, nil, dsl.Options{})
		if err != nil || !slices.Equal(value.Entries, want) {
			t.Errorf("%s is %v (%v), want %v", expression, value.Entries, err, want)
		}
	}
}

func TestOwnNamesWinOverNewWords(t *testing.T) {
	checkOptima(t, "", map[string]float64{
		"param end = 1\nparam neg = 2\ndata kron = [3, 4, 5]\nvar x\nminimize x^2 + kron[end] + neg*sum(kron[2:])": 21,
	})
}

func TestBoundsInDeclarations(t *testing.T) {
	checkOptima(t, "", map[string]float64{
		"var x[3] >= 1 <= [2, 3, 4], y\nminimize x[1] - x[3] + (y + 1)^2": -3,
		"var x[] >= 2\nminimize sum(x^3 + [1, 2])":                        19,
		"var x, t >= abs(x - 3)\nminimize t + x^2":                        2.75,
		"var X[2, 2] <= 1\nmaximize sum(kron([[1, 2], [3, 4]], X))":       40,
	})
}

func TestVariablesWithASizeOfOne(t *testing.T) {
	const rest = "\nsubject to x >= [1, 2, 3], t >= 2, x <= 9*t\nminimize "
	for _, objective := range []string{
		"norm(x, 1) + p'*x + t", "x'*Q*x + t", "x'*x", "quad_form(x, Q)", "dot(p, x) + len(x)*t", "x[2] + sum(x[2:]) + t[1]", "sum(t*p + p*t + x)", "sum(p/t) + 6*t",
		"quad_over_lin(x, t) + t", "norm([t, x[1]])", "trace(diag(x))", "tv(x) + sum(x)", "sum(max(p, t))", "t", "t*log_sum_exp(x/t)", "sum_squares(Q*x + t)",
	} {
		const data = "data p = [3, 1, 2]\ndata Q = [[2, 1, 0], [1, 2, 0], [0, 0, 1]]\n"
		plain := objective
		if objective == "x[2] + sum(x[2:]) + t[1]" {
			plain = "x[2] + sum(x[2:]) + t"
		}
		want := solve(t, compile(t, data+"var x[3], t"+rest+plain, dsl.Options{}))
		source := data + "var x[3, 1], t[1]" + rest + objective
		checkOptima(t, "", map[string]float64{source: want.Objective})
		value, err := dsl.Evaluate(source, "", map[string][]float64{"x": want.X[:3], "t": want.X[3:]}, dsl.Options{})
		if err != nil || len(value.Entries) != 1 || math.Abs(value.Entries[0]-want.Objective) > 1e-9*want.Objective {
			t.Errorf("%s evaluates to %v (%v), want %v", objective, value, err, want.Objective)
		}
	}
}

func TestADeclaredBoundDoesNotReadAsAnIndex(t *testing.T) {
	step, err := compile(t, "var x[2] >= 0 <= 1\nminimize sum(x)", dsl.Options{}).Explain()
	if err != nil || step.Constraints[0].Expression != "x >= 0" || step.Constraints[1].Expression != "x <= 1" {
		t.Errorf("the bounds are explained as %+v (%v)", step, err)
	}
}
