package dsl_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

func TestLayoutOfConstraints(t *testing.T) {
	for source, want := range map[string]string{
		"subject to a: x >= 0, x <= 1":                               "a: x >= 0|x <= 1",
		"subject to\n a: x >= 0\n\n # why\n b:\n  x <= 1\nvar y":     "a: x >= 0|b: x <= 1",
		"subject to:\n x >= 0,\n var: x <= 1\nsubject to x == y":     "x >= 0|var: x <= 1|x == y",
		"subject to sum(x) == 1\n -1 <= x <= 1\n -x <= y":            "sum(x) == 1|-1 <= x <= 1|-x <= y",
		"subject to x + y <= 4\n - x + y <= 1":                       "x + y <= 4|- x + y <= 1",
		"subject to x\n - y\n + z <= 1\n - 2\n -x\n <= 3":            "x - y + z <= 1 - 2|-x <= 3",
		"subject to x >= 2\n -1, 0 <= x\n <= 1":                      "x >= 2 -1|0 <= x <= 1",
		"subject to x >= 0\n [1, inf] >= x\n (x + y)/2 <= [1,\n -2]": "x >= 0|[1, inf] >= x|(x + y)/2 <= [1, -2]",
	} {
		file, err := dsl.Parse("p", source)
		if err != nil {
			t.Errorf("%s\n%v", source, err)
			continue
		}
		var got []string
		for _, statement := range file.Statements {
			if c, ok := statement.(*ast.Constraint); ok {
				got = append(got, strings.Join(strings.Fields(source[c.Start.Offset:c.End.Offset]), " "))
			}
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s\nreads as %q", source, got)
		}
	}
}

func TestOnlyWhatRestrictsReachesTheSolver(t *testing.T) {
	m, _ := compile(t, `var x[2], t
maximize 0
subject to x >= 0, t <= [1, 2], 0.1 + 0.2 == 0.3, norm(x) <= inf
  band: -1 <= 2*x <= [1, inf]
  sum(x) == t`, dsl.Options{Name: "p"}).Model()
	if want := []string{"band", "band", "sum(x) == t (p:5:3)"}; !slices.Equal(m.Constraints, want) || m.Penalty.Hinges[2].Upper != 1 {
		t.Errorf("constraints %q, bounds %v", m.Constraints, m.Penalty.Hinges)
	}
}

func TestMatrixLimitsMayBeInfinite(t *testing.T) {
	const source = "data U = [[1, inf], [inf, 2]]\nvar X[2, 2]\nminimize sum_squares(X - 5)\nsubject to "
	for _, constraint := range []string{"X <= U", "X/2 <= [[0.5, inf], [inf, 1]]", "X .* [[1, 0], [0, 0]] <= [1, inf]', 2*X[2, :] <= [inf, 4]'"} {
		if got := solve(t, compile(t, source+constraint, dsl.Options{})); math.Abs(got.Objective-25) > 1e-6 {
			t.Errorf("%s: %v at %v", constraint, got.Objective, got.X)
		}
	}
}

func TestPricesFromMultipliers(t *testing.T) {
	for goal, sign := range map[string]float64{"minimize": 1, "maximize": -1} {
		m, _ := compile(t, "var x[3]\n"+goal+` sum(x)
subject to most: sum(x) <= 9, least: sum(x) >= 1, equal: x[1] == x[2], band: 0 <= 2*x[1:2] <= 9
  loose: x >= -1, box: [0, -2, 0] <= x <= 3, again: x <= 3, true: 1 <= 2`, dsl.Options{}).Model()
		got := map[string][]float64{}
		m.Duals(got, [][]float64{{1}, {2}, {3}, {4, 0}, {0, 5}}, []float64{-6, -7, 8})
		want := map[string][]float64{
			"most": {-1}, "least": {2}, "equal": {-3}, "band": {4, -5},
			"loose": {0, 7, 0}, "box": {6, 0, -8}, "again": {0, 0, 0}, "true": {0},
		}
		if !maps.EqualFunc(got, want, func(a, b []float64) bool {
			return slices.EqualFunc(a, b, func(p, q float64) bool { return p == sign*q })
		}) {
			t.Errorf("%s: %v", goal, got)
		}
	}
}

func BenchmarkLongLiterals(b *testing.B) {
	var list strings.Builder
	for i := range 10000 {
		fmt.Fprintf(&list, "%v, -inf, ", 1/float64(i+3))
	}
	source := "var x[20001]\nminimize sum_squares(x)\nsubject to [" + list.String() + "0] <= x"
	for b.Loop() {
		if _, err := dsl.Compile(source, dsl.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
