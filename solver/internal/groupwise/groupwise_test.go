package groupwise_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/groupwise"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// example is a random problem with a group penalty.
type example struct {
	source string
	values map[string]any
}

func draw(seed, mostRows, mostColumns int) example {
	random := rand.New(rand.NewPCG(uint64(seed), 15))
	choose := func(options ...string) string { return options[random.IntN(len(options))] }
	n, d, k := 4+random.IntN(mostRows), 4+random.IntN(mostColumns), 2+random.IntN(3)
	a, b, y := mat.NewDense(n, d, nil), mat.NewDense(n, k, nil), mat.NewDense(n, k, nil)
	spread, common, copied := float64(random.IntN(3)), float64(random.IntN(3)), random.IntN(4) == 0
	groups, scales, units := make([]float64, d), make([]float64, d), make([]float64, d)
	for j := range d {
		groups[j], scales[j], units[j] = float64(1+j%(1+d/3)), math.Exp(random.NormFloat64()), math.Exp(spread*random.NormFloat64())
	}
	signs, counts := make([]float64, n), make([]float64, n)
	for i := range n {
		shared := common * random.NormFloat64()
		for j := range d {
			a.Set(i, j, units[j]*(shared+random.NormFloat64()))
		}
		if copied {
			a.Set(i, 1, a.At(i, 0))
		}
		for c := range k {
			b.Set(i, c, 1+a.At(i, c)/units[c]+random.NormFloat64())
		}
		y.Set(i, i%k, 1)
		signs[i], counts[i] = float64(2*(i%2)-1), float64(1+random.IntN(4))
	}
	var source, variable, intercept, loss, norms string
	if free := random.IntN(2) == 0; random.IntN(2) == 0 {
		if variable, source = "W", "var W[cols(A), cols(B)]"; free {
			intercept, source = " + c'", source+", c[cols(B)]"
		}
		source += "\nlet Z = A*W" + intercept
		loss = choose("sum_squares(Z - B)/2", `sum(log_sum_exp(Z, by="row")) - sum(Y .* Z)`, "sum(huber(Z - B, 1))")
		norms = choose(`sum(norm(W, 2, by="row"))`, `sum(s .* norm(W, 2, by="row"))`, `sum(norm(W, 2, by="column"))`, `norm(W, "fro")`)
	} else {
		if variable, source = "w", "var w[cols(A)]"; free {
			intercept, source = " + c", source+", c"
		}
		source += "\nlet z = A*w" + intercept
		loss = choose("sum_squares(z - B[:, 1])/2", "sum(logistic(-y .* z))", "sum(pos(1 - y .* z)^2)", "sum(exp(z) - m .* z)")
		norms = choose("sum(norm(w, 2, by=g))", "sum(norm(s .* w, 2, by=g))", "(norm(w[1:2]) + 2*norm(-3*w[3:cols(A)]))", "sum(sqrt(w[1:2]^2 + w[3:4]^2)) + sum_squares(w)")
	}
	source += fmt.Sprintf("\nminimize %s + %g*%s", loss, math.Sqrt(float64(n))*math.Pow(10, 1-3*random.Float64()), norms)
	source += choose("", "", " + 0.3*sum(abs("+variable+"))", " + 0.1*sum_squares("+variable+")", " + sum(pos("+variable+"))")
	source += choose("", "", "", "\nsubject to "+variable+" >= 0")
	values := map[string]any{"A": a, "B": b, "Y": y, "y": signs, "m": counts, "g": groups, "s": scales}
	maps.DeleteFunc(values, func(name string, _ any) bool { return !regexp.MustCompile(`\b` + name + `\b`).MatchString(source) })
	return example{source, values}
}

func (e example) model(t *testing.T) *model.Model {
	t.Helper()
	problem, err := dsl.Compile(e.source, dsl.Options{Values: e.values})
	if err != nil {
		t.Fatalf("%s: %v", e.source, err)
	}
	m, _ := problem.Model()
	return m
}

// alone runs the engine without its fallback.
func alone(t *testing.T, m *model.Model, limits run.Limits) (*run.Run, run.Status) {
	t.Helper()
	r := run.New(context.Background(), m, limits)
	engine, start := auto.Choose(r, nil, nil)
	if engine != auto.Groupwise {
		t.Fatalf("engine %d was chosen", engine)
	}
	return r, groupwise.Solve(r, start)
}

func trials(usual int) int {
	if count, err := strconv.Atoi(os.Getenv("LCDC_TRIALS")); err == nil {
		return count
	}
	if testing.Short() {
		return usual / 10
	}
	return usual
}

func TestBoundsHoldAgainstTheInteriorMethod(t *testing.T) {
	count, proven := trials(150), 0
	for seed := range count {
		e := draw(seed, 30, 12)
		m := e.model(t)
		asCones := *m
		asCones.Group = nil
		other := run.New(context.Background(), &asCones, run.Limits{Tolerance: 1e-10, MaxIterations: 100})
		auto.Solve(other, nil)
		r, status := alone(t, m, run.Limits{Tolerance: 1e-8, MaxIterations: 1000})
		if status == run.Optimal {
			proven++
		} else {
			t.Logf("seed %d: %s after %d\n%s", seed, status, r.Iterations, e.source)
		}
		lowest := min(r.Best.Value+r.Best.Error, other.Best.Value+other.Best.Error)
		if r.Best.Value+r.Best.Error < other.Lower || status == run.Optimal && r.Best.Value > lowest+1.1e-8*math.Abs(lowest) {
			t.Errorf("seed %d: %.15g, but the optimum lies in [%.15g, %.15g]\n%s", seed, r.Best.Value, other.Lower, lowest, e.source)
		}
		for _, limits := range []run.Limits{{Tolerance: 1e-12, MaxIterations: 100}, {Tolerance: 1e-2, MaxIterations: 100}, {Tolerance: 1e-8, MaxIterations: seed % 5}} {
			if early, _ := alone(t, m, limits); max(early.Lower, r.Lower) > lowest {
				t.Errorf("seed %d, %v: the bounds %.15g and %.15g, but a value of %.15g\n%s", seed, limits, early.Lower, r.Lower, lowest, e.source)
			}
		}
	}
	if proven < count*95/100 {
		t.Errorf("only %d of %d were proven", proven, count)
	}
}

// These have working sets, and Hessians that are known by their products alone.
func TestWideProblemsAreProven(t *testing.T) {
	count, proven := trials(150)/10, 0
	for seed := range count {
		e := draw(seed, 100, 600)
		m := e.model(t)
		r, status := alone(t, m, run.Limits{Tolerance: 1e-6, MaxIterations: 1000})
		if status == run.Optimal {
			proven++
		} else {
			t.Logf("seed %d: %s after %d\n%s", seed, status, r.Iterations, e.source)
		}
		whole, at := run.New(context.Background(), m, r.Limits), run.PointAt(r.Best.X)
		if whole.Evaluate(at, model.Need{}); math.Abs(whole.Value(at)-r.Best.Value) > whole.Error(at)+r.Best.Error || r.Lower > whole.Value(at) {
			t.Errorf("seed %d: the value %.15g and the bound %.15g, but F is %.15g", seed, r.Best.Value, r.Lower, whole.Value(at))
		}
	}
	if proven < count*9/10 {
		t.Errorf("only %d of %d were proven", proven, count)
	}
}

func TestKnownSolutions(t *testing.T) {
	for _, c := range []struct {
		objective string
		status    solver.Status
		want      []float64
	}{
		{"sum_squares(x - [3, 4, 1, 1])/2 + 2.5*(norm(x[1:2]) + norm(x[3:4]))", solver.Optimal, []float64{1.5, 2, 0, 0}},
		{"sum_squares(x - [3, 4, 0, 0])/2 + 5*norm(x)", solver.Optimal, []float64{0, 0, 0, 0}},
		{"sum_squares(x - [4, 5, 1, -0.5])/2 + 2.5*norm(x) + norm(x, 1)", solver.Optimal, []float64{1.5, 2, 0, 0}},
		{"sum_squares(x - [3, 4, -7, -1])/2 + 2.5*norm(x)\nsubject to x >= 0", solver.Optimal, []float64{1.5, 2, 0, 0}},
		{"sum_squares(x - [6, 8, 3, 4])/2 + 5*(norm(x[1:2]) + norm(x[3:4]))", solver.Optimal, []float64{3, 4, 0, 0}},
		{"norm(x) - 0.49*sum(x)", solver.Optimal, []float64{0, 0, 0, 0}},
		{"norm(x) - 0.51*sum(x)", solver.Unbounded, nil},
		// These are not disjoint norms of variables.
		{"sum_squares(x - [3, 0, 0, 1])/2 + norm(x[1:3]) + 2*norm(x[2:4])", solver.Optimal, []float64{2, 0, 0, 0}},
		{"norm(x - [1, 2, 3, 4]) + sum_squares(x)/100", solver.Optimal, []float64{1, 2, 3, 4}},
	} {
		problem, err := dsl.Compile("var x[4]\nminimize "+c.objective, dsl.Options{})
		if err != nil {
			t.Fatal(err)
		}
		result, err := solver.Solve(context.Background(), problem, solver.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		agrees := func(got, want float64) bool { return math.Abs(got-want) <= 1e-4*math.Abs(want) }
		if result.Status != c.status || c.want != nil && !slices.EqualFunc(result.X, c.want, agrees) {
			t.Errorf("%s: %s at %v", c.objective, result.Status, result.X)
		}
	}
}
