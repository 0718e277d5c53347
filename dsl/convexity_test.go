package dsl_test

import (
	"math"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

func TestQuadraticFormsOfScaledVariables(t *testing.T) {
	// With z = u∘x and K = 2I + a Laplacian, zᵀKz/2 − Σz is least at z = 1/2, where it is −n/4.
	const n = 6000
	k := dsl.Sparse{Rows: n, Cols: n, RowStart: []int{0}}
	for i := range n {
		for j := max(i-1, 0); j <= min(i+1, n-1); j++ {
			value := -1.0
			if j == i {
				value = float64(2 + min(i, 1) + min(n-1-i, 1))
			}
			k.Indices, k.Values = append(k.Indices, int32(j)), append(k.Values, value)
		}
		k.RowStart = append(k.RowStart, len(k.Values))
	}
	for _, objective := range []string{
		"quad_form(u .* x, K)/2 - dot(u, x)",
		"(u .* x)'*K*(x .* u)/2 - dot(u, x)",
		"-dot(K*(u .* x), -0.5*u .* x) - dot(u, x)",
		"dot(K*(u .* x), u .* x - 1)/2",
		"quad_form(x ./ u + 1, K)/2 - sum(x ./ u + 1)",
	} {
		source := "data u = 1/sqrt(cumsum(ones(rows(K))))\nvar x[rows(K)]\nminimize " + objective
		result := solve(t, compile(t, source, dsl.Options{Values: map[string]any{"K": k}}))
		if math.Abs(result.Objective+n/4) > 1e-8*n {
			t.Errorf("%s is least at %v", objective, result.Objective)
		}
	}
}

func TestProductsWithWeightsOfZero(t *testing.T) {
	for objective, want := range map[string]float64{
		"quad_form([1, 0] .* x, [[2, 5], [5, -1]]) - 4*x[1] + x[2]^2":                 -2,
		"sum(([1, 0] .* x + y) .* ([1, 0] .* x + y)) + sum_squares(y - 1) + sum(x^2)": 5.0 / 6,
	} {
		result := solve(t, compile(t, "var x[2], y[2]\nminimize "+objective, dsl.Options{}))
		if math.Abs(result.Objective-want) > 1e-7 {
			t.Errorf("%s is least at %v, want %v", objective, result.Objective, want)
		}
	}
	_, err := dsl.Compile("data K = [[2, 5], [5, 1]]\nminimize quad_form([1, 2] .* x, K)", dsl.Options{})
	if err == nil || !strings.Contains(err.Error(), "K is not positive semidefinite") {
		t.Errorf("an indefinite matrix gives %v", err)
	}
}

func TestNormsOfTermsThatCannotBeNegative(t *testing.T) {
	const declarations, bounds = "var a, b, v[2], w[2]\nminimize ", "\nsubject to a >= 0, b >= 0, v >= [1, 2], w >= 0"
	for objective, want := range map[string]float64{
		"norm([pos(a) + 3, pos(exp(b) + pos(a)^2 - 1), 4])":     5,
		"norm([exp(a) - 1, exp(b) + 1])":                        2,
		"norm([1 - exp(a), -exp(b)], 3)":                        1,
		"sum_squares([v[1] - 1, v[2], exp(b) - 1])":             4,
		"norm(vstack(v - 1, pos(exp(w) - 1)))":                  1,
		"norm(vstack(v - [1, 2], exp(w) - 1, 2))":               2,
		"sum(norm(hstack(exp(w) - 1, v + w^2), 2, by=\"row\"))": 3,
	} {
		result := solve(t, compile(t, declarations+objective+bounds, dsl.Options{}))
		if math.Abs(result.Objective-want) > 1e-6 {
			t.Errorf("%s is least at %v, want %v", objective, result.Objective, want)
		}
	}
	for _, objective := range []string{
		"norm([pos(a), exp(b) - 2])", "norm(vstack(v - [2, 1], exp(w) - 1)^3 - 1)", "norm(v + exp(w) - [3, 2])", "norm([exp(a), -exp(b)])",
	} {
		if _, err := dsl.Compile(declarations+objective+bounds, dsl.Options{}); err == nil {
			t.Errorf("%s is accepted", objective)
		}
	}
}

func TestAKinkThatIsNeverReachedKeepsTheDomainBelowIt(t *testing.T) {
	checkOptima(t, "var x\n", map[string]float64{
		"minimize x + pos(-sqrt(x - 1))":             1,
		"minimize x + pinball(inv_pos(x - 1), 0.25)": 2,
	})
}
