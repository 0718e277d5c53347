package solver_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

func TestShortcutsDoNotStallOnARareClass(t *testing.T) {
	data := synthetic(2, 100_000, 12, false)
	for i, target := range data["b"].([]float64) {
		data["b"].([]float64)[i] = math.Copysign(1, target/5+mat.Sum(data["A"].(*mat.Dense).RowView(i))-9)
	}
	source := "var x[], c\nminimize mean(pos(1 - b .* (A*x + c))) + 1e-4*sum_squares(x) + 1e-5*norm(diff(x), 1)"
	if result := solve(t, compile(t, source, data), solver.Settings{}); result.Status != solver.Optimal {
		t.Errorf("%s after %d iterations", result.Status, result.Iterations)
	}
}

// The sizes are those of coordinate ascent and of screening. A slack constraint sends the same
// problem to the interior method.
func TestShortcutsForManyKinksAgreeWithTheInteriorMethod(t *testing.T) {
	const hinge, ridge = "mean(pos(1 - b .* (A*x + c)))", " + 1e-3*sum_squares(x)"
	wide, tall := documents(1100, 1200, 30), documents(12000, 100, 10)
	for name, c := range map[string]struct {
		objective string
		data      map[string]any
	}{
		"wide hinge":         {hinge + ridge, wide},
		"two families":       {hinge + " + 0.1*mean(abs(A*x - b)) + 1e-3*sum_squares(x - 0.01)", wide},
		"wide squared hinge": {"mean(pos(1 - b .* (A*x + c))^2)" + ridge, wide},
		"tall hinge":         {hinge + ridge, tall},
		"tall, with L1":      {hinge + " + 1e-4*norm(x, 1) + 1e-3*norm(x, 3)^3", tall},
		"tall, two families": {hinge + " + 1e-3*norm(diff(x), 1)", synthetic(3, 12000, 8, true)},
		"tall quantile":      {"mean(pinball(b - A*x - c, 0.7))", documents(12000, 15, 5)},
	} {
		t.Run(name, func(t *testing.T) {
			source := "var x[], c\nminimize " + c.objective
			want := solve(t, compile(t, source+"\nsubject to sum(x) <= 1e4", c.data), solver.Settings{})
			if want.Status != solver.Optimal {
				t.Fatalf("the interior method ends %s", want.Status)
			}
			for _, limit := range []int{1, 2, 0} {
				got := solve(t, compile(t, source, c.data), solver.Settings{MaxIterations: limit})
				if limit == 0 && got.Status != solver.Optimal || got.Objective-got.Gap > want.Objective || got.Objective < want.Objective-want.Gap {
					t.Errorf("limit %d: %s at %v with the gap %g, but the optimum is %v", limit, got.Status, got.Objective, got.Gap, want.Objective)
				}
			}
		})
	}
}
