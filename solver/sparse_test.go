package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// documents returns word counts with a few common and many rare words, and mostly negative labels.
func documents(rows, cols, words int) map[string]any {
	random := rand.New(rand.NewPCG(7, 0))
	a, b := dsl.Sparse{Rows: rows, Cols: cols, RowStart: []int{0}}, make([]float64, rows)
	for i := range b {
		row := make([]int32, 1+random.IntN(2*words))
		for p := range row {
			row[p] = int32(math.Pow(float64(cols+1), random.Float64())) - 1
		}
		slices.Sort(row)
		margin := random.NormFloat64()
		for _, j := range slices.Compact(row) {
			count := float64(1 + random.IntN(3))
			a.Indices, a.Values, margin = append(a.Indices, j), append(a.Values, count), margin+count*(float64(j%3)-1.1)
		}
		a.RowStart, b[i] = append(a.RowStart, len(a.Indices)), math.Copysign(1, margin)
	}
	return map[string]any{"A": a, "b": b}
}

// The sizes are those at which auto trims rows, reuses a metric and cuts conjugate gradients short.
func TestShortcutsOnSparseDataCostNoAccuracy(t *testing.T) {
	for name, c := range map[string]struct {
		penalty string
		data    map[string]any
	}{
		"tall L1":    {"1e-4*norm(x, 1)", documents(20000, 200, 20)},
		"wide ridge": {"1e-4*sum_squares(x)", documents(4000, 20000, 30)},
	} {
		problem := compile(t, "minimize mean(logistic(-b .* (A*x))) + "+c.penalty, c.data)
		usual := solve(t, problem, solver.Settings{})
		closer := solve(t, problem, solver.Settings{Start: usual.X, Tolerance: 1e-12})
		if !usual.Status.Solved() || !closer.Status.Solved() || usual.Iterations > 30 {
			t.Errorf("%s: %s after %d iterations, then %s", name, usual.Status, usual.Iterations, closer.Status)
		}
		if excess := usual.Objective - closer.Objective; excess > min(usual.Gap, 1e-8*closer.Objective) {
			t.Errorf("%s: %g above a better point, with a gap of %g", name, excess, usual.Gap)
		}
	}
}
