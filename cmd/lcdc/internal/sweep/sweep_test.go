package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func parse(flags ...string) (Grid, error) {
	return Parse(flags, func(word string) (float64, bool) {
		value, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		return value, err == nil
	})
}

func TestValues(t *testing.T) {
	for typed, want := range map[string]Axis{
		"a=0,1,4":                 {Values: []float64{0, 1, 4}},
		" a = 3":                  {Values: []float64{3}},
		"a=10, 0.1, 1":            {Values: []float64{10, 0.1, 1}, Logarithmic: true},
		"a=-1:-0.001:4":           {Values: []float64{-1, -0.1, -0.01, -0.001}, Logarithmic: true},
		"a=-0.1:0.3:5:linear":     {Values: []float64{-0.1, 0, 0.1, 0.2, 0.3}},
		"a=1:0:4:linear":          {Values: []float64{1, 2.0 / 3, 1.0 / 3, 0}},
		"a=-1e308:1e308:3:linear": {Values: []float64{-1e308, 0, 1e308}},
	} {
		grid, err := parse(typed)
		if err != nil || grid[0].Name != "a" || !slices.Equal(grid[0].Values, want.Values) || grid[0].Logarithmic != want.Logarithmic {
			t.Errorf("%s gives %v, %v", typed, grid, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for typed, want := range map[string]string{
		"a": "not a name with values", "=1,2": "not a name with values", "a=": `"" is not`, "a=1,,2": `"" is not`, "a=1,inf": `"inf" is not`,
		"a=0:4:3": "without :linear", "a=1:2": "two ends and a count", "a=1:2:1:linear": "from 2", "a=1:2:3:log": "only the word linear",
		"a=0,1:2:3": `"0,1" is not`, "a=1,2 a=3": "twice for a", "a=1:2:101 b=1:2:100": "10100 solves",
	} {
		if grid, err := parse(strings.Fields(typed)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, %v", typed, grid, err)
		}
	}
}

func TestOrderOfAGrid(t *testing.T) {
	grid, _ := parse("a=4,0,2", "b=1700000001,1700000002")
	if got := grid.Describe(3); grid.Len() != 6 || got != "a = 0, b = 1.700000002e+09" {
		t.Errorf("point 3 of %d is %s", grid.Len(), got)
	}
	grid[1].Values = []float64{1, 3}
	if got := fmt.Sprint(grid.Lines(grid.Longest(), 5)); got != "[{b = 1 [2 4 0]} {b = 3 [3 1]}]" {
		t.Errorf("the lines are %s", got)
	}
}

func TestEachRunBeginsWhereTheLastBegan(t *testing.T) {
	grid, _ := parse("a=1,2,3", "b=1,2")
	problem, err := dsl.Compile("var x\nminimize exp(x) - (a + 10*b)*x", dsl.Options{Values: grid.Set(0)})
	if err != nil {
		t.Fatal(err)
	}
	var starts []float64
	walk := NewWalk(grid, problem, solver.Settings{Start: []float64{-1}, Progress: func(it solver.Iterate) {
		if it.Iteration == 0 {
			starts = append(starts, it.X[0])
		}
	}})
	var solutions []float64
	for k := range grid.Len() {
		at, err := walk.MoveTo(k)
		if err != nil || at.Parameters()["a"] != grid.Value(k, 0) || at.Parameters()["b"] != grid.Value(k, 1) {
			t.Fatalf("point %d: %v", k, err)
		}
		result, err := walk.Solve(t.Context())
		if err != nil || math.Abs(result.X[0]-math.Log(grid.Value(k, 0)+10*grid.Value(k, 1))) > 1e-3 {
			t.Fatalf("point %d: %+v, %v", k, result, err)
		}
		solutions = append(solutions, result.X[0])
	}
	if want := []float64{-1, solutions[0], solutions[0], solutions[2], solutions[2], solutions[4]}; !slices.Equal(starts, want) {
		t.Errorf("the starts are %v, want %v", starts, want)
	}
}
