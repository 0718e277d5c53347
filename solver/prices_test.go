package solver_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

type entriesByName = map[string][]int

func TestPricesAreMarkedWhereManyFit(t *testing.T) {
	const transport = "var P[2, 3]\nminimize sum([[4, 2, 6], [3, 5, 1]] .* P)\nsubject to P >= 0, demand: sum(P, by=\"column\") == [3, 2, 4], "
	const plane, space = "var x, y\n", "var x[3]\n"
	for name, c := range map[string]struct {
		source string
		marked entriesByName
	}{
		"regular linear":        {plane + "maximize x + y\nsubject to a: x + 3*y <= 9, b: 3*x + y <= 11, c: x - y <= 8", nil},
		"regular quadratic":     {space + "minimize sum_squares(x - [2, 1.5, -4])\nsubject to budget: sum(x) == 1, long: x >= 0", nil},
		"regular cone":          {space + "maximize dot([1, 2, 3], x)\nsubject to ball: norm(x) <= 2, cut: x[2] + x[3] <= 1", nil},
		"regular exponential":   {plane + "maximize x + 2*y\nsubject to a: exp(x) + exp(y) <= 3, b: y - x <= 0.25", nil},
		"regular with a kink":   {space + "minimize norm(x, 1)\nsubject to a: dot([1, 2, 4], x) >= 8", nil},
		"regular, badly scaled": {plane + "maximize 1e-4*x + 1e4*y\nsubject to a: 100*x + 3e10*y <= 9e6, b: 3e-9*x + 0.1*y <= 11e-5", nil},
		"regular fixed":         {plane + "minimize x^2 + y^2\nsubject to a: x == 2, b: x + y >= 5", nil},
		"many optimal points":   {plane + "maximize x + y\nsubject to a: x + y <= 4, b: x >= 0, c: y >= 0", nil},
		"slack repeats":         {plane + "minimize x^2 + y^2\nsubject to a: x + y <= 4, b: x + y <= 4, c: x - y >= 1", nil},
		"spare supply":          {transport + `supply: sum(P, by="row") <= [5, 6]`, nil},

		"balanced transport": {transport + `supply: sum(P, by="row") == [4, 5]`, entriesByName{"supply": {1, 2}, "demand": {1, 2, 3}}},
		"supply used up":     {transport + `supply: sum(P, by="row") <= [4, 5]`, entriesByName{"supply": {1, 2}, "demand": {1, 2, 3}}},
		"repeated row":       {plane + "maximize x + y\nsubject to a: x + 3*y <= 9, b: 3*x + y <= 11, c: 2*x + 6*y <= 18", entriesByName{"a": {1}, "c": {1}}},
		"repeated entry":     {plane + "maximize x + y\nsubject to a: [1, 3, 1]*x + [3, 1, 3]*y <= [9, 11, 9]", entriesByName{"a": {1, 3}}},
		"repeated equation":  {space + "minimize sum_squares(x)\nsubject to a: sum(x) == 3, b: 3*sum(x) == 9, c: x[1] - x[2] == 1", entriesByName{"a": {1}, "b": {1}}},
		"repeated bound":     {plane + "minimize x + y\nsubject to a: x >= 1, b: 2*x >= 2, c: y >= 4", entriesByName{"a": {1}, "b": {1}}},
		"tied bounds":        {plane + "minimize x + y\nsubject to a: x >= 1, b: x >= 1, c: y >= 4, d: y <= 4", entriesByName{"a": {1}, "b": {1}, "c": {1}, "d": {1}}},
		"opposite rows":      {plane + "minimize x^2 + y^2\nsubject to a: x + y <= 6, b: x + y >= 6", entriesByName{"a": {1}, "b": {1}}},
		"three rows at a vertex": {
			plane + "maximize 2*x + 3*y\nsubject to a: x + 3*y <= 9, b: 3*x + y <= 11, c: x + y <= 5, d: x - y <= 8",
			entriesByName{"a": {1}, "b": {1}, "c": {1}},
		},
		"row through a corner of a box": {
			space + "maximize sum(x)\nsubject to cap: x <= [1, 2, 3], pair: x[1] + x[2] <= 3",
			entriesByName{"cap": {1, 2}, "pair": {1}},
		},
		"row through unnamed bounds": {"var x[2] >= 0\nminimize sum(x)\nsubject to a: x[1] + 2*x[2] >= 0", entriesByName{"a": {1}}},
		"forcing row":                {space + "maximize sum(x)\nsubject to long: x >= 0, none: x[1] + x[3] <= 0, cap: x[2] <= 1", entriesByName{"long": {1, 3}, "none": {1}}},
		"row through a kink":         {plane + "minimize abs(x) + (y - 1)^2\nsubject to a: 2*x >= 0, b: y <= 0", entriesByName{"a": {1}}},
		"twin balls":                 {space + "maximize dot([1, 2, 2], x)\nsubject to a: norm(x) <= 3, b: 2*norm(x) <= 6", entriesByName{"a": {1}, "b": {1}}},
		"twin squares":               {space + "maximize dot([1, 2, 2], x)\nsubject to a: sum_squares(x) <= 9, b: 2*sum_squares(x) <= 18", entriesByName{"a": {1}, "b": {1}}},
		"twin exponentials":          {plane + "maximize x + y\nsubject to a: exp(x) + exp(y) <= 4, b: exp(x) + exp(y) <= 4", entriesByName{"a": {1}, "b": {1}}},
	} {
		r := solve(t, compile(t, c.source, nil), solver.Settings{})
		if !r.Status.Solved() || !maps.EqualFunc(r.NotUnique, c.marked, slices.Equal) {
			t.Errorf("%s: %s with the marks %v, not %v, on the prices %v", name, r.Status, r.NotUnique, c.marked, r.Duals)
		}
	}
}

func TestAConflictListsTheEntriesThatTakePartAndNoOthers(t *testing.T) {
	for name, c := range map[string]struct {
		source   string
		conflict entriesByName
	}{
		"one entry of many":   {"var x[30]\nminimize sum(x)\nsubject to low: 4*x >= vstack(ones(11), 50, ones(18)), high: 5*x <= 20", entriesByName{"low": {12}, "high": {12}}},
		"bounds and a row":    {"var x[4]\nminimize sum(x)\nsubject to low: x >= 2, pair: x[2] + x[4] <= 3, all: sum(x) <= 100", entriesByName{"low": {2, 4}, "pair": {1}}},
		"cycle":               {"var x[5]\nminimize 0\nsubject to order: diff(x) >= 1, back: x[4] - x[2] <= 1", entriesByName{"order": {2, 3}, "back": {1}}},
		"equations":           {"var x[3]\nminimize sum_squares(x)\nsubject to e: [[1, 1, 0], [0, 1, 1], [2, 2, 0]]*x == [1, 1, 3]", entriesByName{"e": {1, 3}}},
		"matrix, by rows":     {"var P[2, 3]\nminimize sum(P)\nsubject to low: P >= 1, part: P[1, 3] + P[2, 1] <= 1", entriesByName{"low": {3, 4}, "part": {1}}},
		"ball and a bound":    {"var x[3]\nminimize sum(x)\nsubject to ball: norm(x) <= 1, low: x >= [-5, 2, -5]", entriesByName{"ball": {1}, "low": {2}}},
		"exponentials":        {"var x[3]\nminimize sum(x)\nsubject to top: exp(x) <= [9, 9, 2], low: x >= 1", entriesByName{"top": {3}, "low": {3}}},
		"a tiny multiplier":   {"var x, y\nminimize 0\nsubject to far: 1*x >= 0.1, ball: norm([1e8*x, y - 1000]) <= 4000", entriesByName{"far": {1}, "ball": {1}}},
		"a positive function": {"var x\nminimize x\nsubject to never: exp(x) <= 0", entriesByName{"never": {1}}},
		"without names":       {"var x, y\nminimize x\nsubject to x + y >= 3, x + y <= 2, x - y <= 7", entriesByName{"x + y >= 3": {1}, "x + y <= 2": {1}}},
	} {
		r := solve(t, compile(t, c.source, nil), solver.Settings{})
		if r.Status != solver.Infeasible || !maps.EqualFunc(r.Conflict, c.conflict, slices.Equal) || r.Ray != nil || r.Duals != nil {
			t.Errorf("%s: %s with the conflict %v, not %v; the ray is %v, the prices %v", name, r.Status, r.Conflict, c.conflict, r.Ray, r.Duals)
		}
	}
}

func TestARayStaysFeasibleAndImproves(t *testing.T) {
	const noise = 1e-12
	for name, c := range map[string]struct {
		problem string
		holds   func(x, y, z float64) bool
	}{
		"no constraints":      {"minimize x + (y - z)^2", func(x, y, z float64) bool { return x < 0 && math.Abs(y-z) <= noise }},
		"wedge":               {"maximize x + y + z\nsubject to x <= 2*y, y <= 2*x, 0 <= z <= 1", func(x, y, z float64) bool { return x > 0 && x <= 2*y && y <= 2*x && z == 0 }},
		"equations":           {"minimize z\nsubject to x + z == 1, y - 3*z == 2", func(x, y, z float64) bool { return z < 0 && math.Abs(x+z)+math.Abs(y-3*z) <= noise }},
		"rows that hold at 0": {"maximize x + y + z\nsubject to 3*y + 1 <= 1, 7*y >= 0, z <= y", func(x, y, z float64) bool { return x+z > 0 && y == 0 && z <= 0 }},
		"difference":          {"minimize x - y\nsubject to x - y + z <= 1, x >= 0, y >= 0, z >= 0", func(x, y, z float64) bool { return x < y && x-y+z <= noise && min(x, y, z) >= 0 }},
		"cone":                {"maximize 2*x - z\nsubject to norm([x, y]) <= z + 1", func(x, y, z float64) bool { return 2*x > z && math.Hypot(x, y) <= z+noise }},
		"exponential":         {"minimize x + y + z^2\nsubject to exp(x) <= y", func(x, y, z float64) bool { return x+y < 0 && y >= 0 && z == 0 }},
	} {
		r := solve(t, compile(t, "var x, y, z\n"+c.problem, nil), solver.Settings{})
		d := slices.Concat(r.Ray["x"], r.Ray["y"], r.Ray["z"])
		if r.Status != solver.Unbounded || len(d) != 3 || r.Conflict != nil || r.Violation > 1e-8 {
			t.Errorf("%s: %s with the ray %v, the conflict %v and the violation %g", name, r.Status, r.Ray, r.Conflict, r.Violation)
			continue
		}
		if size := max(slices.Max(d), -slices.Min(d)); !c.holds(d[0]/size, d[1]/size, d[2]/size) {
			t.Errorf("%s: %v is no ray", name, r.Ray)
		}
	}
}
