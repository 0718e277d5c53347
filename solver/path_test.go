package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// agrees checks a result against a tight solve from 0: its status, and that its gap is true.
func agrees(t *testing.T, problem *dsl.Problem, result *solver.Result) {
	t.Helper()
	tight := solve(t, problem, solver.Settings{Tolerance: 1e-11})
	if result.Status != solver.Optimal || result.Objective-result.Gap > tight.Objective+1e-14*math.Abs(tight.Objective) {
		t.Errorf("%s with %v and the gap %g, where a tight solve finds %v", result.Status, result.Objective, result.Gap, tight.Objective)
	}
}

func TestAPathIsProvenInFewerPasses(t *testing.T) {
	for _, c := range []struct {
		objective  string
		rows, cols int
	}{
		{"mean((A*w + c - b)^2)/2 + lambda*norm(w, 1)", 60, 600},
		{"mean(logistic(-b .* (A*w + c))) + lambda*norm(w, 1)", 5000, 12},
		{"mean(logistic(-b .* (A*w + c))) + lambda*(norm(w, 1) + sum_squares(w))", 5000, 12},
		{"mean(logistic(-b .* (A*w + c))) + lambda*sum_squares(w)\nsubject to w <= 0.2", 5000, 12},
		{"mean(huber(A*w + c - b, 0.5)) + lambda*sum_squares(w)", 5000, 12},
	} {
		t.Run(c.objective, func(t *testing.T) {
			problem := compile(t, "param lambda = 1\nvar w[], c\nminimize "+c.objective, synthetic(1, c.rows, c.cols, true))
			path, joined, warm := new(solver.Path), 0, 0
			var start []float64
			for k := range 12 {
				next, err := problem.With(map[string]any{"lambda": 0.1 * math.Pow(0.85, float64(k))})
				if err != nil {
					t.Fatal(err)
				}
				result, plain := solve(t, next, solver.Settings{Path: path}), solve(t, next, solver.Settings{Start: start})
				agrees(t, next, result)
				joined, warm, start = joined+result.Passes, warm+plain.Passes, plain.X
			}
			if joined >= warm {
				t.Errorf("the path took %d passes, and warm starts alone %d", joined, warm)
			}
		})
	}
}

func TestAPathSurvivesUnrelatedProblems(t *testing.T) {
	path := new(solver.Path)
	for _, source := range []string{
		"var x[3]\nminimize sum_squares(x - [1, 2, 3]) + norm(x, 1)",
		"var x[3]\nminimize sum(exp(x)) - dot([9, 1, 2], x)",
		"var x[3]\nminimize sum_squares(x - 50) + norm(x, 1)\nsubject to x <= 7",
		"var x[3]\nminimize sum(x - log(x)) + norm(x - 2, 1)",
		"var x[3]\nminimize norm(x - [1, 2, 3], inf) + sum_squares(x)",
		"var x[2]\nminimize sum_squares(x + 4) + norm(x, 1)",
	} {
		problem := compile(t, source, nil)
		agrees(t, problem, solve(t, problem, solver.Settings{Path: path}))
	}
}

func TestWideSparseClassifiersAreProven(t *testing.T) {
	const rows, cols, perRow = 700, 6000, 40
	random := rand.New(rand.NewPCG(1, 2))
	a, b := dsl.Sparse{Rows: rows, Cols: cols, RowStart: []int{0}}, make([]float64, rows)
	for i := range b {
		var columns []int32
		for range perRow {
			columns = append(columns, int32(cols*math.Pow(random.Float64(), 3)))
		}
		slices.Sort(columns)
		for _, j := range slices.Compact(columns) {
			a.Indices, a.Values = append(a.Indices, j), append(a.Values, float64(1+random.IntN(3)))
		}
		a.RowStart, b[i] = append(a.RowStart, len(a.Values)), float64(2*random.IntN(2)-1)
	}
	for _, objective := range []string{
		"sum(pos(1 - b .* (A*w + c))^2) + sum_squares(w)/2",
		"mean((b + 1) .* pos(2 - b .* (A*w + c))^2 + pos(2 - b .* (A*w + c))^2) + 1e-2*sum_squares(w - 0.01) + c^2",
		"sum(logistic(-b .* (A*w + c))) + sum_squares(w)/2",
		"sum(logistic(-b .* (A*w + c))) + norm(w, 1)",
	} {
		t.Run(objective, func(t *testing.T) {
			problem := compile(t, "var w[], c\nminimize "+objective, map[string]any{"A": a, "b": b})
			agrees(t, problem, solve(t, problem, solver.Settings{Tolerance: 1e-6}))
		})
	}
}
