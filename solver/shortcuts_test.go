package solver_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
	"github.com/local-curvature/lcdc/solver/internal/run"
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

// solveByRoute checks that the route is the one that serves, and the one that the plan names.
func solveByRoute(t *testing.T, problem solver.Problem, want run.Route) *solver.Result {
	t.Helper()
	result, route, err := solver.SolveByAuto(t.Context(), problem, solver.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if route != want {
		t.Errorf("the route was %q, not %q", route, want)
	}
	plan, err := solver.PlanFor(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	named, _, found := strings.Cut(plan.Step, ": ")
	if !found {
		named = ""
	}
	if run.Route(named) != want {
		t.Errorf("the plan is %q, but the route should be %q", plan.Step, want)
	}
	return result
}

// The sizes are those of coordinate ascent and of screening. Many slack constraints send the same
// problem to the interior method.
func TestShortcutsForManyKinksAgreeWithTheInteriorMethod(t *testing.T) {
	const hinge, ridge = "mean(pos(1 - b .* (A*x + c)))", " + 1e-3*sum_squares(x)"
	wide, tall := documents(1100, 1200, 30), documents(12000, 100, 10)
	for name, c := range map[string]struct {
		objective string
		data      map[string]any
		route     run.Route
	}{
		"wide hinge":         {hinge + ridge, wide, run.CoordinateAscent},
		"two families":       {hinge + " + 0.1*mean(abs(A*x - b)) + 1e-3*sum_squares(x - 0.01)", wide, run.CoordinateAscent},
		"wide squared hinge": {"mean(pos(1 - b .* (A*x + c))^2)" + ridge, wide, run.SquaredHingeAscent},
		"tall hinge":         {hinge + ridge, tall, run.RoundedKinks},
		"tall, with L1":      {hinge + " + 1e-4*norm(x, 1) + 1e-3*norm(x, 3)^3", tall, run.RoundedKinks},
		"tall, two families": {hinge + " + 1e-3*norm(diff(x), 1)", synthetic(3, 12000, 8, true), run.SampleScreening},
		"tall quantile":      {"mean(pinball(b - A*x - c, 0.7))", documents(12000, 15, 5), run.RoundedKinks},
	} {
		t.Run(name, func(t *testing.T) {
			source := "var x[], c\nminimize " + c.objective
			want := solveByRoute(t, compile(t, source+"\nsubject to sum(x) <= 1e4 + A[1:101, 1]", c.data), run.Direct)
			if want.Status != solver.Optimal {
				t.Fatalf("the interior method ends %s", want.Status)
			}
			problem := compile(t, source, c.data)
			finished := solveByRoute(t, problem, c.route)
			if finished.Status != solver.Optimal {
				t.Errorf("the route ends %s", finished.Status)
			}
			results := map[int]*solver.Result{0: finished}
			for _, limit := range []int{1, 2} {
				results[limit] = solve(t, problem, solver.Settings{MaxIterations: limit})
			}
			for limit, got := range results {
				if got.Objective-got.Gap > want.Objective || got.Objective < want.Objective-want.Gap {
					t.Errorf("limit %d: %s at %v with the gap %g, but the optimum is %v", limit, got.Status, got.Objective, got.Gap, want.Objective)
				}
			}
		})
	}
}
