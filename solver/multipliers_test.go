package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/solver"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

const (
	wideLogistic = "mean(logistic(-b .* (A*x + c)))"
	wideHinge    = "mean(pos(1 - b .* (A*x + c)))"
)

// Many slack constraints send the same problem to the interior method.
func TestRoutesForWideDataAgreeWithTheInteriorMethod(t *testing.T) {
	data := documents(1050, 1100, 20)
	for name, c := range map[string]struct {
		problem string
		route   run.Route
	}{
		"an equation":    {wideLogistic + " + 1e-3*sum_squares(x)\nsubject to total: sum(x) == 3", run.MethodOfMultipliers},
		"L1 and limits":  {wideLogistic + " + 2e-3*norm(x, 1)\nsubject to total: sum(x) >= 1, x[1:5] <= x[6:10], x <= 1", run.MethodOfMultipliers},
		"a ball":         {wideLogistic + "\nsubject to total: sum_squares(x) <= 10", run.MethodOfMultipliers},
		"L1 hinge":       {wideHinge + " + 2e-3*norm(x, 1)", run.Sifting},
		"L1 median":      {"mean(abs(A*x + c - b - cumsum(b)/50)) + 4e-3*norm(x, 1)", run.Sifting},
		"hinge, limited": {wideHinge + " + 2e-3*norm(x, 1) + 1e-3*sum_squares(x)\nsubject to total: sum(x) == 3", run.Sifting},
	} {
		t.Run(name, func(t *testing.T) {
			source := "var x[], c\nminimize " + c.problem
			want := solveByRoute(t, compile(t, source+"\nsubject to diff(x[1:200]) <= 1e3", data), run.Direct)
			got := solveByRoute(t, compile(t, source, data), c.route)
			if got.Status != solver.Optimal || want.Status != solver.Optimal || math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap {
				t.Errorf("%s at %v ± %g, want %s at %v ± %g", got.Status, got.Objective, got.Gap, want.Status, want.Objective, want.Gap)
			}
			if price := want.Duals["total"]; price != nil && (!near(got.Duals["total"][0], price[0], 1e-3) || got.NotUnique != nil) {
				t.Errorf("the prices are %v, of which %v are not unique; want %v", got.Duals, got.NotUnique, price)
			}
		})
	}
}

func TestTheMethodOfMultipliersMarksThePricesOfRepeatedEquations(t *testing.T) {
	source := "var x[], c\nminimize " + wideLogistic + " + 1e-3*sum_squares(x)\nsubject to once: sum(x) == 3, twice: 2*sum(x) == 6, other: x[1] == 2*x[2]"
	got := solveByRoute(t, compile(t, source, documents(1050, 1100, 20)), run.MethodOfMultipliers)
	if got.Status != solver.Optimal || !slices.Equal(got.NotUnique["once"], []int{1}) || got.NotUnique["other"] != nil {
		t.Errorf("%s, with the marks %v", got.Status, got.NotUnique)
	}
}

func TestTheMethodOfMultipliersLeavesContradictionsToTheInteriorMethod(t *testing.T) {
	source := "var x[], c\nminimize " + wideLogistic + " + 1e-3*sum_squares(x)\nsubject to sum(x) >= 3, sum(x) <= 2, -10 <= x <= 10"
	if got := solve(t, compile(t, source, documents(1050, 1100, 20)), solver.Settings{}); got.Status != solver.Infeasible {
		t.Errorf("%s after %d iterations", got.Status, got.Iterations)
	}
}
