package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/local-curvature/lcdc/solver"
)

func TestStatuses(t *testing.T) {
	const separable = "data A = [[-2, 1], [-1, 3], [1, 1], [2, 2]]\ndata b = [-1, -1, 1, 1]\n"
	for _, c := range []struct {
		source    string
		status    solver.Status
		objective float64
	}{
		{"var x\nminimize x", solver.Unbounded, 0},
		{"var x\nminimize -log(x)", solver.Unbounded, 0},
		{"var x\nmaximize sqrt(x)", solver.Unbounded, 0},
		{"var x, y\nminimize (x - y)^2 + x + y", solver.Unbounded, 0},
		{"var x[2]\nminimize norm(x, 1) - 2*x[1]", solver.Unbounded, 0},
		{"var x[2]\nminimize norm(x) - 2*x[1]", solver.Unbounded, 0},
		{"var x[2]\nminimize x[1] - x[2]\nsubject to x >= 0", solver.Unbounded, 0},
		{"var x\nminimize exp(x)", solver.Unattained, 0},
		{"var x\nminimize 1/x\nsubject to x >= 1", solver.Unattained, 0},
		{"var x, y\nminimize exp(-x) + (y - 1)^2 + 3", solver.Unattained, 0},
		{separable + "minimize mean(logistic(-b .* (A*x)))", solver.Unattained, 0},
		{separable + "minimize sum(logistic(A*x) - (b > 0) .* (A*x))", solver.Unattained, 0},
		{separable + "minimize sum(pos(1 - b .* (A*x))^2)", solver.Optimal, 0},
		{separable + "minimize sum(pos(1 - b .* (A*x)))", solver.Optimal, 0},
		{"var x\nminimize 1e-30*x^2 - x", solver.Optimal, -2.5e29},
		{"var x\nminimize exp(-x) + 1e-40*x^2", solver.Optimal, 7.733319687e-37},
		{"var x\nminimize logistic(-1e-9*x) + logistic(1e-9*x - 30)", solver.Optimal, 2 * math.Log1p(math.Exp(-15))},
		{"var x\nminimize -x\nsubject to x <= 1e15", solver.Optimal, -1e15},
		{"var x\nminimize (x - 1)^4", solver.Optimal, 0},
		{"var x\nminimize exp(x - 1000) - x", solver.Optimal, -999},
		{"var x\nminimize -log(x - 5) - log(5.001 - x)", solver.Optimal, -2 * math.Log(0.0005)},
		{"var x\nminimize -log(1 - (x - 3)^2) + 1", solver.Optimal, 1},
		{"var x\nminimize x^1.5 - 3*x", solver.Optimal, -4},
		{"var x\nminimize x^3 - 3*x\nsubject to x >= 0", solver.Optimal, -2},
		{"var x[3]\nmaximize sum(log(x)) - sum(x)", solver.Optimal, -3},
		{"var x\nminimize abs(x - 1) + abs(x - 2) + abs(x - 7)", solver.Optimal, 6},
		{"var x, y\nminimize sqrt(x^2 + y^2) + sqrt((x - 3)^2 + (y - 4)^2) + 2*sqrt((x - 3)^2 + y^2)", solver.Optimal, 7},
		{"var x\nminimize (x + 1e9)*x\nsubject to x >= 0.001", solver.Optimal, 1000000.000001},
		{"var x[2]\nminimize 2*norm(x) - x[1] + x[2]", solver.Optimal, 0},
		{"var x\nminimize exp(x - 400) - 2*x + exp(-x)", solver.Optimal, 2 - 2*(400+math.Ln2)},
		{"var x\nminimize sum(abs(x - 1e7 - [-1, 1])^1.5)", solver.Optimal, 2},
		{"var x, y\nminimize (x - 1)^2 + 100 - 1e-9*log(y)", solver.Unbounded, 0},
		{"data t = [0, 1, 2] * 60 + 1.7e9\nvar x, c\nminimize norm(t*x + c - [0, 3, 2], inf)", solver.Optimal, 1},
		{"data t = [0, 1, 2]\ndata b = [1, 2, 4]\nvar x, c\nminimize log_sum_exp(t*x + c) - dot(b, t*x + c)/7", solver.Converged, -(math.Log(1.0/7) + 2*math.Log(2.0/7) + 4*math.Log(4.0/7)) / 7},
		{"var x\nminimize exp(-1e13*x) + huber(x - 5, 1) + 1e-3*logistic(5 - x) + 1e-3*logistic(x - 5)", solver.Optimal, 2e-3 * math.Ln2},
		{"var x\nminimize 1e-300*(logistic(x - 3) + x^2)", solver.Stalled, 0},
		{"var x, c\nminimize logistic(c - 1e160*x) + logistic(x - c) + logistic(c - 1) + 0.01*abs(x - 1)", solver.Stalled, 0},
		{"var x\nminimize max(x^2, (x - 2)^2)", solver.Optimal, 1},
		{"data b = [1, 1, 5, 5]\nvar x[4]\nminimize sum_squares(x - b)/2 + norm(x[2:4] - x[1:3], 1)", solver.Optimal, 3.5},
	} {
		result := solve(t, compile(t, c.source, nil), solver.Settings{})
		if result.Status != c.status || result.Iterations > 150 || c.status.Solved() && math.Abs(result.Objective-c.objective) > 1e-8*math.Abs(c.objective)+1e-30 {
			t.Errorf("%q: %s with %v after %d iterations, want %s with %v", c.source, result.Status, result.Objective, result.Iterations, c.status, c.objective)
		}
	}
}

func TestAMatrixThatIsSemidefiniteOnlyUpToRoundingIsChargedForIt(t *testing.T) {
	const q = "data Q = [[1, 1], [1, 0.9999999999999]]\nvar x[2]\nminimize quad_form(x, Q)"
	// At the corner (1e6, −1e6) the first is −0.1.
	for rest, least := range map[string]float64{"\nsubject to -1e6 <= x <= 1e6": 0.1, " + 6e-14*sum_squares(x) + 1e-7*(x[1] - x[2])": math.Inf(1)} {
		if result := solve(t, compile(t, q+rest, nil), solver.Settings{MaxIterations: -1}); result.Gap < least {
			t.Errorf("%q: got %+v", rest, result)
		}
	}
}

func TestEveryMethodSolvesWithAndWithoutFStar(t *testing.T) {
	for _, objective := range []string{
		"mean(square(abs(A*x - b))) + 0.1*norm(x, 3)^3",
		"mean(logistic(-b .* (A*x))) + 0.01*sum_squares(x)",
		"mean(logistic(-b .* (A*x)))",
		"mean(huber(A*x - b, 1)^2) + 7",
		`curvature(norm(A*x - b, 3)^2, "rank1")`,
	} {
		problem := compile(t, "maximize -("+objective+")", synthetic(1, 60, 5, true))
		optimum := solve(t, problem, solver.Settings{Tolerance: 1e-13}).Objective
		for _, method := range solver.Methods() {
			for _, fstar := range []*float64{nil, &optimum} {
				result := solve(t, problem, solver.Settings{Method: method, FStar: fstar})
				if !result.Status.Solved() || !near(result.Objective, optimum, 1e-8) || optimum-result.Objective > result.Gap {
					t.Errorf("%s by %s, f* given %v: %s with %v ± %g after %d, want %v", objective, method, fstar != nil, result.Status, result.Objective, result.Gap, result.Iterations, optimum)
				}
			}
		}
	}
}

// Theorems 1 and 2 of the paper bound f(xₖ) − f*, or its least value so far, by L_C‖x₀ − x*‖²/2k.
func TestConvergenceTheorems(t *testing.T) {
	for seed := range 12 {
		objective := []string{
			"mean(logistic(-b .* (A*x))) + 0.001*sum_squares(x)", "mean(huber(A*x - b, 0.5)^2)", "norm(A*x - b, 4)^2", "sum(sqrt(2*(A*x - b)^4 + 3))",
		}[seed%4]
		problem := compile(t, "minimize "+objective, synthetic(uint64(seed), 40, 6, seed%4 == 0))
		step, _ := problem.Explain()
		best := solve(t, problem, solver.Settings{Tolerance: 1e-13})
		for _, method := range []solver.Method{solver.LCD1, solver.LCD2} {
			least, checked := math.Inf(1), 0
			solve(t, problem, solver.Settings{Method: method, FStar: &best.Objective, MaxIterations: 200, Progress: func(it solver.Iterate) {
				if it.Iteration == 0 {
					return
				}
				if least = min(least, it.Objective); method == solver.LCD1 {
					least = it.Objective
				}
				if checked++; least-best.Objective > step.LC*floats.Dot(best.X, best.X)/(2*float64(it.Iteration)) {
					t.Errorf("%s by %s: the bound fails at iteration %d", objective, method, it.Iteration)
				}
			}})
			if checked < 2 {
				t.Errorf("%s by %s took %d steps", objective, method, checked)
			}
		}
	}
}

// LCD2's step must end on the boundary of the localisation set, with its normal along the step.
func TestLCD2ProjectsForEveryStructureOfC(t *testing.T) {
	const loss = `curvature(mean(logistic(-b .* (A*x) + 1)), "none") + `
	for _, c := range []struct {
		cols    int
		penalty string
	}{
		{5, "0.1*sum_squares(x)"}, {5, "norm(x, 3)^3"}, {5, `curvature(sum_squares(x - 1), "rank1")`},
		{5, "0.1*sum_squares(A*x)"}, {5, "mean(abs(A*x)^3)"}, {600, "mean(abs(A*x)^3) + sum_squares(x)"},
	} {
		problem := compile(t, "minimize "+loss+c.penalty, synthetic(2, 30, c.cols, true))
		fstar := solve(t, problem, solver.Settings{}).Objective
		start := slices.Repeat([]float64{2 / math.Sqrt(float64(c.cols))}, c.cols)
		step := floats.SubTo(make([]float64, c.cols), solve(t, problem, solver.Settings{Method: solver.LCD2, FStar: &fstar, MaxIterations: 1, Start: start}).X, start)
		value, normal := lowerModel(t, problem, start, step)
		if cosine := floats.Dot(normal, step) / floats.Norm(normal, 2) / floats.Norm(step, 2); !near(value, fstar, 1e-7) || !near(cosine, -1, 1e-9) {
			t.Errorf("%s: the model is %v where f* = %v, and the cosine is %v", c.penalty, value, fstar, cosine)
		}
	}
}

func TestAWrongFStarIsExposed(t *testing.T) {
	problem := compile(t, "minimize mean(square(A*x - b)) + 0.1*norm(x, 3)^3", synthetic(3, 50, 4, false))
	optimum := solve(t, problem, solver.Settings{}).Objective
	for word, fstar := range map[string]float64{"too low": 0.5 * optimum, "too high": 1.02 * optimum} {
		result := solve(t, problem, solver.Settings{Method: solver.LCD2, FStar: &fstar})
		if !strings.Contains(strings.Join(result.Notes, ""), word) || result.Status != solver.Optimal || !near(result.Objective, optimum, 2e-8) {
			t.Errorf("%s: %s with %v and %q", word, result.Status, result.Objective, result.Notes)
		}
	}
}

func TestBadRequestsAreErrors(t *testing.T) {
	lasso, negative := compile(t, "var x[2]\nminimize sum_squares(x - 1) + norm(x, 1)", nil), -1.0
	for want, settings := range map[string]solver.Settings{
		"has kinks": {Method: solver.LCD2}, "unknown method": {Method: "newton"}, "tolerance": {Tolerance: -1},
		"has 1 entries": {Start: []float64{1}}, "not finite": {Start: []float64{1, math.NaN()}}, "positive": {LC: &negative},
	} {
		if _, err := solver.Solve(context.Background(), lasso, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := solver.Solve(context.Background(), compile(t, "var x\nminimize -log(x) - log(-x) - log_normcdf(x)", nil), solver.Settings{}); err == nil || !strings.Contains(err.Error(), "--x0") {
		t.Errorf("an empty domain without a conic form gave %v", err)
	}
	broken := solver.Function{Dim: 1, Func: func([]float64) float64 { panic("oops") }, Grad: func(_, _ []float64) {}}
	for _, problem := range []solver.Problem{nil, solver.Function{}, broken} {
		if _, err := solver.Solve(context.Background(), problem, solver.Settings{}); err == nil {
			t.Errorf("%T gave no error", problem)
		}
	}
}

func TestCancellationKeepsTheBestPoint(t *testing.T) {
	problem := compile(t, "minimize mean(logistic(-b .* (A*x))) + 1e-6*sum_squares(x)", synthetic(4, 200, 10, true))
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var best float64
	result, err := solver.Solve(ctx, problem, solver.Settings{Method: solver.GD, Progress: func(it solver.Iterate) {
		if best = it.BestObjective; it.Iteration == 3 {
			cancel()
		}
	}})
	if err != nil || result.Status != solver.Interrupted || result.Objective != best || result.Iterations != 3 {
		t.Errorf("got %+v, %v", result, err)
	}
}

// Each objective takes another path through Auto.
var strategyCases = []struct {
	objective  string
	rows, cols int
	status     solver.Status
}{
	{"mean(square(A*x - b)) + 0.1*norm(x, 3)^3", 20000, 20, solver.Optimal},
	{"sum(logistic(-b .* (A*x))) + sum_squares(x)", 40000, 70, solver.Optimal},
	{"sum(logistic(-b .* (A*x))) + sum_squares(x)", 40, 1500, solver.Optimal},
	{"sum(logistic(-b .* (A*x))) + 30*sum_squares(x)", 700, 1300, solver.Optimal},
	{"sum_squares(A*x - b) + 30*norm(x, 1)", 100, 2000, solver.Optimal},
	{"sum_squares(A*x + c - b) + sum_squares(x)", 30, 5200, solver.Optimal},
	{"mean(abs(A*x - b))", 8000, 10, solver.Optimal},
}

func TestBitsDoNotDependOnThreadsOrOnOtherSolves(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range strategyCases {
		problem := compile(t, "var x[], c\nminimize "+c.objective, synthetic(5, c.rows, c.cols, true))
		runtime.GOMAXPROCS(1)
		want := solve(t, problem, solver.Settings{})
		if want.Status != c.status {
			t.Errorf("%s: %s, want %s", c.objective, want.Status, c.status)
		}
		runtime.GOMAXPROCS(5)
		var group sync.WaitGroup
		for range 2 {
			group.Go(func() {
				got, err := solver.Solve(context.Background(), problem, solver.Settings{})
				if err != nil || !slices.Equal(got.X, want.X) || got.Objective != want.Objective || got.Gap != want.Gap {
					t.Errorf("%s: the result differs (%v)", c.objective, err)
				}
			})
		}
		group.Wait()
	}
}

func TestZerosAreExact(t *testing.T) {
	const data = "data b = [3, 0.5, -0.2, 0.1]\nvar x[4]\nminimize sum_squares(x - b)/2 + "
	for penalty, want := range map[string][]float64{
		"norm(x, 1)": {2, 0, 0, 0}, "sum(pos(x - 0.25))": {2, 0.25, -0.2, 0.1}, "norm(x[1:1]) + norm(x[2:4])": {2, 0, 0, 0},
		"0\nsubject to 0 <= x[1:3] <= [1, inf, 1], x[4] == 7": {1, 0.5, 0, 7},
	} {
		got := solve(t, compile(t, data+penalty, nil), solver.Settings{}).X
		for j := range want {
			if exact := want[j] == 0 || want[j] == 0.25 || want[j] == 1 || want[j] == 7; exact && got[j] != want[j] || !near(got[j], want[j], 1e-4) {
				t.Errorf("%s: got %v, want %v", penalty, got, want)
			}
		}
	}
}

func TestCollinearColumnsGiveAModestSolutionAndANote(t *testing.T) {
	result := solve(t, compile(t, "data A = [[1, 1], [2, 2], [4, 4]]\nminimize sum_squares(A*x - [1, 2, 5])", nil), solver.Settings{})
	if result.Status != solver.Optimal || !near(result.X[0], result.X[1], 1e-4) || !strings.Contains(fmt.Sprint(result.Notes), "not unique") {
		t.Errorf("got %+v", result)
	}
}

func coshFunction(claimed float64) solver.Function {
	return solver.Function{
		Dim:       2,
		Func:      func(x []float64) float64 { return math.Cosh(x[0]-3) + math.Cosh(x[1]+x[0]) },
		Grad:      func(g, x []float64) { g[0], g[1] = math.Sinh(x[0]-3)+math.Sinh(x[1]+x[0]), math.Sinh(x[1]+x[0]) },
		Curvature: func(c *mat.SymDense, _ []float64) { c.ScaleSym(claimed, mat.NewSymDense(2, []float64{2, 1, 1, 1})) },
	}
}

func TestOwnFunction(t *testing.T) {
	for _, method := range solver.Methods() {
		result := solve(t, coshFunction(1), solver.Settings{Method: method})
		if result.Status != solver.Optimal || result.Objective-2 > result.Gap || !slices.Equal(result.Assumes, []string{"caller"}) {
			t.Errorf("%s: got %+v", method, result)
		}
	}
	var broken *solver.BoundError
	result, err := solver.Solve(context.Background(), coshFunction(5), solver.Settings{})
	if !errors.As(err, &broken) || result.Status != solver.Failed || !math.IsInf(result.Gap, 1) {
		t.Errorf("a false curvature gave %+v, %v", result, err)
	}
}

func TestToGonum(t *testing.T) {
	problem := compile(t, "minimize mean(square(A*x - b)) + 0.1*norm(x, 3)^3 + 1", synthetic(6, 30, 4, false))
	converted, dim, err := solver.ToGonum(problem)
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range []optimize.Method{&optimize.LBFGS{}, &optimize.Newton{}} {
		found, err := optimize.Minimize(converted, make([]float64, dim), &optimize.Settings{GradientThreshold: 1e-6}, method)
		if want := solve(t, problem, solver.Settings{}).Objective; err != nil || !near(found.F, want, 1e-8) {
			t.Errorf("%T: got %v, %v, want %v", method, found, err, want)
		}
	}
}

func TestAMaximumWithManyTiesTakesFewSteps(t *testing.T) {
	problem := compile(t, "minimize norm(A*x - b, inf)", synthetic(1, 1500, 200, false))
	if result := solve(t, problem, solver.Settings{}); !result.Status.Solved() || result.Iterations > 75 {
		t.Errorf("%s after %d iterations", result.Status, result.Iterations)
	}
}

func TestAHugeEntryDoesNotEndTheSolveEarly(t *testing.T) {
	for _, objective := range []string{
		"mean(logistic(-b .* z)) + 1e-3*w^2", "mean(exp(-b .* z)) + 1e-3*abs(w)", "mean(pos(1 - b .* z)) + 1e-3*w^2",
	} {
		// The last row is so well classified that its size makes no difference.
		const source = "data b = [1, 1, 1, -1, -1, -1, -1, 1, 1]\nvar w, c\nlet z = a*w + c\nminimize "
		var want float64
		for _, entry := range []float64{1e3, 1e12, 1e20} {
			a := []float64{1, 1, 1, 1, -1, -1, -1, -1, entry}
			result := solve(t, compile(t, source+objective, map[string]any{"a": a}), solver.Settings{})
			if want == 0 {
				want = result.Objective
			}
			if !result.Status.Solved() || !near(result.Objective, want, 1e-8) {
				t.Errorf("%s with %g: %s with %v, want %v", objective, entry, result.Status, result.Objective, want)
			}
		}
	}
}

func TestAStartThatMeetsRowsUpToRoundingDoesNotStall(t *testing.T) {
	problem := compile(t, "var x[3]\nminimize max(max(-log(x), abs(x - 1))) + sum_squares(x + [1.3, 0.1, 0.5])", nil)
	result := solve(t, problem, solver.Settings{Start: slices.Repeat([]float64{math.Nextafter(1, 2)}, 3)})
	if result.Status != solver.Optimal || result.Iterations > 40 {
		t.Errorf("%s after %d iterations", result.Status, result.Iterations)
	}
}

// The problem is large enough for the cores to share the interior method's loops.
func TestBitsDoNotDependOnThreadsUnderManyCones(t *testing.T) {
	const source = "var X[600, 2]\nminimize sum_squares(X - Y) + 0.1*sum(norm(X[2:, :] - X[:599, :], by=\"row\"))\nsubject to top: sum(exp(X[:, 1])) <= 300"
	random := chance{rand.New(rand.NewPCG(1, 2))}
	problem := compile(t, source, map[string]any{"Y": mat.NewDense(600, 2, random.normals(1200, 1))})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := solve(t, problem, solver.Settings{Tolerance: 1e-6})
	runtime.GOMAXPROCS(4)
	shared := solve(t, problem, solver.Settings{Tolerance: 1e-6})
	if alone.Status != solver.Optimal || !slices.Equal(alone.X, shared.X) || alone.Gap != shared.Gap {
		t.Errorf("one thread: %s at %v ± %g; four: %v ± %g", alone.Status, alone.Objective, alone.Gap, shared.Objective, shared.Gap)
	}
}
