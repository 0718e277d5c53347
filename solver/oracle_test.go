package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wavy(n int, phase float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = 0.3 * math.Sin(phase+1.7*float64(j))
	}
	return x
}

func agree(a, b []float64, tolerance float64) bool {
	return floats.Distance(a, b, 2) <= tolerance*(1e-3+floats.Norm(b, 2))
}

// rowSums are objectives whose batches equal the same text on the batch's rows.
var rowSums = []string{
	"minimize mean(square(A*x - b)) + 0.1*sum_squares(x)",
	"minimize mean(square(abs(A*x - b))) + 0.1*norm(x, 3)^3",
	"minimize norm(A*x - b)^2/rows(A) + 0.1*norm(x, 1)",
	"var x[cols(A)]\nvar c\nminimize mean(logistic(-b .* (A*x + c))) + 0.1*sum_squares(x)",
	"minimize mean(exp(b) .* huber(A*x - b, 0.5)^2)",
	"var x[cols(A)]\nvar c\nminimize mean(exp(A*x + c) - b .* (A*x + c))",
	"maximize 5 - mean((A*x - b)^4)",
	"minimize mean(huber(A*x - b, 1 + abs(b)))",
	"var W[cols(A), 2]\nminimize mean(square(sum(exp(A*W), by=\"row\") + abs(b)))",
	"minimize mean(pos(1 - b .* (A*x))) + sum_squares(x)",
	"minimize mean(max(exp(A*x), square(A*x - b)))",
	`minimize curvature(mean(square(A*x - b)), "none") + sum_squares(x)`,
	"var c\nvar x[cols(A)]\nminimize mean(square(b - c)) + sum_squares(x)",
	"var W[cols(A), 3]\nminimize mean(log_sum_exp(A*W, by=\"row\")) - mean(b .* (A*W)[:, 1]) + sum_squares(W)",
	"var W[cols(A), 2]\nminimize mean(norm(A*W - 1, 2, by=\"row\")) + mean(square(A*W[:, 1] - b))",
	"var W[cols(A), 2]\nminimize mean(square(A*W - 1)) + mean(square(A*W[:, 2] - b))",
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const h = 1e-6
	others := []string{"minimize norm(A*x - b) + log_sum_exp(A*x)", "maximize geo_mean(A*x + 9 + b) + sum(log(2 + x))", "minimize quad_form(x, A'*A) + norm(A*x - b, 3)^2"}
	for _, source := range append(others, rowSums...) {
		oracle := must(solver.NewOracle(t.Context(), compile(t, source, synthetic(1, 30, 4, false))))
		x, v := wavy(oracle.Dim(), 1), wavy(oracle.Dim(), 2)
		along := func(length float64) *solver.Point {
			return must(oracle.At(floats.AddScaledTo(make([]float64, len(x)), x, length, v)))
		}
		at, ahead, behind := along(0), along(h), along(-h)
		if slope := (ahead.Value - behind.Value) / (2 * h); !near(floats.Dot(at.Gradient, v), slope, 1e-6) {
			t.Errorf("%s: the slope is %g, not %g", source, floats.Dot(at.Gradient, v), slope)
		}
		floats.Sub(ahead.Gradient, behind.Gradient)
		floats.Scale(1/(2*h), ahead.Gradient)
		if product := must(must(at.Hessian()).MulVec(v)); !agree(product, ahead.Gradient, 1e-5) {
			t.Errorf("%s: the Hessian gives %g, not %g", source, product, ahead.Gradient)
		}
		lower := at.Value + floats.Dot(at.Gradient, v) + floats.Dot(must(at.Curvature().MulVec(v)), v)/2
		if value := along(1).Value; value < lower-1e-12 {
			t.Errorf("%s: the lower model %g lies above %g", source, lower, value)
		}
	}
}

func TestOperatorsAgreeWithTheirMatrices(t *testing.T) {
	for _, cols := range []int{6, 520} {
		for _, source := range []string{rowSums[0], rowSums[3], rowSums[4], "minimize norm(A*x - b, 3)^2"} {
			whole := must(solver.NewOracle(t.Context(), compile(t, source, synthetic(2, 40, cols, false))))
			oracles := []*solver.Oracle{whole}
			if batch, err := whole.Batch([]int{3, 9, 9, 20}); err == nil {
				oracles = append(oracles, batch)
			}
			for _, oracle := range oracles {
				at, v := must(oracle.At(wavy(oracle.Dim(), 1))), wavy(oracle.Dim(), 2)
				for _, m := range []*solver.Operator{at.Curvature(), must(at.Hessian())} {
					var product mat.VecDense
					product.MulVec(must(m.Matrix()), mat.NewVecDense(len(v), v))
					image := must(m.MulVec(v))
					if !agree(image, product.RawVector().Data, 1e-12) {
						t.Errorf("%s: the products differ", source)
					}
					floats.AddScaled(image, 0.5, v)
					if !agree(must(m.Solve(0.5, image)), v, 1e-7) {
						t.Errorf("%s: the solve does not undo the product", source)
					}
				}
			}
		}
	}
}

func sparseOf(a *mat.Dense) dsl.Sparse {
	rows, cols := a.Dims()
	s := dsl.Sparse{Rows: rows, Cols: cols, RowStart: []int{0}}
	for i := range rows {
		for j := i % 2; j < cols; j += 2 {
			s.Indices, s.Values = append(s.Indices, int32(j)), append(s.Values, a.At(i, j))
		}
		s.RowStart = append(s.RowStart, len(s.Values))
	}
	return s
}

func TestABatchIsTheProblemOnItsRows(t *testing.T) {
	// With 6 rows, there are as many as variables.
	for _, rows := range []int{6, 12} {
		for k, source := range append(rowSums, rowSums...) {
			values := synthetic(3, rows, 6, false)
			if k >= len(rowSums) {
				values["A"] = sparseOf(values["A"].(*mat.Dense))
			}
			problem := compile(t, source, values)
			kept, others := []int{4, 1, 2}, []int{0, 3, 5, 6, 7, 8, 9, 10, 11}[:rows-3]
			batch := must(must(solver.NewOracle(t.Context(), problem)).Batch(kept))
			x := wavy(batch.Dim(), 1)
			got, want := must(batch.At(x)), must(must(solver.NewOracle(t.Context(), must(problem.Without(others)))).At(x))
			if !near(got.Objective, want.Objective, 1e-12) || !agree(got.Gradient, want.Gradient, 1e-12) ||
				!mat.EqualApprox(must(got.Curvature().Matrix()), must(want.Curvature().Matrix()), 1e-12) ||
				!mat.EqualApprox(must(must(got.Hessian()).Matrix()), must(must(want.Hessian()).Matrix()), 1e-12) {
				t.Errorf("%s on %d rows: the batch has %g and %g, not %g and %g", source, rows, got.Objective, got.Gradient, want.Objective, want.Gradient)
			}
		}
	}
}

func TestBatchesOfOneRowAreUnbiased(t *testing.T) {
	others := []string{
		"minimize sum_squares(A*x - b) + norm(A*x - b)",
		"var x[cols(A)]\nvar z[rows(A)]\nminimize sum(logistic(A*x + z - b)) + sum_squares(z)",
		"minimize sum(square(A*x - b - mean(A*x))) + sum(exp(cumsum(A*x)/9))",
		"var W[cols(A), 2]\nvar c[2]\nminimize sum(log_sum_exp(A*W + c', by=\"row\")) + sum(exp(A*W[:, 1] - b)) + sum(log_sum_exp(A*W, by=\"column\"))",
	}
	for _, source := range append(others, rowSums...) {
		oracle := must(solver.NewOracle(t.Context(), compile(t, source, synthetic(4, 9, 4, false))))
		x, value, gradient := wavy(oracle.Dim(), 1), 0.0, make([]float64, oracle.Dim())
		for i := range oracle.Rows() {
			at := must(must(oracle.Batch([]int{i})).At(x))
			value += at.Value / 9
			floats.AddScaled(gradient, 1.0/9, at.Gradient)
		}
		if whole := must(oracle.At(x)); !near(value, whole.Value, 1e-12) || !agree(gradient, whole.Gradient, 1e-12) {
			t.Errorf("%s: the mean is %g and %g, not %g and %g", source, value, gradient, whole.Value, whole.Gradient)
		}
	}
}

func TestABatchTakesNoMemoryForOtherRows(t *testing.T) {
	for _, source := range rowSums {
		const rows = 100000
		oracle := must(solver.NewOracle(t.Context(), compile(t, source, synthetic(5, rows, 4, false))))
		var before, after runtime.MemStats
		for range 2 {
			runtime.ReadMemStats(&before)
			at := must(must(oracle.Batch([]int{7, 70, 7000})).At(wavy(oracle.Dim(), 1)))
			must(must(at.Hessian()).Solve(1, at.Gradient))
			runtime.ReadMemStats(&after)
		}
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 4*rows {
			t.Errorf("%s: a batch of 3 rows took %d bytes", source, bytes)
		}
	}
}

// With fewer rows than variables, the projection is that of block Kaczmarz: −A⁺r.
func TestProjectionOfASingularBatchIsTheShortest(t *testing.T) {
	values := synthetic(6, 20, 5, false)
	oracle := must(solver.NewOracle(t.Context(), compile(t, "minimize mean(square(A*x - b))", values)))
	at := must(must(oracle.Batch([]int{0, 1})).At(make([]float64, 5)))
	var want mat.VecDense
	if err := want.SolveVec(values["A"].(*mat.Dense).Slice(0, 2, 0, 5), mat.NewVecDense(2, values["b"].([]float64)[:2])); err != nil {
		t.Fatal(err)
	}
	if got := must(at.Curvature().Project(at.Gradient, at.Value)); !agree(got, want.RawVector().Data, 1e-9) {
		t.Errorf("the step is %g, not %g", got, want.RawVector().Data)
	}
}

func TestOracleRefusesBadInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	open := func(source string) *solver.Oracle {
		return must(solver.NewOracle(ctx, compile(t, source, synthetic(7, 8, 2, false))))
	}
	oracle := open("minimize mean(logistic(A*x - b)) - sum(log(x))")
	at := must(oracle.At([]float64{1, 2}))
	errorOf := func(_ any, err error) error { return err }
	for words, err := range map[string]error{
		"is nil":                  errorOf(solver.NewOracle(ctx, nil)),
		"x has 1 entries":         errorOf(oracle.At([]float64{1})),
		"outside the domain":      errorOf(oracle.At([]float64{1, -1})),
		"row 8 of the batch":      errorOf(oracle.Batch([]int{8})),
		"at least one row":        errorOf(oracle.Batch(nil)),
		"no term":                 errorOf(open("minimize norm(A*x - b)").Batch([]int{1})),
		"the vector has 3":        errorOf(at.Curvature().MulVec(make([]float64, 3))),
		"shift must be":           errorOf(at.Curvature().Solve(-1, at.Gradient)),
		"outside the range":       errorOf(at.Curvature().Solve(0, at.Gradient)),
		"drop must be finite":     errorOf(at.Curvature().Project(at.Gradient, math.NaN())),
		"entry that is not finit": errorOf(at.Curvature().Solve(1, []float64{math.NaN(), 0})),
	} {
		if !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("%v does not say %q", err, words)
		}
	}
	cancel()
	if _, err := oracle.At(at.X); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation: %v", err)
	}
}
