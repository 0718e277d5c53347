package crossval

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func TestFoldsInOrder(t *testing.T) {
	for want, plan := range map[string]Plan{
		"[[0 1 2] [3 4] [5 6]]": {Folds: 3},
		"[[0 1 2 3] [4 5 6]]":   {Folds: 2, Strata: []float64{5, 5, 7, 5, 5, 5, 7}},
		"[[2 4 5] [0 6] [1 3]]": {Folds: 3, Groups: []float64{9, 4, 1, 2, 1, 1, 9}},
	} {
		if folds, err := plan.Divide(7); fmt.Sprint(folds) != want {
			t.Errorf("%+v gives %v, %v; want %s", plan, folds, err, want)
		}
	}
	for _, plan := range []Plan{{Folds: 4}, {Folds: 3, Groups: []float64{1, 1, 2}}} {
		if folds, err := plan.Divide(3); err == nil {
			t.Errorf("%+v gives %v", plan, folds)
		}
	}
}

func TestShuffledFoldsKeepGroupsAndBalanceStrata(t *testing.T) {
	const rows = 120
	plan := Plan{Folds: 4, Shuffle: true}
	for i := range rows {
		plan.Groups, plan.Strata = append(plan.Groups, float64(i%40)), append(plan.Strata, float64(min(i%5, 1)))
	}
	seen := map[string]bool{}
	for plan.Seed = range 5 {
		folds, err := plan.Divide(rows)
		if err != nil || len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(folds...))))) != rows {
			t.Fatal(folds, err)
		}
		for _, fold := range folds {
			rare := slices.DeleteFunc(slices.Clone(fold), func(i int) bool { return i%5 > 0 })
			if len(fold) != 30 || len(rare) != 6 || slices.ContainsFunc(fold, func(i int) bool { return !slices.Contains(fold, (i+40)%rows) }) {
				t.Errorf("seed %d gives the fold %v", plan.Seed, fold)
			}
		}
		seen[fmt.Sprint(folds)] = true
	}
	if len(seen) != 5 {
		t.Errorf("5 seeds give %d divisions", len(seen))
	}
}

// study fits c = mean(b)/(1 + lambda) to b = 1, 2, 3, 6 in two folds, whose means are 1.5 and 4.5.
func study(t *testing.T, score string) *Study {
	problem, err := dsl.Compile(`
		data b = [1, 2, 3, 6]
		data weights = ones(len(b))
		param lambda = 1
		param top = max(b)
		var c
		let centred = b - mean(b)
		minimize mean(weights .* (c - b)^2) + lambda*c^2 + 0*top*sum(centred)`, dsl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &Study{Problem: problem, Grid: sweep.Grid{{Name: "lambda", Values: []float64{1, 0.5}}}, Score: score, Folds: [][]int{{0, 1}, {2, 3}}}
}

func TestNothingLeaksFromAFold(t *testing.T) {
	for score, want := range map[string][2]float64{
		"c":                {4.5 / 2, 1.5 / 2},
		"sum(b)":           {3, 9},
		"top":              {6, 2},
		"mean(centred)":    {-3, 3},
		"std(b)":           {1.5, 0.5},
		"dot(weights, b)":  {3, 9},
		"max(b) - mean(b)": {0.5, 1.5},
	} {
		o, err := study(t, score).Run(t.Context())
		if err != nil || math.Abs(o.Mean[0]-(want[0]+want[1])/2) > 1e-9 || math.Abs(o.StandardError[0]-math.Abs(want[0]-want[1])/2) > 1e-9 {
			t.Errorf("%s gives %+v, %v; want the scores %v", score, o, err, want)
		}
	}
}

func TestAnInterruptionKeepsWhatIsFinished(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for fits, want := range map[int]string{1: "1 [2.25]", 3: "1 [2.25 3]", 4: "2 [1.5 2]"} {
		ctx, cancel := context.WithCancel(t.Context())
		s := study(t, "c")
		s.Progress = func(done, _ int) {
			if done == fits {
				cancel()
			}
		}
		o, err := s.Run(ctx)
		if cancel(); err != nil || fmt.Sprintf("%d %.6g", o.Folds, o.Mean) != want || o.Unsolved[solver.Interrupted] > 0 {
			t.Errorf("after %d fits: %+v, %v; want %s", fits, o, err, want)
		}
	}
}

func TestChoose(t *testing.T) {
	falling, rising := sweep.Grid{{Values: []float64{8, 4, 2, 1}}}, sweep.Grid{{Values: []float64{1, 2, 4, 8}}}
	square := sweep.Grid{{Values: []float64{1, 2}}, {Values: []float64{1, 2}}}
	for name, c := range map[string]struct {
		grid         sweep.Grid
		complexities []Complexity
		oneSE        int
	}{
		"a falling penalty":          {falling, []Complexity{{3, 1}, {2, 2}, {1, 3}, {0, 4}}, 1},
		"a rising penalty":           {rising, []Complexity{{0, 4}, {1, 3}, {2, 2}, {3, 1}}, 3},
		"a rising C":                 {rising, []Complexity{{3, 1}, {2, 2}, {1, 3}, {0, 4}}, 1},
		"a C that smooths":           {rising, []Complexity{{3, 4}, {2, 3}, {1, 2}, {0, 1}}, 1},
		"a C with no training error": {rising, []Complexity{{0, 1}, {0, 2}, {0, 3}, {0, 4}}, 1},
		"a penalty in the noise":     {rising, []Complexity{{0.2, 4}, {0, 3}, {0, 2}, {0.1, 1}}, 3},
		"nothing known":              {rising, nil, 3},
		"two penalties":              {square, []Complexity{{0, 4}, {1, 3}, {1, 3}, {2, 2}}, 3},
		"a C and a penalty":          {square, []Complexity{{1, 3}, {2, 2}, {0, 4}, {1, 3}}, 1},
		"a penalty and a C":          {square, []Complexity{{1, 3}, {0, 4}, {2, 2}, {1, 3}}, 2},
	} {
		o := Outcome{Mean: []float64{3, 1.4, 1, 1.2}, StandardError: []float64{9, 0, 0.5, 0}, Complexities: c.complexities}
		if choice := o.Choose(c.grid); choice.Best != 2 || choice.OneSE != c.oneSE {
			t.Errorf("%s gives %+v", name, choice)
		}
	}
}
