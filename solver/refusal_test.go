package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// A careless bound would miss each of these optima.
func TestTrapsForTheProof(t *testing.T) {
	for _, c := range []struct {
		name, source string
		settings     solver.Settings
		optimum      float64
	}{
		{"curvature that overflows", "var x\nminimize (1e160*x - 1)^2 + (1e160*x - 3)^2", solver.Settings{}, 2},
		{"a gradient that underflows", "var x\nminimize 1e-200*((1e-170*x - 1)^2 + (1e-170*x - 3)^2)", solver.Settings{}, 2e-200},
		{"a sum of exponentials that rounds to 1", "var x\nminimize log_sum_exp([0, x - 40, -x - 40])", solver.Settings{}, 2 * math.Exp(-40)},
		{"a sum of exponentials near 1", "var x\nminimize log_sum_exp([0, x - 30, -x - 30])", solver.Settings{}, math.Log1p(2 * math.Exp(-30))},
		{
			"a stop outside the constraints", "var x, y\nminimize x^2 + y^2\nsubject to x + y >= 100, x - 2*y >= 300",
			solver.Settings{MaxIterations: 1}, 290000.0 / 9,
		},
	} {
		result := solve(t, compile(t, c.source, nil), c.settings)
		if distance := math.Abs(result.Objective - c.optimum); distance > result.Gap+1e-15*c.optimum {
			t.Errorf("%s: %s with %v ± %g, but the optimum is %v", c.name, result.Status, result.Objective, result.Gap, c.optimum)
		}
	}
}

// With the powers smoothed, the root has slopes above 1 near 0, and so a false minimum there.
func TestTheRootOfSmoothedPowersProvesNothingFalse(t *testing.T) {
	problem := compile(t, "var x, y\nminimize (abs(x)^1.5 + abs(y)^1.5)^(1/1.5) - 1.001*x\nsubject to -1 <= x <= 1e6, y == 0", nil)
	for _, start := range []float64{0, 1e-6, 1e-3, 0.1, 1} {
		for iterations := -1; iterations < 12; iterations++ {
			result := solve(t, problem, solver.Settings{Start: []float64{start, 0}, MaxIterations: iterations})
			if result.Objective-result.Gap > -999.999 {
				t.Errorf("from %g in %d iterations: %v ± %g, but the optimum is -1000", start, iterations, result.Objective, result.Gap)
			}
		}
	}
}

func TestSeparableClassesGetNoBoundAboveTheirLimit(t *testing.T) {
	for name, c := range map[string]struct {
		data  string
		limit float64
	}{
		"wholly":        {"data t = [-2, -1, 1, 3]\ndata b = [-1, -1, 1, 1]", 0},
		"narrowly":      {"data t = [-2, 1, 1.000001, 3]\ndata b = [-1, -1, 1, 1]", 0},
		"but for a tie": {"data t = [-2, 1, 1, 3]\ndata b = [-1, -1, 1, 1]", 2 * math.Ln2},
	} {
		problem := compile(t, c.data+"\nvar w, c\nminimize sum(logistic(-b .* (t*w + c)))", nil)
		for _, method := range solver.Methods() {
			for _, iterations := range []int{1, 3, 10, 300} {
				result := solve(t, problem, solver.Settings{Method: method, MaxIterations: iterations})
				if result.Status.Solved() || result.Objective-result.Gap > c.limit {
					t.Errorf("%s, by %s in %d: %s with %v ± %g", name, method, iterations, result.Status, result.Objective, result.Gap)
				}
			}
		}
		if result := solve(t, problem, solver.Settings{}); result.Status != solver.Unattained {
			t.Errorf("%s: %s", name, result.Status)
		}
	}
}

// The columns u and v sum to the intercept's, but for a small difference in the last row. That
// frees the row, so that the optimum is that of the others.
func TestANullVectorThatIsOnlyNearlyOneProvesNothing(t *testing.T) {
	for _, loss := range []string{"r^2", "abs(r)", "huber(r, 1)", "logistic(r) + logistic(-r) - 2*log(2)"} {
		solveWith := func(difference float64, rows int) *solver.Result {
			const source = "data u = [1, 1, 0, 0, 1]\ndata v = [0, 0, 1, 1, %v]\ndata b = [1, 2, 4, 5, 20]\nvar x, y, c\nlet r = (u*x + v*y + c - b)[1:%d]\nminimize sum(%s)"
			return solve(t, compile(t, fmt.Sprintf(source, difference, rows, loss), nil), solver.Settings{})
		}
		tied, free := solveWith(0, 5), solveWith(0, 4)
		if tied.Status != solver.Optimal || free.Status != solver.Optimal || tied.Objective < free.Objective+1 {
			t.Errorf("%s with an exact null vector: %+v and %+v", loss, tied, free)
		}
		for _, difference := range []float64{1e-6, 1e-9, 1e-12, 1e-15, 1e-18, 1e-40, 1e-300} {
			if result := solveWith(difference, 5); result.Objective-result.Gap > free.Objective {
				t.Errorf("%s, off by %g: %v ± %g, but the optimum is %v", loss, difference, result.Objective, result.Gap, free.Objective)
			}
		}
	}
}

const (
	// Level 1 is the baseline. It has no events, and only failures.
	twoLevels = "data D = [[0], [0], [0], [1], [1], [1]]\ndata k = [0, 0, 0, 2, 0, 5]\nvar w[1], c\nlet t = D*w + c\n"
	// The second has a covariate too, and the third an indicator for the baseline as well.
	fourLevels = "data D = [[0, 0, 0, 0.3], [0, 0, 0, -1.2], [1, 0, 0, 0.5], [1, 0, 0, 0.9], [1, 0, 0, 1.4], [0, 1, 0, -0.4], [0, 1, 0, 2.1], [0, 0, 1, 0.7], [0, 0, 1, 0.1]]\n" +
		"data k = [0, 0, 3, 0, 1, 0, 4, 0, 2]\nvar w[4], c\nlet t = D*w + c\n"
	allLevels = "data D = [[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]]\ndata k = [0, 0, 3, 0, 0, 1]\nvar w[3], c\nlet t = D*w + c\n"
)

var withoutMinimiser = func() map[string]solver.Status {
	problems := map[string]solver.Status{
		"var x, y\nmaximize sqrt(x) - (x - y)^2":                     solver.Unbounded,
		"var x, y\nminimize (x - y)^2 - log(log(x))":                 solver.Unbounded,
		"var a[2], b\nminimize norm(a) - 2*a[1] + abs(b - 1)":        solver.Unbounded,
		"var x, y\nminimize x^-0.1 + exp(y) - 2*y":                   solver.Unattained,
		"var gain\nmaximize -exp(-gain)":                             solver.Unattained,
		"var a, b, c, d, e\nminimize exp(a) + b^2 + c^2 + d^2 + e^2": solver.Unattained,
	}
	for _, data := range []string{twoLevels, fourLevels, allLevels} {
		for _, objective := range []string{
			"minimize sum(exp(t) - k .* t)", "maximize mean(k .* t - exp(t))", "minimize sum(logistic(t) - (k > 0) .* t)",
			"minimize mean(logistic((1 - 2*(k > 0)) .* t))",
		} {
			problems[data+objective] = solver.Unattained
		}
	}
	return problems
}()

func TestProblemsWithoutAMinimiserSaySo(t *testing.T) {
	for source, want := range withoutMinimiser {
		if result := solve(t, compile(t, source, nil), solver.Settings{}); result.Status != want {
			t.Errorf("%q: %s, want %s", source, result.Status, want)
		}
	}
}

func TestTheAdvisedPenaltyGivesAMinimiser(t *testing.T) {
	advice := regexp.MustCompile(`(add|subtract) a penalty, such as (.*)$`)
	for source := range withoutMinimiser {
		notes := strings.Join(solve(t, compile(t, source, nil), solver.Settings{}).Notes, "; ")
		found := advice.FindStringSubmatch(notes)
		if found == nil {
			t.Errorf("%q: no advice in %q", source, notes)
			continue
		}
		sign := map[string]string{"add": " + ", "subtract": " - "}[found[1]]
		source += sign + strings.ReplaceAll(found[2], " and ", sign)
		if result := solve(t, compile(t, source, nil), solver.Settings{}); result.Status != solver.Optimal {
			t.Errorf("%q: %s", source, result.Status)
		}
	}
}

func TestARowWithTheWeightZeroDoesNotMakeTheOptimumUnattained(t *testing.T) {
	const source = "var x, y\nminimize sum([1, 1, 0] .* logistic([x, -x, y])) + pos(1 - y)"
	if result := solve(t, compile(t, source, nil), solver.Settings{}); result.Status != solver.Optimal {
		t.Errorf("got %s", result.Status)
	}
}

// The baseline of a random factor has no events, among covariates of any scale.
func TestASeparatedBaselineIsFoundInRandomDesigns(t *testing.T) {
	const designs = 200
	missed := 0
	for seed := range designs {
		random := chance{rand.New(rand.NewPCG(uint64(seed), 9))}
		levels, covariates, scale := 2+random.IntN(4), random.IntN(3), random.decades(-2, 3)
		rows := levels * (4 + random.IntN(6))
		design, events := mat.NewDense(rows, levels-1+covariates, nil), make([]float64, rows)
		for i := range rows {
			if level := i % levels; level > 0 {
				design.Set(i, level-1, 1)
				events[i] = float64(i / levels % 2 * (1 + random.IntN(5)))
			}
			for j := range covariates {
				design.Set(i, levels-1+j, scale*random.NormFloat64())
			}
		}
		objective := pick(random, "sum(exp(t) - k .* t)", "mean(exp(t) - k .* t)", "sum(logistic(t) - (k > 0) .* t)", "mean(logistic((1 - 2*(k > 0)) .* t))")
		problem := compile(t, "var w[], c\nlet t = D*w + c\nminimize "+objective, map[string]any{"D": design, "k": events})
		if result := solve(t, problem, solver.Settings{}); result.Status != solver.Unattained {
			missed++
			t.Logf("seed %d, %s with %d covariates: %s after %d", seed, objective, covariates, result.Status, result.Iterations)
		}
	}
	if missed > 0 {
		t.Errorf("%d of %d were not called unattained", missed, designs)
	}
}
