package dsl_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// business has tables whose keys come in different orders.
func business() map[string]any {
	return map[string]any{
		"plants": dsl.Table{Key: []string{"plant"}, Columns: map[string]any{
			"plant": []string{"Turin", "Lyon", "Graz"}, "limit": []float64{3, 2, 5}, "region": []string{"south", "west", "south"},
		}},
		"wages": dsl.Table{Key: []string{"plant"}, Columns: map[string]any{"plant": []string{"Graz", "Turin", "Lyon"}, "wage": []int{7, 11, 13}}},
		"lanes": dsl.Table{Key: []string{"plant", "city"}, Columns: map[string]any{
			"plant": []string{"Lyon", "Turin", "Lyon"}, "city": []string{"Oslo", "Oslo", "Riga"}, "unit cost": []float64{4, 6, 9},
		}},
		"need": dsl.Table{Key: []string{"city", "week"}, Default: new(0.5), Columns: map[string]any{
			"city": []string{"Riga", "Oslo", "Oslo"}, "week": []string{"W10", "W2", "W1"}, "qty": []float64{1, 2, 3},
		}},
		"days": dsl.Table{Key: []string{"day"}, Columns: map[string]any{"day": []string{"2024-02-01", "2024-01-31"}, "year": []int{2030, 2025}}},
	}
}

const declarations = `
data A = [[1, 2], [0, -1], [3, 1]]
data Q = [[2, 1], [1, 3]]
data b = [1, 2, 4]
data g = [2, 1, 2]
param gamma = 0.9
set weeks = sorted(need.week)
set big = [p for p in plants if plants.limit[p] > 2]
var x[3] >= 0, w[2], X[2, 3], y[plants] >= 0, ship[lanes, weeks], s[0:2], z[days.day], Y[2, 0:1], C[2, 2, 2]
let inflow(c, t) = sum(ship[p, c, t] for (p, c) in lanes)
let total(v, n) = sum(v[i] for i in 1:n)
let start = first(weeks)
let cost = lanes["unit cost"]
let excess = [y[p] - plants.limit[p] for p in wages]
let unused = sum(wages.wage)
`

// loops gives convex expressions with loops, and the same written out.
var loops = [][2]string{
	{"sum(b[i]*x[i]^2 for i in 1:3)", "dot(b, x^2)"},
	{"sum((x[j] - x[i] - 1)^2 for i in 1:3, j in i + 1:3)", "(x[2] - x[1] - 1)^2 + (x[3] - x[1] - 1)^2 + (x[3] - x[2] - 1)^2"},
	{"sum(x[i]*j for i in 1:3 if i != 2 for j in [i, i + 2])", "4*x[1] + 8*x[3]"},
	{"sum(exp(x[i]) for i in 1:3 if not (i == 1 or b[i] > 3) or i == 1 and gamma < 1)", "exp(x[1]) + exp(x[2])"},
	{"sum(x[i] for i in 1:3 if i > 1 and b[i - 1] > 1)", "x[3]"},
	{"sum(x[i] for i in 1:3 if i in [1, 3]) + sum(2*x[i] for i in 1:3 if i not in 2:3)", "3*x[1] + x[3]"},
	{"sum(x[i] for i in 1:0) + sum(sum(exp(x[j]) for j in 1:i - 1)^2 for i in 1:3)", "exp(x[1])^2 + (exp(x[1]) + exp(x[2]))^2"},
	{"sum(norm(x[j] - 2 for j in 1:i) for i in [2, 0, 3])", "norm(x - 2) + norm(x[1:2] - 2)"},
	{"sum(sum(x[1:t])^2 + sum(x[t + 1:]) for t in 1:3)", "sum_squares(cumsum(x)) + x[2] + 2*x[3]"},
	{"sum(max(x[i] for i in 1:k) - min(X[1, i] for i in k:3) for k in 1:3)", "x[1] + max(x[1:2]) + max(x) - min(X[1, :]) - min(X[1, 2:3]) - X[1, 3]"},
	{"sum(mean(x[i] for i in 1:k)^2 for k in 2:3) + mean(x[i] for i in 1:3)", "mean(x[1:2])^2 + mean(x)^2 + mean(x)"},
	{"norm(x[i] - i for i in 1:3, 1) + norm(X[:, i] for i in 1:3) + sum_largest(x[i]*i for i in 1:3, 2)", `norm(x - [1, 2, 3], 1) + norm(X, "fro") + sum_largest(x .* [1, 2, 3], 2)`},
	{"sum(log_sum_exp(X[:, t]) - geo_mean(x[i] for i in 1:t) for t in 2:3)", `sum(log_sum_exp(X[:, 2:3], by="column")) - geo_mean(x[1:2]) - geo_mean(x)`},
	{"sum(logistic(-b[i]*dot(A[i, :], w)) + (A[i, :]*w - b[i])^2 for i in 1:rows(A))", "sum(logistic(-b .* (A*w))) + sum_squares(A*w - b)"},
	{"sum(sum(A[i, j]*w[j] for j in 1:2)^2 for i in 1:3) + sum(A'[j, i]*w[j] for i in 1:3, j in 1:2)", "sum_squares(A*w) + sum(A*w)"},
	{"sum(sum_squares(X[:, t + 1] - Q*X[:, t] - w) for t in 1:2)", "sum_squares(X[:, 2:3] - Q*X[:, 1:2] - w)"},
	{"sum(gamma^t*quad_form(X[:, t] - 1, Q) for t in 1:2)", "gamma*quad_form(X[:, 1] - 1, Q) + gamma^2*quad_form(X[:, 2] - 1, Q)"},
	{"sum(0.5*X[:, t]'*Q*X[:, t] + X[:, t]'*X[:, t] + b'*A*X[:, t] for t in 2:3)", "quad_form(X[:, 2], Q)/2 + quad_form(X[:, 3], Q)/2 + sum_squares(X[:, 2:3]) + sum(b'*A*X[:, 2:3])"},
	{"sum(X[:, t]'*(t*Q)*X[:, t] + quad_form(X[:, t], [[1, 2], [2, 4]]) - quad_form(X[:, t], -Q) for t in 1:2)", "2*quad_form(X[:, 1], Q) + 3*quad_form(X[:, 2], Q) + sum_squares([1, 2]'*X[:, 1:2])"},
	{"sum(sum_squares(X[i, :]*A - t*Q[i, :]) for i in 1:2, t in 1:1)", "sum_squares(X*A - Q)"},
	{"sum(sum_squares((t*Q)*X[:, t:t + 1]) for t in 1:2)", "sum_squares(Q*X[:, 1:2]) + 4*sum_squares(Q*X[:, 2:3])"},
	{"sum(sum_squares(X[:, t:t + 1]' - t*w' - w) for t in 1:2)", "sum_squares(X[:, 1:2]' - w' - w) + sum_squares(X[:, 2:3]' - 2*w' - w)"},
	{"sum_squares(sum(w[k]*A[:, k] for k in 1:2) - b) + sum(max(X[:, t] for t in 1:3))", `sum_squares(A*w - b) + sum(max(X, by="row"))`},
	{"sum(sum_squares(sum(X[:, j] for j in 1:i - 1) - 1) for i in 1:3)", "2 + sum_squares(X[:, 1] - 1) + sum_squares(X[:, 1] + X[:, 2] - 1)"},
	{"sum(norm([x[i] - b[i], w[1], 2]) + norm(vstack(X[:, i], x[i]), 3) for i in 1:2)", "norm([x[1] - 1, w[1], 2]) + norm([x[2] - 2, w[1], 2]) + norm(vstack(X[:, 1], x[1]), 3) + norm(vstack(X[:, 2], x[2]), 3)"},
	{"sum(sum_squares(diff(X[i, :])) + sum_largest(X[i, :], 2) + sum_squares(cumsum(X[i, :])) for i in 1:2)", "sum_squares(diff(X')) + sum_largest(X[1, :], 2) + sum_largest(X[2, :], 2) + sum_squares(cumsum(X'))"},
	{"sum(x[i]^b[i] for i in 1:3) - sum(x[i]^(g[i]/4) for i in 1:3)", "x[1] + x[2]^2 + x[3]^4 - sqrt(x[1]) - x[2]^0.25 - sqrt(x[3])"},
	{"sum(huber(x[i], b[i]) + max(x[i], i/4, w[1]) + rel_entr(x[i], b[i]) + quad_over_lin(X[:, i], x[i]) for i in 1:3)", "sum(huber(x, b) + max(x, [1, 2, 3]/4, w[1]) + rel_entr(x, b)) + sum(X[1, :]'^2 ./ x + X[2, :]'^2 ./ x)"},
	{"sum(sum(x[g == k])^2 + x[g[k]] + x[end - k] + len(x[k:])*w[1] for k in 1:2)", "x[2]^2 + (x[1] + x[3])^2 + 2*x[1] + 2*x[2] + 5*w[1]"},
	{"sum(total(x, i)^2 + total(X[i, :], 2) for i in 1:2)", "x[1]^2 + (x[1] + x[2])^2 + sum(X[:, 1:2])"},
	{"sum_squares([[i + j for j in 1:2] for i in 1:3]*w) + sum_squares([x[i]*i for i in 1:3] - b)", "sum_squares([[2, 3], [3, 4], [4, 5]]*w) + sum_squares(x .* [1, 2, 3] - b)"},
	{"sum(trace(X[:, t:t + 1]) + lambda_max(diag(X[:, t])) for t in 1:2)", "X[1, 1] + X[2, 2] + X[1, 2] + X[2, 3] + max(X[:, 1]) + max(X[:, 2])"},

	{"sum(wages.wage[p]*y[p] for p in plants)", "dot([11, 13, 7], [y[1], y[2], y[3]])"},
	{"dot(wages.wage, y) + sum_squares(2*wages.wage - y) + sum(wages.wage .* plants.limit)", "11*y[1] + 13*y[2] + 7*y[3] + sum_squares([22, 26, 14] - y) + 94"},
	{`y["Lyon"] + sum(y[big]) + sum(y[["Graz", "Lyon"]]) + sum(y[wages.wage > 8]) + y[last(wages)] + y[end] + excess["Graz"]`, "2*y[1] + 4*y[2] + 4*y[3] - 5"},
	{"sum_squares(hstack(wages.wage, plants.limit)*w - y) + sum_squares(diag(wages.wage)*y - plants.limit)", "sum_squares([[11, 3], [13, 2], [7, 5]]*w - y) + sum_squares([11, 13, 7] .* y - [3, 2, 5])"},
	{"sum(wages.wage, by=(plants.limit > 2))[1]*w[1] + sum_squares(sum(y, by=wages.wage > 8))", "13*w[1] + y[3]^2 + (y[1] + y[2])^2"},
	{"sum(sum(y[p] for p in plants if plants.region[p] == r)^2 for r in plants.region)", "(y[1] + y[3])^2 + y[2]^2"},
	{`sum(y[p] for p in plants if plants.region[p] != "west" and p < "Graz")`, "y[1]"},
	{"sum(cost[p, c]*ship[p, c, t] for (p, c) in lanes, t in weeks)", "4*sum(ship[1:3]) + 6*sum(ship[4:6]) + 9*sum(ship[7:9])"},
	{`sum((inflow(c, t) - need.qty[c, t])^2 for c in lanes.city, t in weeks)`, "sum_squares(ship[1:3] + ship[4:6] - [3, 2, 0.5]) + sum_squares(ship[7:9] - [0.5, 0.5, 1])"},
	{`inflow("Oslo", start) + sum(inflow("Riga", prev(t)) + 2*inflow("Riga", next(start)) for t in weeks if t != start)`, "ship[1] + ship[4] + ship[7] + 5*ship[8]"},
	{`sum(sum(ship[p, c, t] for (p, c) in lanes, t in weeks)^2 for p in plants)`, "sum(ship[4:6])^2 + (sum(ship[1:3]) + sum(ship[7:9]))^2"},
	{`sum(sum(ship[p, :, :])^2 for p in plants) + sum(ship[:, "Oslo", "W2":])`, "sum(ship[4:6])^2 + (sum(ship[1:3]) + sum(ship[7:9]))^2 + sum(ship[[2, 3, 5, 6]])"},
	{`sum(ship[p, c, "W10"]*i for p in plants, c in lanes.city, i in 1:2 if (p, c) in lanes)`, "3*(ship[3] + ship[6] + ship[9])"},
	{`sum(ship[p, "Oslo", u] for (p, "Oslo") in lanes, t in weeks, u in weeks if u <= t and t >= "W2")`, "2*(ship[1] + ship[2] + ship[4] + ship[5]) + ship[3] + ship[6]"},
	{`sum(dot(cost, ship[:, :, t]) + (t == start)*ship["Lyon", "Riga", t] for t in weeks)`, "4*sum(ship[1:3]) + 6*sum(ship[4:6]) + 9*sum(ship[7:9]) + ship[7]"},
	{`sum_squares(sum(ship[p, :, start] for p in lanes.plant) - need.qty[:, start]["Oslo"])`, "(ship[1] + ship[4] - 3)^2 + (ship[7] - 3)^2"},
	{`sum(sum_squares(sum(ship[p, c, :] for (p, c) in lanes) - [need.qty[c, t] for t in need.week]) for c in lanes.city)`, "sum_squares(ship[1:3] + ship[4:6] - [3, 2, 0.5]) + sum_squares(ship[7:9] - [0.5, 0.5, 1])"},
	{"sum((s[t] - s[prev(t)])^2 + sum(s[:t]) for t in 1:2) + s[end] + sum_squares(s[1:] - s[:1])", "2*sum_squares(diff(s)) + 2*s[0] + 2*s[1] + 2*s[2]"},
	{`sum(z[d] for d in days if d >= "2024-02-01") + 2*z["31 Jan 2024"] + sum(days.year[d]*z[d] for d in sorted(days))`, "2031*z[1] + 2027*z[2]"},
	{"sum_squares(Y[:, 1] - Q*Y[:, 0]) + sum(i*C[i, j, k] for i in 1:2, j in 1:2, k in j:2)", "sum_squares([Y[2], Y[4]] - Q*[Y[1], Y[3]]) + dot([1, 1, 0, 1, 2, 2, 0, 2], C)"},
	{`sum(inflow("Riga", t) for t in weeks[2:]) + sum(k*inflow("Riga", weeks[end - k]) for k in 1:2) + inflow("Riga", weeks[1]) + x[last(1:2)]`, "3*ship[7] + 2*ship[8] + ship[9] + x[2]"},
	{`sum(x[i]*j for (i, j) in [(1, 5), (3, 7)]) + len(weeks)*w[1] + rows(lanes)*w[2]`, "5*x[1] + 7*x[3] + 3*sum(w)"},
}

// valueAndGradient are those of the compiled objective.
func valueAndGradient(t *testing.T, problem *dsl.Problem, x []float64) []float64 {
	m, _ := problem.Model()
	p := model.NewPoint(m.Dim)
	copy(p.X, x)
	if err := m.Open().Evaluate(context.Background(), p, model.Need{}); err != nil {
		t.Fatal(err)
	}
	m.Penalty.Include(p)
	return append([]float64{m.Objective(p.Value)}, p.Gradient...)
}

func TestLoopsMeanWhatTheyWriteOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 40)
	for i := range x {
		x[i] = 0.1 + random.Float64()
	}
	for _, pair := range loops {
		t.Run(pair[0], func(t *testing.T) {
			looped := compile(t, declarations+"minimize "+pair[0], dsl.Options{Values: business()})
			written := compile(t, declarations+"minimize "+pair[1], dsl.Options{Values: business()})
			got, want := valueAndGradient(t, looped, x), valueAndGradient(t, written, x)
			if !alike(got, want) {
				t.Errorf("compiles to\n%.4g, want\n%.4g", got, want)
			}
			if value, err := looped.Evaluate(pair[0], x); err != nil || !alike(value.Entries, want[:1]) {
				t.Errorf("evaluates to %v, %v, want %v", value.Entries, err, want[0])
			}
			if _, err := looped.Explain(); err != nil {
				t.Error(err)
			}
		})
	}
}

// The terms are lifted to cones here, as they are not when they are evaluated.
func TestLoopsSolveAsWhatTheyWriteOut(t *testing.T) {
	const rest = "\nminimize top + sum_squares(vstack(x - 1, w, reshape(X, 6, 1), y, ship, s, z, Y, C) - 1)\nsubject to top >= "
	for _, pair := range loops {
		t.Run(pair[0], func(t *testing.T) {
			var optima []float64
			for _, expression := range pair {
				optima = append(optima, solve(t, compile(t, declarations+"var top"+rest+expression, dsl.Options{Values: business()})).Objective)
			}
			if math.Abs(optima[0]-optima[1]) > 1e-6*(1+math.Abs(optima[1])) {
				t.Errorf("got %v, want %v", optima[0], optima[1])
			}
		})
	}
}

func TestLoopedConstraintsHaveThePricesOfTheirEntries(t *testing.T) {
	const head = declarations + "minimize sum_squares(vstack(x - 1, w, reshape(X, 6, 1), y - 4, ship, s, z, Y, C))\nsubject to\n"
	for _, pair := range [][2]string{
		{"x[i] <= b[i]/4 for i in 1:3 if i != 2", "x[[1, 3]] <= [0.25, 1]"},
		{"y[p] <= wages.wage[p]/3\n  for p in wages\n  if p != \"Lyon\"", "y[[3, 1]] <= [7, 11]/3"},
		{"plants.limit/9 <= y <= wages.wage/3", "[3, 2, 5]/9 <= y <= [11, 13, 7]/3"},
		{"wages.wage/2 <= y <= 9", "[5.5, 6.5, 3.5] <= y <= 9"},
		{"X[:, t + 1] == Q*X[:, t] + t for t in 1:2", "vstack(X[:, 2] - Q*X[:, 1], X[:, 3] - Q*X[:, 2]) == [1, 1, 2, 2]"},
		{"1 <= inflow(c, t) <= 5 for c in lanes.city,\n  t in weeks", "1 <= vstack(ship[1:3] + ship[4:6], ship[7:9]) <= 5"},
		{"sum(exp(ship[p, c, start]) for (p, c) in lanes) <= 0.5 for p in plants", "[exp(ship[4]), exp(ship[1]) + exp(ship[7]), 0*w[1]] <= 0.5"},
		{"w[1] >= b[i] for i in 1:3", "w[1] >= b"},
		{"x[1:t] <= 0.5 - t/10 for t in 1:2", "x[[1, 1, 2]] <= [0.4, 0.3, 0.3]"},
	} {
		got := solve(t, compile(t, head+"named: "+pair[0], dsl.Options{Values: business()}))
		want := solve(t, compile(t, head+"named: "+pair[1], dsl.Options{Values: business()}))
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-3*(1+math.Abs(b)) }
		if !near(got.Objective, want.Objective) || !slices.EqualFunc(got.Duals["named"], want.Duals["named"], near) {
			t.Errorf("%s gives %v and %v, want %v and %v", pair[0], got.Objective, got.Duals, want.Objective, want.Duals)
		}
	}
}

func TestMatrixInequalitiesInALoopAreEachTheirOwn(t *testing.T) {
	result := solve(t, compile(t, "var P[2, 2] symmetric\nminimize trace(P)\nsubject to above: P >> diag([k, 3 - k]) for k in 1:2", dsl.Options{}))
	if math.Abs(result.Objective-4) > 1e-6 || len(result.Duals["above[1]"]) != 4 || len(result.Duals["above[2]"]) != 4 {
		t.Errorf("got %v and %v", result.Objective, result.Duals)
	}
}

func TestTheNewWordsStayNames(t *testing.T) {
	const source = `
data table = [1, 2]
param first = 3
param not = 2
let sorted(v) = 2*v
let next(for) = for + 1
var set[2], in, for, if, and, or
minimize sum_squares(set - sorted(table)) + (in - first)^2 + (for - not)^2 + if^2 + and^2 + or^2 + next(0)
subject to
  set >= 0
  for >= 3
  in: in <= 2
  sum(set[i] for i in 1:2 if not > 1) >= 0
  if >= 1
  and: and >= 1
  or >= 1
  set: set[1] <= 1`
	if result := solve(t, compile(t, source, dsl.Options{})); math.Abs(result.Objective-7) > 1e-6 {
		t.Errorf("got %v", result.Objective)
	}
	own := "data A = [[1, 2]]\nlet table(v, by) = v*by\ndata c = table(A, by=2)\nminimize sum_squares(c*x - 1) + 1"
	if result := solve(t, compile(t, own, dsl.Options{})); math.Abs(result.Objective-1) > 1e-6 {
		t.Errorf("got %v", result.Objective)
	}
}

func TestParametersInALoopMayChange(t *testing.T) {
	const source = `data x0 = [1, 1]
param T = 3
var X[2, 0:T], u[1:T]
minimize sum(sum_squares(X[:, t]) + u[t]^2 for t in 1:T)
subject to X[:, 0] == x0
  X[:, t] == [[1, 1], [0, 1]]*X[:, t - 1] + [0, 1]*u[t] for t in 1:T`
	problem := compile(t, source, dsl.Options{})
	for name, value := range map[string]any{"x0": []float64{2, -1}, "T": 5} {
		changed, err := problem.With(map[string]any{name: value})
		if err != nil {
			t.Fatal(err)
		}
		prepared, err := solver.Prepare(problem, solver.Settings{}, name)
		if err != nil || prepared.Set(name, value) != nil {
			t.Fatal(err)
		}
		got, err := prepared.Solve(context.Background())
		if want := solve(t, changed).Objective; err != nil || math.Abs(got.Objective-want) > 1e-6*want || want == solve(t, problem).Objective {
			t.Errorf("%s: got %+v, %v, want %v", name, got, err, want)
		}
	}
}

func TestAConditionOnTwoSetsJoinsWithoutTryingAllPairs(t *testing.T) {
	const n = 20_000 // There are more pairs than any loop may have.
	ids, groups := make([]int, n), make([]int, n)
	for i := range ids {
		ids[i], groups[i] = i, n-1-i
	}
	values := map[string]any{
		"T": dsl.Table{Key: []string{"id"}, Columns: map[string]any{"id": ids, "group": groups}},
		"E": dsl.Table{Key: []string{"from", "to"}, Columns: map[string]any{"from": ids, "to": groups}},
	}
	for _, condition := range []string{"T.group[i] == j", "(j, i) in E"} {
		source := "var x[T], y[E]\nminimize 0\nsubject to c: sum(x[i] for i in T if " + condition + ") <= j for j in T"
		if keys := compile(t, source, dsl.Options{Values: values}).ConstraintKeys("c"); keys.Len() != n {
			t.Errorf("%s gives %d rows", condition, keys.Len())
		}
	}
}

func TestALargeLoopKeepsToTheMemoryBudget(t *testing.T) {
	_, err := dsl.Compile("var x[9000]\nminimize sum(abs(x[i] - x[j]) for i in 1:9000, j in 1:9000)", dsl.Options{MemoryBudget: 16 << 20})
	if !errors.Is(err, dsl.ErrMemory) {
		t.Error(err)
	}
}

func TestFaultsOfKeysAreNamed(t *testing.T) {
	for source, want := range map[string]string{
		`minimize y["Lion"]`: `y has no entry for "Lion" ¦ Did you mean "Lyon"`,
		`minimize sum(wages.wage[c]*w[1] for c in lanes.city)`:                     `wages has no row for "Oslo" ¦ comes from row 1 of lanes ¦ default=`,
		`minimize plants.limit[1]*w[1]`:                                            `never by position`,
		`minimize sum(need.qty[c, 1]*w[1] for c in lanes.city)`:                    `never by position`,
		`minimize sum(ship[p, start] for p in plants)`:                             `ship has 3 keys, but this gives 2 ¦ ship[plant, city, week]`,
		`minimize sum(ship[p, c, t] for p in plants, c in lanes.city, t in weeks)`: `no entry for ("Turin", "Riga", "W1")`,
		`minimize sum(y[p] for p in lanes)`:                                        `has 2 keys, but this names 1 ¦ for (plant, city) in lanes`,
		`minimize sum(inflow("Oslo", prev(t)) for t in weeks)`:                     `prev(t) has no value for t = "W1" ¦ if t != first`,
		`minimize sum(p*y[p] for p in plants)`:                                     `p is "Turin", and no number`,
		`minimize plants.limt["Lyon"]*w[1]`:                                        `Did you mean plants.limit?`,
		`minimize dot(plants.region, y)`:                                           `south ¦ no number`,
		`minimize sum(y + z)`:                                                      `keys differ: y has "Turin", which z lacks`,
		`minimize sum(y[big] + y)`:                                                 `keys differ: y has "Lyon", which y[big] lacks`,
		`minimize sum(ship .* cost)`:                                               `keys differ`,
		`minimize sum(max(ship[p, c, start] for (p, c) in lanes) for p in plants)`: `nothing to range over for p = "Graz"`,
		`minimize sum(x[i + 1] for i in 1:3)`:                                      `from 1 to 3, not 4 for i = 3`,
		`minimize sum(x[i]/(i - 2) for i in 1:3)`:                                  `division by 0 ¦ for i = 2`,
		`minimize sum(x[i]*log(i - 1) for i in 1:3)`:                               `-Inf for i = 1`,
		`minimize sum(x[i] for i in 1:3 if x[i] > 0)`:                              `only constants can be compared`,
		`minimize sum(x[i] for i in 3)`:                                            `no set ¦ 1:n`,
		`minimize sum(x[i] for i in g)`:                                            `g has 2 twice`,
		`minimize sum(x[i] for i in 1:2.5)`:                                        `whole number`,
		`minimize sum(x[i] for i in 1:3, i in 1:2)`:                                `binds i twice`,
		`minimize sum(x[i] for (i, gamma) in [(1, 2)])`:                            `not clear whether it selects`,
		`minimize sum(x[i] for i in 1:3) + x[i]`:                                   `unknown name i ¦ A for binds`,
		`minimize x[i] for i in 1:3`:                                               `for ends a constraint`,
		`minimize sum(x[i] for i = 1:3)`:                                           `for i in 1:n`,
		`minimize sum(X[:, t] for t in 1:3)`:                                       `A sum of vectors is a vector`,
		`minimize sum(x[i]*x[j] for i in 1:3, j in 1:3)`:                           `cannot prove`,
		`minimize sum(quad_form(X[:, t], Q - 2) for t in 1:3)`:                     `semidefinite`,
		`minimize sum(w[1] for i in 1:20000, j in 1:20000)`:                        `combinations`,
		`minimize sum(A.T*b + w)`:                                                  `A is no table ¦ Write '`,
		`minimize sum(plants)`:                                                     `plants is a table`,
		`minimize X[1, 2, 3]`:                                                      `at most two indices`,
		"var v[3:2]\nminimize 0":                                                   `the set 3:2 is empty`,
		"minimize sum(y)\nsubject to y[p] <= 2 - plants.limit[p] for p in plants":  `the bounds on y["Turin"] exclude each other`,
		"minimize sum(y)\nsubject to plants.limit[p] <= 4 for p in plants":         `false for "Graz"`,
		`data T = table("t.csv")`:                                                  `table needs key=`,
		`data T = load("t.csv", key="a")`:                                          `load takes no key=`,
	} {
		_, err := dsl.Compile(declarations+source, dsl.Options{Values: business()})
		for words := range strings.SplitSeq(want, " ¦ ") {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("%s\nlacks %q: %v", source, words, err)
			}
		}
	}
}
