package check_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/check"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func run(t *testing.T, problem solver.Problem, options check.Options) *check.Report {
	t.Helper()
	report, err := check.Run(t.Context(), problem, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func compile(t *testing.T, objective string) *dsl.Problem {
	t.Helper()
	const data = "data A = [[1000, 0.002, 1], [-2000, 0.001, 1], [500, -0.003, 1], [3000, 0.004, 1], [-1000, -0.001, 1]]\n" +
		"data b = [1, -1, 1, -1, -1]\n"
	problem, err := dsl.Compile(data+objective, dsl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func TestDerivedMappingsPass(t *testing.T) {
	for _, objective := range []string{
		"minimize mean(square(abs(A*x - b))) + 0.1*norm(x, 3)^3",
		"minimize mean(logistic(-b .* (A*x))) + 0.01*sum_squares(x)",
		"minimize mean(logistic(-b .* (A*x)))",
		"minimize mean(huber(A*x - b, 1)^2) + 1e9",
		"minimize sum_squares(A*x - b) + norm(x, 1)\nsubject to 0 <= x <= 2",
		"minimize sum(abs(A*x - b)) + norm(x, 2)",
		"minimize sum(exp(A*x)) - dot(b, A*x)",
		"maximize sum(log(2 - A*x)) - sum_squares(x)",
		"minimize sum(A*x)",
		"minimize 0\nsubject to sum_squares(A*x - b) <= 9, sum(x) == 1",
		"minimize sum_squares(x)\nsubject to log(2 - A*x) >= -1, norm(x, 1) + max(abs(A*x)) <= 3",
	} {
		t.Run(objective, func(t *testing.T) {
			r := run(t, compile(t, objective), check.Options{})
			if !r.Passed() || r.Gradient.Tests < 20 || r.Gradient.Margin < -1e-4 || r.Lower.Margin < 0 {
				t.Errorf("got %+v, %+v, %+v", r, r.Gradient.Counterexample, r.Lower.Counterexample)
			}
			if math.IsInf(r.LC, 1) && r.Upper.Tests > 0 {
				t.Errorf("%d tests of an upper bound that does not exist", r.Upper.Tests)
			}
		})
	}
}

func TestConstraintsAreTested(t *testing.T) {
	if r := run(t, compile(t, "minimize sum(x)\nsubject to sum_squares(A*x - b) <= 9"), check.Options{}); r.Lower.Tests < 500 || r.Lower.Margin != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestBoundsOfAQuadraticAreTight(t *testing.T) {
	r := run(t, compile(t, "minimize sum_squares(A*x - b)"), check.Options{})
	if r.LC != 0 || r.Lower.Margin != 0 || r.Upper.Margin != 0 || r.Upper.Tests < check.DefaultPairs {
		t.Errorf("got %+v", r)
	}
}

func TestTooSmallAConstant(t *testing.T) {
	problem := compile(t, "minimize mean(logistic(-b .* (A*x))) + sum_squares(x)")
	smaller := 0.9 * run(t, problem, check.Options{}).LC
	r := run(t, problem, check.Options{LC: &smaller})
	if c := r.Upper.Counterexample; r.Lower.Failures > 0 || c == nil || !(c.Actual > c.Claimed) || r.Upper.Margin < -0.11 {
		t.Errorf("got %+v", r)
	}
}

func TestSeedDecidesTheReport(t *testing.T) {
	problem := compile(t, "minimize mean(logistic(-b .* (A*x))) + norm(x, 3)^3")
	first := run(t, problem, check.Options{Pairs: 50})
	if !reflect.DeepEqual(first, run(t, problem, check.Options{Pairs: 50})) {
		t.Error("one seed gave two reports")
	}
	if reflect.DeepEqual(first, run(t, problem, check.Options{Pairs: 50, Seed: 1})) {
		t.Error("two seeds gave one report")
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := check.Run(ctx, compile(t, "minimize sum_squares(A*x - b)"), check.Options{Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
