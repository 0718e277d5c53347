package solver_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/solver"
)

func rational(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }

// lineOf is slope·x + offset, without rounding.
type lineOf struct{ slope, offset float64 }

func (l lineOf) at(x *big.Rat) *big.Rat {
	value := new(big.Rat).Mul(rational(l.slope), x)
	return value.Add(value, rational(l.offset))
}

// broken is a sum of maxima of lines, in one variable.
type broken [][]lineOf

func (f broken) at(x *big.Rat) *big.Rat {
	sum := new(big.Rat)
	for _, lines := range f {
		var values []*big.Rat
		for _, l := range lines {
			values = append(values, l.at(x))
		}
		sum.Add(sum, slices.MaxFunc(values, (*big.Rat).Cmp))
	}
	return sum
}

// least tries every point at which two lines of a maximum cross.
func (f broken) least() *big.Rat {
	var values []*big.Rat
	for _, lines := range f {
		for _, k := range lines {
			for _, l := range lines {
				if k.slope < l.slope {
					x := new(big.Rat).Sub(rational(k.offset), rational(l.offset))
					values = append(values, f.at(x.Quo(x, new(big.Rat).Sub(rational(l.slope), rational(k.slope)))))
				}
			}
		}
	}
	return slices.MinFunc(values, (*big.Rat).Cmp)
}

// auditor checks gaps exactly, and at the end that there were enough of them to check.
type auditor struct {
	*testing.T
	seen, proven int
}

func audit(t *testing.T) *auditor {
	a := &auditor{T: t}
	t.Cleanup(func() {
		if 5*a.proven < 4*a.seen {
			t.Errorf("only %d of %d have a gap", a.proven, a.seen)
		}
	})
	return a
}

// check wants the gap to cover the distances of the objective, and of the true value at the
// solution, from the optimum.
func (t *auditor) check(name string, result *solver.Result, actual, optimum *big.Rat) {
	t.Helper()
	if t.seen++; math.IsInf(result.Gap, 1) {
		return
	}
	t.proven++
	for _, value := range []*big.Rat{rational(result.Objective), actual} {
		if distance := new(big.Rat).Sub(value, optimum); distance.Abs(distance).Cmp(rational(result.Gap)) > 0 {
			t.Errorf("%s: the gap is %s, but %g was claimed", name, distance.FloatString(25), result.Gap)
		}
	}
}

func TestAKinkWhoseArgumentRoundsToZeroKeepsItsError(t *testing.T) {
	exactly := audit(t)
	third := broken{{{3, -1}, {-3, 1}}}
	for _, objective := range []string{
		"abs(3*x - 1)", "norm([3*x - 1, 0], 1)", "norm([3*x - 1, 0], 1.5)", "norm([3*x - 1, 0])", "norm([3*x - 1, 0], 3)", "norm([3*x - 1, 0], inf)",
		"max(3*x - 1, 1 - 3*x)", "max([3*x - 1, 1 - 3*x, -5])", "pos(3*x - 1) + pos(1 - 3*x)", "2*pinball(3*x - 1, 0.5)",
		"sqrt((3*x - 1)^2 + (0*x)^2)", "max(abs(3*x - 1), -x)", "sum_largest(abs([3*x - 1, 0*x]), 1)",
	} {
		for _, start := range []float64{0, 1.0 / 3} {
			result := solve(t, compile(t, "var x\nminimize "+objective, nil), solver.Settings{Start: []float64{start}})
			exactly.check(objective, result, third.at(rational(result.X[0])), new(big.Rat))
		}
	}
}

// The targets are times of day in seconds since 1970, which the model fits to their last digit.
func TestGapsOnLargeTargetsHoldInRationalArithmetic(t *testing.T) {
	exactly := audit(t)
	for seed := range 40 {
		random := rand.New(rand.NewPCG(uint64(seed), 7))
		n, x := 1+random.IntN(6), 1.7e9*(1+random.Float64())
		a, b, c := make([]float64, n), make([]float64, n), make([]float64, n)
		sum, largest, hinged := broken{}, broken{nil}, broken{}
		for i := range n {
			a[i], c[i] = 0.5+random.Float64(), random.Float64()
			b[i] = a[i]*x + float64(seed%2)*random.NormFloat64()
			sum = append(sum, []lineOf{{a[i], -b[i]}, {-a[i], b[i]}})
			largest[0] = append(largest[0], sum[i]...)
			hinged = append(hinged, []lineOf{{a[i], -b[i]}, {0, c[i]}}, []lineOf{{-a[i], b[i]}, {0, 0}})
		}
		values := map[string]any{"A": column(a), "b": b}
		for objective, f := range map[string]broken{
			"sum(abs(r))": sum, "norm(r, 1)": sum, "sum(max(r, -r))": sum, "norm(r, inf)": largest, "max(abs(r))": largest,
			"max(max(r), max(-r))": largest, "sum(max(r, " + literal(c) + ")) + sum(pos(-r))": hinged,
		} {
			result := solve(t, compile(t, "var x[1]\nlet r = A*x - b\nminimize "+objective, values), solver.Settings{})
			exactly.check(objective, result, f.at(rational(result.X[0])), f.least())
		}
		checkEuclidean(exactly, a, b, solve(t, compile(t, "var x[1]\nminimize norm(A*x - b)", values), solver.Settings{}))
	}
}

// checkEuclidean takes the roots to 300 bits.
func checkEuclidean(exactly *auditor, a, b []float64, result *solver.Result) {
	dot := func(u, v []float64) *big.Rat {
		sum := new(big.Rat)
		for i := range u {
			sum.Add(sum, lineOf{u[i], 0}.at(rational(v[i])))
		}
		return sum
	}
	root := func(x *big.Rat) *big.Rat {
		sum := new(big.Rat)
		for i := range a {
			r := lineOf{a[i], -b[i]}.at(x)
			sum.Add(sum, r.Mul(r, r))
		}
		value, _ := wide(0).Sqrt(wide(0).SetRat(sum)).Rat(nil)
		return value
	}
	exactly.check("norm(r)", result, root(rational(result.X[0])), root(new(big.Rat).Quo(dot(a, b), dot(a, a))))
}

// A maximum becomes a row for the difference of its arguments, whose constants differ widely here.
func TestTheDifferenceOfTwoConstantsKeepsItsError(t *testing.T) {
	exactly := audit(t)
	for seed := range 40 {
		random := rand.New(rand.NewPCG(uint64(seed), 8))
		b, c := []float64{1.7e9 + random.Float64(), 1.7e9 + 5}, []float64{random.Float64(), 0}
		problem := compile(t, "var x[1]\nminimize sum(max(A*x - b, c)) + sum(pos(b - A*x))/4", map[string]any{"A": column([]float64{1, 1}), "b": b, "c": c})
		f := broken{{{1, -b[0]}, {0, c[0]}}, {{1, -b[1]}, {0, c[1]}}, {{-0.25, b[0] / 4}, {0, 0}}, {{-0.25, b[1] / 4}, {0, 0}}}
		result := solve(t, problem, solver.Settings{})
		exactly.check("max", result, f.at(rational(result.X[0])), f.least())
	}
}

// These spellings become one pinball, whose slopes are rounded.
func TestGapsOfUnevenKinksHoldForTheSlopesAsWritten(t *testing.T) {
	exactly := audit(t)
	for seed := range 100 {
		random := rand.New(rand.NewPCG(uint64(seed), 8))
		up, down := random.Float64(), math.Pow(10, 8*random.Float64()-4)
		// Powers of 2 keep the lines of the reference exact.
		a, b, f := []float64{1, 2, -1, 4}, []float64{1, -8, 0.25, 32}, broken{}
		for i := range a {
			f = append(f, []lineOf{{up * a[i], -up * b[i]}, {-down * a[i], down * b[i]}})
		}
		values := map[string]any{"A": column(a), "b": b, "up": up, "down": down}
		for _, objective := range []string{
			"sum(max(up*r, -down*r))", "sum(up*pos(r) + down*pos(-r))", "down*sum(max(b - A*x, 0)) + up*sum(pos(r))",
		} {
			problem := compile(t, "var x[1]\nlet r = A*x - b\nminimize "+objective, values)
			if m, _ := problem.Model(); len(m.Program().Rows) != 1 {
				t.Fatalf("%s has %d families of kinks", objective, len(m.Program().Rows))
			}
			result := solve(t, problem, solver.Settings{Tolerance: 1e-15})
			exactly.check(objective, result, f.at(rational(result.X[0])), f.least())
		}
	}
}

// The first entry of A*x is 1000, which the sum of its terms rounds to 0. Each function is flat there.
func TestAFlatFunctionDoesNotHideTheErrorOfItsArgument(t *testing.T) {
	const preamble = "data A = [[1e19, 1000, -1e19], [0, 0, 0]]\nvar x[3]\nlet t = A*x - 1000\nminimize "
	for objective, optimum := range map[string]float64{
		"sum(logistic(t))": math.Ln2, "sum(exp(t))": 1, "norm(exp(t))": 1, "sum(log(1 + exp(t[1] + 0*t)))": 2 * math.Ln2,
		"log_sum_exp(t + [0, 1000])": math.Ln2, "sum(log(exp(t) + exp(x[1] - 1)))": math.Ln2,
		"sum(log_sum_exp(hstack(t, 0*t), by=\"row\"))": math.Ln2, "cox(t + [0, 1000], [2, 1], [0, 1])": math.Ln2,
	} {
		result := solve(t, compile(t, preamble+objective+"\nsubject to 1 <= x <= 1", nil), solver.Settings{})
		if !(math.Abs(result.Objective-optimum) <= result.Gap+1e-15) {
			t.Errorf("%s: %s at %v with the gap %g, but the optimum is %v", objective, result.Status, result.Objective, result.Gap, optimum)
		}
	}
}
