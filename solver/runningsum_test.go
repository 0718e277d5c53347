package solver_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// prices returns a noisy daily cycle p, and factors e a little below 1.
func prices(hours int) map[string]any {
	random, p, e := rand.New(rand.NewPCG(3, 4)), make([]float64, hours), make([]float64, hours)
	for t := range p {
		p[t], e[t] = 5+2*math.Sin(float64(t)*math.Pi/12)+random.NormFloat64(), 0.8+0.1*random.Float64()
	}
	return map[string]any{"p": p, "e": e}
}

var runningSumProblems = map[string]string{
	"battery": `var u[len(p)] >= 0 <= 1, v[len(p)] >= 0 <= 1
		minimize dot(p, u - v)
		subject to charge: 0 <= 2 + cumsum(0.9*u - v/0.9) <= 4`,
	"slices": `var x[2*len(p)] >= 0 <= 1
		let s = cumsum(e .* x[1:len(p)] - x[len(p) + 1:])
		minimize dot(p, x[1:len(p)] - x[len(p) + 1:])
		subject to s[3:] >= 0, e .* s <= 3, s[end] == 1`,
	"columns": `var X[len(p), 2] >= -1 <= 1
		minimize dot(p, X[:, 1]) + dot(e .* p, X[:, 2])
		subject to abs(cumsum(X)) <= 3, cumsum(X[:, 1] - 2*X[:, 2]) <= 1, cumsum(X)[:, 2] >= -2`,
	"row sums": `var X[len(p), 2] >= 0
		minimize dot(p, X[:, 1]) + sum_squares(X[:, 2])
		subject to cumsum(sum(X, by="row")) >= cumsum(e)`,
	"squares and kinks": `var x[len(p)] >= -1 <= 1
		minimize sum_squares(cumsum(x) - p) + norm(cumsum(e .* x), 1) + sum(pos(x))`,
	"sums of columns": `var X[len(p), 2] >= -1 <= 1
		minimize dot(p, X[:, 1]) + sum_squares(X)
		subject to 0 <= sum(cumsum(X), by="row") <= 4, cumsum(X)*[1, -2] <= 3`,
	"smooth": `var x[len(p)] >= 0 <= 1
		minimize sum(huber(cumsum(x) - p, 1)) + sum(abs(cumsum(x))^3)/1e4 + sum(logistic(-cumsum(x))) - sum(sqrt(cumsum(x)))
		subject to cumsum(x) <= 6`,
	"ball": `var x[len(p)]
		minimize norm(x, 1)
		subject to norm(cumsum(x) - p) <= sqrt(len(p))`,
	"infeasible": `var x[len(p)] >= 0.5
		minimize sum(x)
		subject to cumsum(x) <= 10`,
	"unbounded": `var x[len(p)]
		minimize dot(p, x)
		subject to cumsum(x) <= 10`,
}

func TestARunningSumGivesTheOptimumOfItsTriangle(t *testing.T) {
	const hours = 60
	values, triangle := prices(hours), mat.NewDense(hours, hours, nil)
	triangle.Apply(func(i, j int, _ float64) float64 { return float64(min(max(i-j+1, 0), 1)) }, triangle)
	for name, source := range runningSumProblems {
		source += "\ndata used = e[1]"
		problem := compile(t, source, values)
		if m, _ := problem.Model(); m.Lift(model.Conic).Dim == m.Dim {
			t.Errorf("%s: nothing is lifted", name)
		}
		got := solve(t, problem, solver.Settings{})
		want := solve(t, compile(t, "let sums(v) = (L*v)\n"+strings.ReplaceAll(source, "cumsum", "sums"), map[string]any{"p": values["p"], "e": values["e"], "L": triangle}), solver.Settings{})
		if got.Status != want.Status || got.Status.Solved() && math.Abs(got.Objective-want.Objective) > 1e-7*math.Abs(want.Objective) {
			t.Errorf("%s: %s at %v, but the triangle gives %s at %v", name, got.Status, got.Objective, want.Status, want.Objective)
		}
	}
}

func TestALongRunningSumNeedsLittleMemory(t *testing.T) {
	const budget = 300 << 20
	problem := compile(t, runningSumProblems["slices"], prices(8760))
	if result := solve(t, problem, solver.Settings{MemoryBudget: budget}); result.Status != solver.Optimal {
		t.Errorf("ends %s", result.Status)
	}
}

func TestTheMethodsOfThePaperTakeALongRunningSum(t *testing.T) {
	problem := compile(t, "var x[len(p)]\nminimize sum_squares(cumsum(e .* x) - p)/1e6 + sum_squares(x)", prices(520))
	want := solve(t, problem, solver.Settings{})
	got := solve(t, problem, solver.Settings{Method: "lcd1"})
	if want.Status != solver.Optimal || got.Status != solver.Optimal || !near(got.Objective, want.Objective, 1e-7) {
		t.Errorf("%s at %v, and auto %s at %v", got.Status, got.Objective, want.Status, want.Objective)
	}
}
