package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/solver"
)

type stepFunc func(solver.State) ([]float64, error)

func (f stepFunc) Step(_ context.Context, s solver.State) ([]float64, error) { return f(s) }

var proximalNewton = stepFunc(func(s solver.State) ([]float64, error) {
	return s.Point.Prox(must(s.Point.Hessian()), 1e-3)
})

const ridgeLogistic = "minimize mean(logistic(-b .* (A*x))) + 0.01*sum_squares(x)"

func iterates(t *testing.T, problem solver.Problem, settings solver.Settings) (points [][]float64) {
	settings.Progress = func(at solver.Iterate) { points = append(points, slices.Clone(at.X)) }
	solve(t, problem, settings)
	return points
}

func TestExportedNamesGiveTheIteratesOfTheBuiltInMethods(t *testing.T) {
	problem := compile(t, "minimize mean(huber(A*x - b, 1)^2) + 0.1*sum_squares(x)", synthetic(1, 50, 5, false))
	fstar := solve(t, problem, solver.Settings{}).Objective
	for method, own := range map[solver.Method]stepFunc{
		solver.LCD1: func(s solver.State) ([]float64, error) {
			lc, _, _ := s.Oracle.Smoothness()
			return s.Point.Prox(s.Point.Curvature(), lc)
		},
		solver.LCD2: func(s solver.State) ([]float64, error) {
			d, err := s.Point.Curvature().Project(s.Point.Gradient, s.Point.Value-s.FStar)
			return floats.AddTo(d, d, s.Point.X), err
		},
	} {
		want := iterates(t, problem, solver.Settings{Method: method, FStar: &fstar})
		if got := iterates(t, problem, solver.Settings{Stepper: own, FStar: &fstar}); len(got) < 3 || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s: %d iterates differ from the %d built-in ones", method, len(got), len(want))
		}
	}
}

func TestAStepperGetsTheProofAndAPlaceInAComparison(t *testing.T) {
	for _, source := range []string{ridgeLogistic, "minimize mean(logistic(-b .* (A*x))) + 0.02*norm(x, 1)\nsubject to x <= 0.3"} {
		methods := []solver.Settings{{Method: "newton", Stepper: proximalNewton}, {Method: solver.LCD1}}
		c := must(solver.Compare(t.Context(), compile(t, source, synthetic(2, 200, 6, true)), solver.CompareSettings{Methods: methods, WithoutFStar: true}))
		for k, run := range c.Runs {
			r := run.Result
			if r.Method != methods[k].Method || r.Status != solver.Optimal || r.Objective-c.Optimum.Objective > r.Gap || len(run.Trace) != r.Iterations+1 {
				t.Errorf("%s: %+v", source, r)
			}
		}
	}
}

func TestAPoorStepperNeverSucceeds(t *testing.T) {
	problem := compile(t, ridgeLogistic, synthetic(3, 100, 3, true))
	optimum := solve(t, problem, solver.Settings{}).Objective
	for name, c := range map[string]struct {
		step   stepFunc
		status solver.Status
		words  string
	}{
		"gives up": {func(solver.State) ([]float64, error) { return nil, nil }, solver.Stalled, ""},
		"is NaN":   {func(solver.State) ([]float64, error) { return []float64{math.NaN(), 0, 0}, nil }, solver.Stalled, ""},
		"overwrites its point": {func(s solver.State) ([]float64, error) {
			clear(s.Point.Gradient)
			s.Point.Value, s.Point.X[0] = -1, 0.1
			return s.Point.X, nil
		}, solver.IterationLimit, ""},
		"climbs": {func(s solver.State) ([]float64, error) {
			return floats.AddTo(s.Point.X, s.Point.X, s.Point.Gradient), nil
		}, solver.Diverged, ""},
		"is too short": {func(solver.State) ([]float64, error) { return []float64{1}, nil }, solver.Failed, "a step of custom has 1 entries"},
		"fails":        {func(solver.State) ([]float64, error) { return nil, errors.New("mine") }, solver.Failed, "mine"},
		"panics":       {func(solver.State) ([]float64, error) { panic("oh") }, solver.Failed, "oh"},
	} {
		r, err := solver.Solve(t.Context(), problem, solver.Settings{Stepper: c.step, MaxIterations: 50})
		if r.Status != c.status || r.Objective < optimum || r.Objective-optimum > r.Gap || !strings.Contains(fmt.Sprint(err), c.words) {
			t.Errorf("one that %s: %+v, %v", name, r, err)
		}
	}
}

func TestAStepperIsInterruptedAndItsBatchesAreCounted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var passes []int
	settings := solver.Settings{Progress: func(at solver.Iterate) { passes = append(passes, at.Passes) }}
	settings.Stepper = stepFunc(func(s solver.State) ([]float64, error) {
		if s.Iteration == 2 {
			cancel()
		}
		for i := range 3 * s.Oracle.Rows() {
			at, err := must(s.Oracle.Batch([]int{i / 3})).At(s.Point.X)
			if err != nil {
				return nil, err
			}
			floats.AddScaled(s.Point.X, -0.01, at.Gradient)
		}
		return s.Point.X, nil
	})
	r, err := solver.Solve(ctx, compile(t, ridgeLogistic, synthetic(4, 20, 3, true)), settings)
	if err != nil || r.Status != solver.Interrupted || !slices.Equal(passes, []int{1, 5, 9}) {
		t.Errorf("%+v, %v after the passes %v", r, err, passes)
	}
}

func TestASubgradientMethodGetsAGap(t *testing.T) {
	problem := compile(t, "minimize mean(pos(1 - b .* (A*x))) + 0.1*sum_squares(x)", synthetic(5, 60, 3, true))
	r := solve(t, problem, solver.Settings{Tolerance: 1e-4, Stepper: stepFunc(func(s solver.State) ([]float64, error) {
		return s.Point.Prox(nil, 0.2*float64(1+s.Iteration))
	})})
	if excess := r.Objective - solve(t, problem, solver.Settings{}).Objective; r.Status != solver.Optimal || excess > r.Gap {
		t.Errorf("%+v is %g above the optimum", r, excess)
	}
}

func TestMethodsRefuseWhatTheyCannotTake(t *testing.T) {
	for words, c := range map[string]struct {
		source   string
		settings solver.Settings
	}{
		"needs another name":    {ridgeLogistic, solver.Settings{Method: solver.LCD2, Stepper: proximalNewton}},
		"it has the constraint": {ridgeLogistic + "\nsubject to sum(x) == 1", solver.Settings{Stepper: proximalNewton}},
		"has kinks":             {"minimize norm(A*x - b, 1)\nsubject to x >= 0", solver.Settings{Method: solver.LCD1}},
		"auto or lcd1":          {ridgeLogistic + " + norm(x, 1)", solver.Settings{Method: solver.LCD2}},
	} {
		if _, err := solver.Solve(t.Context(), compile(t, c.source, synthetic(6, 10, 3, true)), c.settings); !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("%v does not say %q", err, words)
		}
	}
}

func TestProximalLCD1(t *testing.T) {
	for _, c := range []struct {
		source           string
		rows, cols, most int
	}{
		{"minimize mean(square(A*x - b)) + 0.2*norm(x, 1)\nsubject to cap: x <= 0.2", 60, 8, 1},
		{"minimize mean(square(A*x - b)) + 0.2*norm(x, 1)", 20, 50, 3},
		{"minimize mean(square(A*x - b)) + 0.2*norm(x, 1)", 30, 2100, 3},
		{"maximize 3 - mean(logistic(A*x - b)) - 0.05*norm(x - 0.1, 1)\nsubject to cap: x >= -0.3", 60, 8, 1000},
		{"minimize mean(huber(A*x - b, 1)^2) + 0.2*norm(x, 1)", 60, 8, 1000},
		{"minimize mean((A*x - b)^4) + 0.5*norm(x, 1)\nsubject to cap: x >= 0", 60, 8, 1000},
		{"minimize mean(exp(A*x) - b .* (A*x)) + 0.1*norm(x, 1)", 60, 8, 1000},
		{"minimize mean(square(A*x - b)) - 0.1*sum(log(x))\nsubject to cap: x <= 0.2", 60, 8, 1000},
		{"minimize dot(A'*b, x)\nsubject to x >= -1, cap: x <= 1", 60, 8, 100},
	} {
		problem := compile(t, c.source, synthetic(7, c.rows, c.cols, false))
		want, last := solve(t, problem, solver.Settings{Tolerance: 1e-12}), math.Inf(1)
		sign := must(problem.Model()).Sign
		got := solve(t, problem, solver.Settings{Method: solver.LCD1, Progress: func(at solver.Iterate) {
			if sign*at.Objective > last+1e-12 {
				t.Errorf("%s: iterate %d is worse than the last", c.source, at.Iteration)
			}
			last = sign * at.Objective
		}})
		if got.Status != solver.Optimal || got.Iterations > c.most || math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap {
			t.Errorf("%s: %s after %d with %v, not %v", c.source, got.Status, got.Iterations, got.Objective, want.Objective)
		}
		if !agree(got.Duals["cap"], want.Duals["cap"], 1e-2) {
			t.Errorf("%s: the dual values are %g, not %g", c.source, got.Duals["cap"], want.Duals["cap"])
		}
		for j, x := range want.X {
			if slices.Contains([]float64{0, 0.1, 0.2, -0.3, 1, -1}, x) && got.X[j] != x {
				t.Errorf("%s: x[%d] is %g, not exactly %g", c.source, j+1, got.X[j], x)
			}
		}
	}
}
