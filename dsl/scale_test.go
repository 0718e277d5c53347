package dsl_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
)

// tallProblems have as many rows or groups as A has rows.
var tallProblems = map[string]string{
	"differences":     "var x[rows(A)]\nminimize sum_squares(x) + sum_squares(diff(x, 2))",
	"rows":            "var X[rows(A), 3]\nminimize sum(log_sum_exp(X, by=\"row\")) + sum(norm(X, 2, by=\"row\"))",
	"columns":         "var W[5, 3]\nminimize sum(norm(A*W - 1, 2, by=\"column\"))",
	"margins":         "var X[rows(A), 3]\nminimize sum_squares(sum(X, by=\"row\") - 1) + sum_squares(sum(X, by=\"column\"))",
	"one column":      "var W[5, 3]\nminimize sum_squares((A*W)[:, 2] - 1)",
	"some columns":    "var W[5, 4]\nminimize sum_squares((A*W)[:, [1, 3, 4]] - 1)",
	"transpose":       "var X[rows(A), 3]\nminimize sum_squares(diff(X') - 1)",
	"broadcast":       "var W[5, 3], x[5]\nminimize sum_squares(A*W + A*x - 1)",
	"hstack":          "var x[5], y[5]\nminimize sum(log_sum_exp(hstack(A*x, A*y), by=\"row\"))",
	"vstack":          "var x[5]\nminimize sum_squares(vstack(A*x, x) - 1)",
	"total variation": "var X[rows(A), 5]\nminimize sum_squares(X - 1) + tv(X)",
}

// recompiler returns a function that compiles the source, for data that has been read.
func recompiler(t testing.TB, source string, rows int) func() {
	a := mat.NewDense(rows, 5, slices.Repeat([]float64{1, 2, 3, 4, 5}, rows))
	problem, err := dsl.Compile(source, dsl.Options{Values: map[string]any{"A": a}})
	if err != nil {
		t.Fatal(err)
	}
	return func() {
		if _, err := problem.With(nil); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCompilingWritesNothingForEachRow(t *testing.T) {
	const rows = 400_000
	for name, source := range tallProblems {
		compile := recompiler(t, source, rows)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		compile()
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > rows {
			t.Errorf("%s takes %d bytes for %d rows", name, bytes, rows)
		}
	}
}

func BenchmarkCompileMatrices(b *testing.B) {
	for name, source := range tallProblems {
		for _, rows := range []int{1000, 1_000_000} {
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				compile := recompiler(b, source, rows)
				for b.Loop() {
					compile()
				}
			})
		}
	}
}
