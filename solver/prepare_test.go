package solver_test

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// A series is a problem whose values change.
type series struct {
	name, source string
	fixed        map[string]any
	next         func() map[string]any
	// allocations is the most that a solve may take, or 0 if it may compile or is degenerate.
	allocations float64
}

func (c chance) normals(n int, scale float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = scale * c.NormFloat64()
	}
	return values
}

// walk returns vectors that drift.
func (c chance) walk(n int, scale, drift float64) func() []float64 {
	x := c.normals(n, scale)
	return func() []float64 {
		for i, step := range c.normals(n, scale*drift) {
			x[i] = math.Sqrt(1-drift*drift)*x[i] + step
		}
		return slices.Clone(x)
	}
}

func (c chance) covariance(n int) *mat.Dense {
	factors, s := mat.NewDense(n, 2*n, c.normals(2*n*n, 0.3/math.Sqrt(float64(n)))), new(mat.Dense)
	s.Mul(factors, factors.T())
	return s
}

func (c chance) plant(states, inputs int) map[string]any {
	a := mat.NewDense(states, states, c.normals(states*states, 0.1/math.Sqrt(float64(states))))
	for i := range states {
		a.Set(i, i, a.At(i, i)+0.9)
	}
	return map[string]any{"A": a, "B": mat.NewDense(states, inputs, c.normals(states*inputs, 0.5))}
}

func with(values map[string]any, name string, value any) map[string]any {
	values = maps.Clone(values)
	values[name] = value
	return values
}

func allSeries(seed uint64) []series {
	c := chance{rand.New(rand.NewPCG(seed, 26))}
	one := func(name string, next func() []float64) func() map[string]any {
		return func() map[string]any { return map[string]any{name: next()} }
	}
	number := func(name string, lo, hi float64) func() map[string]any {
		return func() map[string]any { return map[string]any{name: c.decades(lo, hi)} }
	}
	const motion = "\nX[:, 1] == x0\nX[:, 2:] == A*X[:, 1:20] + B*U\npush: -0.5 <= U <= 0.5\n-9 <= X <= 9"
	const control = "var X[8, 21], U[3, 20]\nminimize sum_squares(X) + 0.1*sum_squares(U)\nsubject to" + motion
	assets := map[string]any{"S": c.covariance(100), "held": slices.Repeat([]float64{0.02, 0}, 50)}
	few := map[string]any{"S": c.covariance(12), "mu": c.normals(12, 0.1)}
	table := map[string]any{"A": mat.NewDense(30, 6, c.normals(180, 1)), "b": c.normals(30, 1)}
	returns, states, rates := c.walk(12, 0.1, 0.3), c.walk(8, 1, 0.3), c.walk(64, 0.01, 0.3)
	return []series{
		{"control", control, c.plant(8, 3), one("x0", c.walk(8, 1, 0.3)), 10},
		{"control from any state", control, c.plant(8, 3), one("x0", c.walk(8, 1.5, 1)), 10},
		{"tracking", "var X[8, 21], U[3, 20]\nminimize sum_squares(X[1, :] - 2*goal) + 0.1*norm(U[1, :], 1) + sum_squares(diff(U[2, :])) + 0.01*sum_squares(U)\nsubject to" + motion, c.plant(8, 3),
			func() map[string]any { return map[string]any{"x0": states(), "goal": c.NormFloat64()} }, 10},
		{"a changing plant", strings.Replace(control, "A*X", "(A + E)*X", 1), with(c.plant(8, 3), "x0", c.normals(8, 1)),
			func() map[string]any { return map[string]any{"E": mat.NewDense(8, 8, rates())} }, 10},
		{"portfolio", "var w[100] >= 0\nmaximize dot(mu, w) - quad_form(w, S) - 0.01*norm(w - held, 1)\nsubject to budget: sum(w) == 1", assets, one("mu", c.walk(100, 0.02, 0.3)), 10},
		{"frontier", "var w[12]\nmaximize mu'*w - 0.5*gamma*w'*S*w\nsubject to budget: sum(w) == 1, long: w >= 0", few, number("gamma", -1, 2), 10},
		{"rebalancing", "var w[12]\nminimize gamma*quad_form(w - held, S) - dot(mu, w - held) + kappa*norm(w - held, 1) + 3*kappa\nsubject to sum(w) == 1, w <= limit, norm(w, 1) <= 1.5", few,
			func() map[string]any {
				return map[string]any{"gamma": c.decades(0, 1), "kappa": c.decades(-3, -1), "held": returns(), "limit": c.decades(-0.7, 0)}
			}, 10},
		{"linear", "var x[6] >= 0\nmaximize dot(c, x)\nsubject to rows: A*x <= 1 + abs(b), sum(x) <= 5", table, one("c", c.walk(6, 1, 0.5)), 10},
		{"lasso", "var x[6]\nminimize mean(square(A*x - b)) + lambda*norm(x, 1)", table, number("lambda", -3, 0), 10},
		{"quantile", "var x[6]\nminimize sum(pinball(A*x - y, 0.3))", table, one("y", c.walk(30, 1, 0.2)), 10},
		{"ball", "var x[6]\nminimize norm(A*x - y)\nsubject to norm(x) <= 0.2, x[1] >= 0", table, one("y", c.walk(30, 1, 0.2)), 10},
		{"entropy", "var x[6]\nmaximize sum(entr(x)) + dot(c, x) - sum(x^1.5)\nsubject to sum(x) == 1", nil, one("c", c.walk(6, 1, 0.3)), 10},
		{"a limit on risk", "var w[12] >= 0\nmaximize dot(mu, w)\nsubject to risk: norm(S*w) <= r, sum(w) == 1", few, number("r", -1.5, -0.5), 0},
		{"functions of names", "param alpha = 0.5\nparam both = lambda*alpha\nvar x[6]\nminimize sum_squares(A*x - b)/lambda + both*norm(x, 1)\nsubject to sum(x) >= sqrt(lambda)", table, number("lambda", -1, 1), 0},
		{"transport", "var X[2, 3] >= 0\nminimize sum([[1, 2, 3], [2, 2, 1]] .* X)\nsubject to from: sum(X, by=\"row\") == s*[1, 2], to: sum(X, by=\"column\") == s", nil, number("s", 0, 1), 0},
		{"an exponent", "var x[6]\nminimize sum(abs(A*x - b)^p)", table, number("p", 0.1, 0.5), 0},
		{"logistic", "var x[6]\nminimize mean(logistic(A*x - b)) + lambda*sum_squares(x)", table, number("lambda", -3, 0), 0},
		{"sometimes infeasible", "var x[2] >= 0\nminimize sum_squares(x - [1, 2])\nsubject to sum(x) <= b[1], x[1] >= b[2]", nil, one("b", c.walk(2, 1, 1)), 0},
		{"sometimes unbounded", "var x[2] >= 0\nminimize dot(c, x)\nsubject to x[1] - x[2] <= 1, sum(x) >= 1", nil, one("c", c.walk(2, 1, 1)), 0},
		{"sometimes not convex", "var x[2]\nminimize sum_squares(x - 1) + k[1]*norm(x, 1) + abs(k[2]*x[1] - 1)\nsubject to x >= -1", nil, one("k", c.walk(2, 1, 1)), 0},
	}
}

func (s series) prepare(t testing.TB) (*dsl.Problem, *solver.Prepared) {
	values := s.next()
	names := slices.Sorted(maps.Keys(values))
	if k, ok := values["k"].([]float64); ok {
		k[0] = 1
	}
	for name, value := range s.fixed {
		if values[name] == nil && regexp.MustCompile(`\b`+name+`\b`).MatchString(s.source) {
			values[name] = value
		}
	}
	problem := compile(t, s.source, values)
	prepared, err := solver.Prepare(problem, solver.Settings{}, names...)
	if err != nil {
		t.Fatal(err)
	}
	return problem, prepared
}

func solveFor(t testing.TB, prepared *solver.Prepared, values map[string]any) (*solver.Result, error) {
	for name, value := range values {
		if err := prepared.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return prepared.Solve(context.Background())
}

func TestPreparedAgreesWithSolvingAnew(t *testing.T) {
	for seed := range uint64(max(trials(40, 1)/40, 1)) {
		for _, s := range allSeries(seed) {
			t.Run(s.name, func(t *testing.T) {
				problem, prepared := s.prepare(t)
				for round := range 12 {
					values := s.next()
					got, err := solveFor(t, prepared, values)
					anew, refusal := problem.With(values)
					if (err == nil) != (refusal == nil) {
						t.Fatalf("seed %d, round %d: the error is %v, want %v", seed, round, err, refusal)
					}
					if err == nil {
						requireSameResult(t, got, solve(t, anew, solver.Settings{}), s.allocations > 0)
					}
				}
			})
		}
	}
}

func requireSameResult(t *testing.T, got, want *solver.Result, isRegular bool) {
	t.Helper()
	if got.Status != want.Status {
		t.Fatalf("%s, want %s", got.Status, want.Status)
	}
	if got.Status != solver.Optimal {
		return
	}
	if math.Abs(got.Objective-want.Objective) > got.Gap+want.Gap || got.Gap > 1e-7*math.Abs(got.Objective)+1e-12 || got.Violation > 1e-8 {
		t.Fatalf("%v ± %g with the violation %g, want %v ± %g", got.Objective, got.Gap, got.Violation, want.Objective, want.Gap)
	}
	if want.TwoSided && !got.TwoSided && isRegular {
		t.Error("the gap is not two-sided")
	}
	for name, prices := range want.Duals {
		for i, price := range prices {
			isUnique := !slices.Contains(want.NotUnique[name], i+1)
			if isUnique != !slices.Contains(got.NotUnique[name], i+1) || isUnique && math.Abs(got.Duals[name][i]-price) > 1e-3*(1+math.Abs(price)) {
				t.Fatalf("%s[%d] has the price %v, want %v; not unique are %v, want %v", name, i+1, got.Duals[name][i], price, got.NotUnique, want.NotUnique)
			}
		}
	}
}

func TestPreparedRefusesAndRecovers(t *testing.T) {
	const source = "param k = 1\nvar x[len(b)]\nlet r = x - b\nminimize k*sum_squares(r)\nsubject to total: sum(x) == 0"
	problem := compile(t, source, map[string]any{"b": []float64{1, 2}})
	for _, name := range []string{"x", "r", "c"} {
		if _, err := solver.Prepare(problem, solver.Settings{}, name); err == nil || !strings.Contains(err.Error(), name+" is to change") {
			t.Errorf("preparing %s: %v", name, err)
		}
	}
	prepared, err := solver.Prepare(problem, solver.Settings{}, "b", "k")
	if err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]any{"other": 1.0, "b": []float64{1, math.NaN()}, "k": "text"} {
		if prepared.Set(name, value) == nil {
			t.Errorf("%s = %v is taken", name, value)
		}
	}
	buffer := []float64{3, 3, 3}
	for _, step := range []struct {
		values    map[string]any
		objective float64 // NaN for an error
	}{
		{nil, 4.5},
		{map[string]any{"b": buffer}, 27},
		{map[string]any{"k": -1}, math.NaN()},
		{map[string]any{"k": []float64{1, 2}}, math.NaN()},
		{map[string]any{"k": 2, "b": []float64{1, 1, math.Inf(1)}}, math.NaN()},
		{map[string]any{"b": mat.NewVecDense(3, []float64{0, 0, 0})}, 0},
		{map[string]any{"b": []float64{1e-200, 0, 0}}, 0},
		{map[string]any{"b": []float64{1e9, 0, 2e9}}, 6e18},
	} {
		result, err := solveFor(t, prepared, step.values)
		if math.IsNaN(step.objective) != (err != nil) || err == nil && (result.Status != solver.Optimal || !near(result.Objective, step.objective, 1e-8)) {
			t.Errorf("with %v: %+v, %v", step.values, result, err)
		}
	}
	if err := prepared.Set("b", buffer); err != nil {
		t.Fatal(err)
	}
	clear(buffer)
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	if result, _ := prepared.Solve(cancelled); result != nil && result.Status != solver.Interrupted {
		t.Errorf("a cancelled solve is %s", result.Status)
	}
	if result, err := prepared.Solve(context.Background()); err != nil || !near(result.Objective, 54, 1e-8) {
		t.Errorf("after the caller has reused its slice: %+v, %v", result, err)
	}
}

func TestAPreparedNameWithKeysIsStillJoinedByThem(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"a.csv": "city,cost\nOslo,1\nBern,5\n", "b.csv": "city,most\nBern,2\nOslo,3\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const source = `data a = table("a.csv", key="city")
data b = table("b.csv", key="city")
data most = b.most
var x[a] >= 0
maximize dot(a.cost, x)
subject to x <= most, sum(x) <= 100`
	problem, err := dsl.Compile(source, dsl.Options{Load: dsl.Files(t.Context(), folder)})
	if err != nil {
		t.Fatal(err)
	}
	prepared, err := solver.Prepare(problem, solver.Settings{}, "most")
	if err != nil {
		t.Fatal(err)
	}
	if result, err := prepared.Solve(t.Context()); err != nil || !near(result.Objective, 1*3+5*2, 1e-8) {
		t.Errorf("%+v, %v", result, err)
	}
}

// sequence returns so many sets of values, made beforehand.
func (s series) sequence(count int) (all []map[string]any) {
	for range count {
		all = append(all, s.next())
	}
	return all
}

func TestPreparedSolvesHardlyAllocate(t *testing.T) {
	const rounds = 30
	for _, s := range allSeries(1) {
		if s.allocations == 0 {
			continue
		}
		_, prepared := s.prepare(t)
		all, round := s.sequence(rounds+2), 0
		next := func() {
			if result, err := solveFor(t, prepared, all[round]); err != nil || result.Status != solver.Optimal {
				t.Fatalf("%s, round %d: %+v, %v", s.name, round, result, err)
			}
			round++
		}
		next()
		if allocations := testing.AllocsPerRun(rounds, next); allocations > s.allocations {
			t.Errorf("%s: %v allocations for each solve", s.name, allocations)
		}
	}
}

func BenchmarkPrepared(b *testing.B) {
	for _, s := range allSeries(1) {
		b.Run(s.name, func(b *testing.B) {
			_, prepared := s.prepare(b)
			all, iterations := s.sequence(200), 0
			b.ReportAllocs()
			for round := 0; b.Loop(); round++ {
				if result, err := solveFor(b, prepared, all[round%len(all)]); err == nil {
					iterations += result.Iterations
				}
			}
			b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
		})
	}
}

func TestAPreparedSolveRefusesAMatrixThatIsNotSymmetric(t *testing.T) {
	problem := compile(t, "var x\nminimize x^2\nsubject to x >= lambda_max(P)", map[string]any{"P": mat.NewDense(2, 2, []float64{2, 1, 1, 2})})
	prepared, err := solver.Prepare(problem, solver.Settings{}, "P")
	if err != nil {
		t.Fatal(err)
	}
	if err := prepared.Set("P", mat.NewDense(2, 2, []float64{2, 5, 1, 2})); err != nil {
		t.Fatal(err)
	}
	if result, err := prepared.Solve(t.Context()); err == nil {
		t.Errorf("it ends %s at %g", result.Status, result.Objective)
	}
}
