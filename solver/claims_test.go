package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// grade is the least that a solve must reach. Whatever it claims beyond that must be true as well.
type grade int

const (
	mayStopShort grade = iota
	mustSolve
	mustProve
	mustProveBothSides
)

func gradeOf(r *solver.Result) grade {
	switch {
	case r.Status == solver.Optimal && r.TwoSided:
		return mustProveBothSides
	case r.Status == solver.Optimal:
		return mustProve
	case r.Status == solver.Converged:
		return mustSolve
	}
	return mayStopShort
}

// closedForm is a problem whose optimum is known.
type closedForm struct {
	name, source string
	optimum      float64
	least        grade
}

func (c closedForm) check(t *testing.T, values map[string]any) { c.checkWithin(t, 1e-7, values) }

func (c closedForm) checkWithin(t *testing.T, tolerance float64, values map[string]any) {
	t.Run(c.name, func(t *testing.T) {
		problem := compile(t, c.source, values)
		m, _ := problem.Model()
		r := solve(t, problem, solver.Settings{})
		worse, size := m.Sign*(r.Objective-c.optimum), math.Abs(c.optimum)
		covered := r.Gap + 4e-15*size // the closed form is rounded too
		fault := ""
		switch {
		case slices.Contains([]solver.Status{solver.Infeasible, solver.Unbounded, solver.Unattained}, r.Status):
			fault = "the status is false"
		case worse > covered || r.TwoSided && -worse > covered:
			fault = "the gap is false"
		case r.Status.Solved() && !(math.Abs(worse) <= tolerance*size):
			fault = "the value is wrong"
		case r.Status == solver.Optimal && !(r.Gap <= tolerance*size):
			fault = "the gap is too wide for the status"
		case gradeOf(r) < c.least:
			fault = "too little is claimed"
		}
		if fault != "" {
			t.Errorf("%s: %s at %.16g with the gap %g, two-sided %t; the optimum is %.16g\n%s\n%q", fault, r.Status, r.Objective, r.Gap, r.TwoSided, c.optimum, c.source, r.Notes)
		}
	})
}

func TestConstraintsThatAreSteepAtTheStart(t *testing.T) {
	for _, c := range []closedForm{
		{"exponential", "var x\nminimize (x - 57)^2\nsubject to exp(60 - x) <= 1", 9, mustProveBothSides},
		{"exponential with a bound", "var x\nminimize 2*x\nsubject to exp(75 - x) <= 3, x >= 1", 2 * (75 - math.Log(3)), mustProveBothSides},
		{"sixth power", "var x\nmaximize x\nsubject to (x + 250)^6 <= 64", -248, mustProveBothSides},
		{"overflow", "var x\nmaximize x\nsubject to exp((x + 45)^2) <= 5", math.Sqrt(math.Log(5)) - 45, mustProveBothSides},
		{"reciprocal", "var x\nminimize x\nsubject to 1e6/x <= 1, x >= 1", 1e6, mustProveBothSides},
		{"monomial", "var x\nminimize exp(2*x)\nsubject to 3e4*exp(-x) <= 1", 9e8, mustProveBothSides},
		{"sum of reciprocals", "var n[3]\nminimize sum(n)\nsubject to sum([4, 49, 121] ./ n) <= 2^-15, n >= 1", 20 * 20 << 15, mustProveBothSides},
		{"tiny objective", "var x, y\nminimize exp(-2*x - y)\nsubject to x + y <= 35, y >= 0", math.Exp(-70), mustProveBothSides},
		{"geometric mean", "var x[2]\nminimize sum(x)\nsubject to geo_mean(x - [300, 500]) >= 2", 804, mustProveBothSides},
		{"4-norm ball", "var x[3]\nminimize sum_squares(x - [61, 482, -482])\nsubject to norm(x, 4) <= 33^0.25", 60*60 + 2*480*480, mustProveBothSides},
		{"support of a 4-norm ball", "var x[2]\nmaximize dot([8, 27], x)\nsubject to norm(x, 4) <= 1", math.Pow(97, 0.75), mustProveBothSides},
		{"thin ball", "var x[2]\nminimize norm(x, 1)\nsubject to sum_squares(x - [70, -20]) <= 2^-27", 90 - 0x1p-13, mustProveBothSides},
	} {
		c.check(t, nil)
	}
}

func TestRowsWhoseLargeTermsCancel(t *testing.T) {
	for _, c := range []closedForm{
		{"big M at the floor of the objective", "var x, on\nminimize x^2\nsubject to x >= 7 - 1e10*(1 - on), on == 1", 49, mustProveBothSides},
		{"big M beside a near bound", "var x, on\nmaximize x\nsubject to x <= 6 + 1e13*(1 - on), on == 1, 0 <= x <= 6.002", 6, mustProveBothSides},
		{"big M with a free switch", "var x, on\nminimize 1e9*on - 2*x\nsubject to x <= 1e9*on, 0 <= x <= 3, 0 <= on <= 1", -3, mustProveBothSides},
		{"time stamps", "var a, b, c\nminimize c - a\nsubject to b - a >= 45, c - b >= 20, a >= 1800000000, c <= 1800000100", 65, mustProveBothSides},
		{"wide box", "var x, y\nmaximize x + y\nsubject to x + 3*y <= 9, 3*x + y <= 11, -1e13 <= x <= 1e13, -1e13 <= y <= 1e13", 5, mustProveBothSides},
		{"widest box", "var x[2]\nmaximize sum(x)\nsubject to [[1, 3], [3, 1]]*x <= [9, 11], -1e300 <= x <= 1e300", 5, mustProveBothSides},
		{"cost of 1e30 on a simplex", "var x[4]\nminimize dot([5, 1e30, 3, 4], x)\nsubject to sum(x) == 2, x >= 0", 6, mustProveBothSides},
		{"cost of 1e30 on a route", `var P[2, 3]
minimize sum([[1e30, 2, 6], [3, 5, 1]] .* P)
subject to sum(P, by="row") == [5, 4], sum(P, by="column") == [3, 2, 4], P >= 0`, 32, mustProveBothSides},
		{"rows parallel to 1e-6", "var x, y\nmaximize x\nsubject to x <= y, y <= 3 + (1 - 2^-20)*x", 3 << 20, mustProveBothSides},
		{"rows parallel to 1e-9", "var x, y\nmaximize x\nsubject to x <= y, y <= 3 + (1 - 2^-30)*x", 3 << 30, mayStopShort},
		{"rows parallel to 1e-14", "var x, y\nmaximize x\nsubject to x <= y, y <= 3 + (1 - 2^-46)*x", 3 << 46, mayStopShort},
		{"wild scales", "var x[3]\nmaximize x[1]\nsubject to 2^-20*x[1] + 2^20*x[2] <= 2^20 + 1, 2^-15*x[3] - 2^15*x[2] <= -2^15, x[3] >= 0", 1 << 20, mustProveBothSides},
	} {
		c.check(t, nil)
	}
}

func TestProblemsWithoutAnInteriorOrWithManyOptima(t *testing.T) {
	for _, c := range []closedForm{
		{"entr held at 0", "var p[6]\nmaximize sum(entr(p))\nsubject to sum(p) == 1, p[4] == 0", math.Log(5), mustProveBothSides},
		{"sqrt held at 0", "var x[5]\nmaximize sum(sqrt(x))\nsubject to x[1] + 2*x[5] <= 0, x[2] + x[3] + x[4] <= 12", 6, mustProveBothSides},
		{"tiny prior", "var p[3]\nminimize sum(rel_entr(p, [0.25, 1e-14, 0.75]))\nsubject to sum(p) == 1, p[3] == 0.5", (math.Log(0.5/(0.25+1e-14)) + math.Log(0.5/0.75)) / 2, mustProveBothSides},
		{"equation as a square", "var x, y\nminimize (x - 5)^2 + (y - 1)^2\nsubject to (x - y)^2 <= 0", 8, mustProve},
		{"equation as two inequalities", "var x, y\nminimize x^2 + y^2\nsubject to x + y <= 6, 2*x + 2*y >= 12", 18, mustProveBothSides},
		{"balls that touch", "var x[2], z\nminimize z + x[2]\nsubject to norm(x - [2, 0]) <= 2, norm(x + [3, 0]) <= 3, z >= 5000", 5000, mustProve},
		{"face without end", "var x, y\nminimize 3*x + 5*y\nsubject to 3*x + 5*y >= 7, y - x <= 2", 7, mustProveBothSides},
		{"free variable as a difference", "var p >= 0, q >= 0, y >= 0\nminimize p - q + 3*y\nsubject to p - q + y >= -4, p - q - y <= 9", -4, mustProveBothSides},
		{"difference under a square", "var p >= 0, q >= 0\nminimize (p - q + 2)^2 + (p - q + 6)^2", 8, mustProveBothSides},
		{"domain of a term that drops out", "var x\nminimize x + 0*sqrt(x - 1)", 1, mustProveBothSides},
		{"list that cannot be negative", "var a, b\nmaximize a + b\nsubject to norm([pos(a), pos(b)], 2) <= 3", 3 * math.Sqrt2, mustProveBothSides},
	} {
		c.check(t, nil)
	}
}

func TestAnOptimumOfZeroIsProvenToTheRoundingOfItsSlopes(t *testing.T) {
	r := solve(t, compile(t, "var x, y\nminimize 3*y + x^2 + y^2\nsubject to y <= 2*x, x <= 2*y", nil), solver.Settings{})
	if r.Status != solver.Optimal || r.Objective != 0 || r.Gap > 1e-24 {
		t.Errorf("%s at %v with the gap %g", r.Status, r.Objective, r.Gap)
	}
}

func TestARangeThatVanishesAlongARayIsProven(t *testing.T) {
	r := solve(t, compile(t, "var x, X[2] >= 0\nminimize x^2 + max(X) - min(X)", nil), solver.Settings{})
	if r.Status != solver.Optimal || !r.TwoSided || math.Abs(r.Objective) > r.Gap || r.Gap > 1e-8 {
		t.Errorf("%s at %g with the gap %g, two-sided %t; the optimum is 0", r.Status, r.Objective, r.Gap, r.TwoSided)
	}
}

func TestLargeTermsHideNoContradiction(t *testing.T) {
	for name, source := range map[string]string{
		"steep exponential": "var x\nminimize 0\nsubject to exp(70 - x) <= 1, x <= 66",
		"time stamps":       "var a, b\nminimize 0\nsubject to b - a >= 12, a >= 1800000000, b <= 1800000011",
		"wide box":          "var x[2]\nminimize x[2]\nsubject to x[1] - 2*x[2] == 1, x[1] - 2*x[2] == 1.5, 0 <= x <= 1e13",
		"big M":             "var x, on\nminimize x\nsubject to x <= 2 + 1e12*(1 - on), on == 1, x >= 2.5",
		"balls apart":       "var x[2]\nminimize sum(x)\nsubject to norm(x - [1000, 0]) <= 1, norm(x - [1002.01, 0], 4) <= 1",
	} {
		if r := solve(t, compile(t, source, nil), solver.Settings{}); r.Status != solver.Infeasible {
			t.Errorf("%s: %s, %q", name, r.Status, r.Notes)
		}
	}
}

// Each cell of three crossed factors has two rows, which lie 1 above and 1 below a sum of effects.
func TestManyDependentIndicatorColumnsAreProven(t *testing.T) {
	const levels, cells = 5, 5 * 5 * 5
	random := rand.New(rand.NewPCG(7, 8))
	a, b, effects := mat.NewDense(2*cells, 3*levels, nil), make([]float64, 2*cells), random.Perm(3*levels)
	for i := range b {
		b[i] = float64(1 - 2*(i/cells))
		for factor, stride := range []int{1, levels, levels * levels} {
			j := factor*levels + i/stride%levels
			a.Set(i, j, 1)
			b[i] += float64(effects[j])
		}
	}
	const fit = "var w[], c\nlet r = A*w + c - b\nminimize "
	for _, c := range []closedForm{
		{"squares", fit + "sum_squares(r)", 2 * cells, mustProveBothSides},
		{"deviations", fit + "norm(r, 1)", 2 * cells, mustProveBothSides},
		{"quantile", fit + "sum(0.25*pos(r) + 0.75*pos(-r))", cells / 2.0, mustProveBothSides},
		{"largest deviation", fit + "norm(r, inf)", 1, mustProveBothSides},
		{"logistic", fit + "sum(logistic(r) + logistic(-r))", 2 * cells * math.Log(2+2*math.Cosh(1)), mustProveBothSides},
	} {
		c.check(t, map[string]any{"A": a, "b": b})
	}
}

// Each value of t has two rows, which lie 1 above and 1 below a line in t.
func TestColumnsOfTimeStampsAndHighPowers(t *testing.T) {
	const points = 20
	const rounding = 1e-6 // terms near 1e8 cancel in each residual
	for name, design := range map[string]struct {
		origin, step float64
		degree       int
	}{"seconds": {1.8e9, 60, 1}, "milliseconds": {1.8e12, 60000, 1}, "powers": {1, 2, 6}} {
		a, b, y := mat.NewDense(2*points, design.degree, nil), make([]float64, 2*points), make([]float64, 2*points)
		for i := range b {
			k := float64(i / 2)
			for j := range design.degree {
				a.Set(i, j, math.Pow(design.origin+design.step*k, float64(j+1)))
			}
			b[i], y[i] = 3*k+float64(1-2*(i%2)), math.Copysign(1, float64(i)-points-0.5)
		}
		// With z = t − mean(t), the lasso on t alone has the slope (zᵀb − λ/2)/zᵀz.
		const lambda = 4096.0
		spread, slope := design.step*design.step*points*(points*points-1)/6, 3/design.step
		shrunk := 2*points + lambda*slope - lambda*lambda/(4*spread)
		quantile := "var w[], c\nlet r = A*w + c - b\nminimize sum(0.125*pos(r) + 0.875*pos(-r))"
		closedForm{"quantile of " + name, quantile, points / 4.0, mustProveBothSides}.checkWithin(t, rounding, map[string]any{"A": a, "b": b})
		// One pair of rows has both labels, and a line separates the others.
		hinge := "var w[], c\nminimize sum(pos(1 - y .* (A*w + c)))"
		closedForm{"hinge of " + name, hinge, 2, mustProveBothSides}.checkWithin(t, rounding, map[string]any{"A": a, "y": y})
		// The group's second column is orthogonal to the residuals of that lasso.
		group := fmt.Sprintf("var w[], c\nminimize sum_squares(A*w + c - b) + %g*norm(w)", lambda)
		closedForm{"group of " + name, group, shrunk, mustProveBothSides}.checkWithin(t, rounding, map[string]any{"A": withEvenPower(mat.Col(nil, 0, a), design.step), "b": b})
	}
}

// withEvenPower returns t beside the sixth power of its distance, in steps, from the middle of its range.
func withEvenPower(t []float64, step float64) *mat.Dense {
	both, middle := mat.NewDense(len(t), 2, nil), (t[0]+t[len(t)-1])/2
	for i, entry := range t {
		both.SetRow(i, []float64{entry, math.Pow((entry-middle)/step, 6)})
	}
	return both
}

func TestPolesDomainsAndRootsOfForms(t *testing.T) {
	for _, c := range []closedForm{
		{"a start beside a pole", "var x\nminimize inv_pos(x - 1e6) + (x - 1e6)\nsubject to x >= 1e6 + 1e-9", 2, mustProve},
		{"a start beside a small pole", "var x\nminimize 1/(x - 1000) + x\nsubject to x >= 1000 + 1e-12", 1002, mustProve},
		{"the divergence from 0", "var x[2]\nminimize sum(kl_div([0, 0], x)) + sum_squares(x + 2)", 8, mustProve},
		{"0 over a variable", "var x\nminimize quad_over_lin(0, x) + (x + 1)^2", 1, mustProve},
		{"the logarithm of a subnormal", "var x\nminimize x^2 + log(2^-1060)", -1060 * math.Ln2, mustProve},
		{"the root of a symmetric form", "var x[2]\nminimize sqrt(quad_form(x, [[2, 1], [1, 2]])) + sum_squares(x - 1)", math.Sqrt(6) - 0.75, mustProve},
	} {
		c.check(t, nil)
	}
}

func TestTheRootOfAFormAgreesWithTheNormOfItsFactor(t *testing.T) {
	templates := []string{
		"minimize 1 + RISK + dot(c, x)\nsubject to -10 <= x <= 10",
		"minimize 1 + 3*RISK + dot(c, x)/100",
		"minimize RISK + dot(c, x)\nsubject to sum(x) == 1, x >= 0",
		"minimize dot(c, x)\nsubject to RISK <= 2",
		"minimize max(RISK, 1) + sum_squares(x - c)",
	}
	for seed := range uint64(trials(100, 20)) {
		random := rand.New(rand.NewPCG(seed, 7))
		n := 2 + random.IntN(6)
		f, c, held := mat.NewDense(2*n, n, nil), make([]float64, n), make([]float64, n)
		f.Apply(func(i, j int, _ float64) float64 { return float64(random.IntN(9) - 4) }, f)
		for j := range n {
			f.Set(j, j, 5)
			c[j], held[j] = random.NormFloat64(), float64(seed%2)*random.NormFloat64()
		}
		var q mat.Dense
		q.Mul(f.T(), f) // which is exact
		solveWith := func(risk, name string, matrix *mat.Dense) *solver.Result {
			source := "var x[len(c)]\n" + strings.Replace(templates[seed%5], "RISK", risk, 1)
			return solve(t, compile(t, source, map[string]any{name: matrix, "c": c, "held": held}), solver.Settings{})
		}
		got, want := solveWith("sqrt(quad_form(x - held, Q))", "Q", &q), solveWith("norm(F*(x - held))", "F", f)
		above := got.Objective - want.Objective
		if got.Status != solver.Optimal || want.TwoSided && above > got.Gap+want.Gap || got.TwoSided && -above > got.Gap+want.Gap {
			t.Errorf("seed %d: %s at %.16g ± %g, but the norm gives %.16g ± %g", seed, got.Status, got.Objective, got.Gap, want.Objective, want.Gap)
		}
	}
}
