package solver_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// classified draws rows whose labels, among the first classes of all, follow a multinomial model.
func classified(random *rand.Rand, rows, classes, all int) map[string]any {
	const cols = 4
	a, y, weights := mat.NewDense(rows, cols, nil), mat.NewDense(rows, all, nil), make([]float64, rows)
	for i := range rows {
		label, top := 0, math.Inf(-1)
		for j := range cols {
			a.Set(i, j, 1+random.NormFloat64()*math.Pow(5, float64(j-1)))
		}
		for c := range classes {
			if score := a.At(i, c%2)*float64(c) - math.Log(random.ExpFloat64()); score > top {
				label, top = c, score
			}
		}
		y.Set(i, label, 1)
		weights[i] = float64(random.IntN(3))
	}
	return map[string]any{"A": a, "Y": y, "m": weights}
}

func solveMultinomial(t *testing.T, values map[string]any, scores, penalty string, settings solver.Settings) *solver.Result {
	t.Helper()
	source := scores + "\nminimize sum(m .* log_sum_exp(Z, by=\"row\")) - sum(m .* sum(Y .* Z, by=\"row\"))" + penalty
	problem, err := dsl.Compile(source, dsl.Options{Values: values})
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

const (
	byRows     = "var W[cols(A), cols(Y)], c[cols(Y)]\nlet Z = A*W + c'"
	transposed = "var W[cols(Y), cols(A)], c[cols(Y)]\nlet Z = A*W' + c'"
)

// There are enough rows for the proof to take a sample of them.
func TestMultinomialBoundsLieBelowTheOptimum(t *testing.T) {
	if testing.Short() {
		t.Skip("has many rows")
	}
	for seed, penalty := range []string{" + sum_squares(W)", " + 300*sum_squares(W)", " + 20*norm(W, \"fro\")", ""} {
		values := classified(rand.New(rand.NewPCG(uint64(seed), 17)), 8000, 3, 3)
		best := solveMultinomial(t, values, byRows, penalty, solver.Settings{Tolerance: 1e-11})
		for _, scores := range []string{byRows, transposed} {
			for _, tolerance := range []float64{1e-1, 1e-3, 1e-6} {
				got := solveMultinomial(t, values, scores, penalty, solver.Settings{Tolerance: tolerance})
				if got.Status != solver.Optimal || got.Objective-got.Gap > best.Objective+1e-9 || got.Objective < best.Objective-best.Gap-1e-9 {
					t.Errorf("%q at %g: %s with %.12g and the gap %g, but the optimum is %.12g", penalty, tolerance, got.Status, got.Objective, got.Gap, best.Objective)
				}
			}
		}
	}
}

func TestAClassWithoutRowsHasNoBestIntercept(t *testing.T) {
	values := classified(rand.New(rand.NewPCG(1, 17)), 300, 2, 3)
	for _, penalty := range []string{" + sum_squares(W)", " + sum(norm(W, 2, by=\"row\"))"} {
		if got := solveMultinomial(t, values, byRows, penalty, solver.Settings{}); got.Status != solver.Unattained {
			t.Errorf("%q: %s", penalty, got.Status)
		}
	}
}
