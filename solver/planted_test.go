package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

type plantedLoss struct {
	text string
	at   func(r float64) float64
}

var plantedLosses = []plantedLoss{
	{"sum_squares(r)", func(r float64) float64 { return r * r }},
	{"sum(square(r/4))", func(r float64) float64 { return r * r / 16 }},
	{"sum(abs(r)^3)", func(r float64) float64 { return math.Abs(r * r * r) }},
	{"sum(huber(r, 1))", huber},
	{"sum(huber(r, 1)^2)", func(r float64) float64 { return huber(r) * huber(r) }},
	{"sum(sqrt(1 + r^2))", func(r float64) float64 { return math.Hypot(1, r) }},
	{"sum(logistic(r) + logistic(-r))", func(r float64) float64 { return math.Abs(r) + 2*math.Log1p(math.Exp(-math.Abs(r))) }},
	{"sum(abs(r))", math.Abs},
	{"sum(abs(r)) + sum_squares(r)", func(r float64) float64 { return math.Abs(r) + r*r }},
}

func huber(r float64) float64 {
	if math.Abs(r) <= 1 {
		return r * r / 2
	}
	return math.Abs(r) - 0.5
}

// planted is a problem whose optimum is known. Its rows come in pairs with opposite residuals
// there, so that an even loss has no slope, and a linear term cancels that of the penalty.
type planted struct {
	a                         *mat.Dense
	b, optimum, l1, ridge, q  []float64
	loss                      plantedLoss
	weight                    float64
	withL1, withRidge, signed bool
}

func plant(random *rand.Rand) planted {
	d := 1 + random.IntN(8)
	pairs := d + random.IntN(30)
	p := planted{
		a: mat.NewDense(2*pairs, d, nil), b: make([]float64, 2*pairs), loss: plantedLosses[random.IntN(len(plantedLosses))],
		optimum: make([]float64, d), l1: make([]float64, d), ridge: make([]float64, d), q: make([]float64, d),
		weight: math.Ldexp(1, random.IntN(60)-30), withL1: random.IntN(3) == 0, withRidge: random.IntN(3) == 0, signed: random.IntN(4) == 0,
	}
	base, nearness, lastScale := make([]float64, pairs), math.Pow(10, -10*random.Float64()), 1.0
	for j := range d {
		scale, collinear := math.Pow(10, 12*random.Float64()-6), j > 0 && random.IntN(3) == 0
		for i := range base {
			if collinear {
				base[i] += nearness * random.NormFloat64()
			} else {
				base[i] = random.NormFloat64()
			}
			p.a.Set(2*i, j, scale*base[i])
			p.a.Set(2*i+1, j, scale*base[i])
		}
		p.plantColumn(random, j, scale)
		// Part of the fit lies along the direction in which two columns nearly cancel.
		if weak := min(1/nearness, 1e5); collinear && !p.withL1 && !p.signed {
			p.optimum[j], p.optimum[j-1] = p.optimum[j]+weak/scale, p.optimum[j-1]-weak/lastScale
		}
		lastScale = scale
	}
	noise := math.Pow(10, 1-5*random.Float64())
	for i := range pairs {
		fit, residual := mat.Dot(p.a.RowView(2*i), mat.NewVecDense(d, p.optimum)), noise*random.NormFloat64()
		p.b[2*i], p.b[2*i+1] = fit+residual, fit-residual
	}
	return p
}

func (p *planted) plantColumn(random *rand.Rand, j int, scale float64) {
	if p.optimum[j] = 3 * random.NormFloat64() / scale; p.signed {
		p.optimum[j] = math.Abs(p.optimum[j])
	}
	if p.withRidge {
		p.ridge[j] = scale * math.Pow(10, -6*random.Float64())
	}
	if p.withL1 {
		p.l1[j] = scale * math.Pow(10, -4*random.Float64())
		p.q[j] = math.Copysign(p.l1[j], p.optimum[j])
	}
	if (p.withL1 || p.signed) && random.IntN(2) == 0 {
		if p.optimum[j], p.q[j] = 0, 0.9*p.q[j]*random.Float64(); p.signed {
			p.q[j] -= scale * random.Float64()
		}
	}
}

func (p planted) compile(t *testing.T) *dsl.Problem {
	source, values := p.loss.text+" - dot(q, x)", map[string]any{"A": p.a, "b": p.b, "q": p.q, "weight": p.weight}
	if p.withL1 {
		source, values["l1"] = source+" + norm(l1 .* x, 1)", p.l1
	}
	if p.withRidge {
		source, values["ridge"], values["optimum"] = source+" + sum_squares(ridge .* (x - optimum))", p.ridge, p.optimum
	}
	if source = "let r = A*x - b\nminimize weight*(" + source + ")"; p.signed {
		source += "\nsubject to x >= 0"
	}
	return compile(t, source, values)
}

// value is exact, but for one rounding of each residual and of its loss.
func (p planted) value(x []float64) *big.Float {
	exact := func(v float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(v) }
	product := func(a, b float64) *big.Float { return exact(a).Mul(exact(a), exact(b)) }
	sum := exact(0)
	for i, b := range p.b {
		residual := exact(-b)
		for j := range x {
			residual.Add(residual, product(p.a.At(i, j), x[j]))
		}
		r, _ := residual.Float64()
		sum.Add(sum, exact(p.loss.at(r)))
	}
	for j := range x {
		pull := p.ridge[j] * (x[j] - p.optimum[j])
		sum.Add(sum, product(p.l1[j], math.Abs(x[j]))).Add(sum, product(-p.q[j], x[j])).Add(sum, product(pull, pull))
	}
	return sum.Mul(sum, exact(p.weight))
}

// trials lets LCDC_TRIALS ask for a longer search.
func trials(usual int) int {
	if count, err := strconv.Atoi(os.Getenv("LCDC_TRIALS")); err == nil {
		return count
	}
	return usual
}

func TestNoGapIsFalseAndNoSuccessIsOutsideItsTolerance(t *testing.T) {
	counts, total := map[solver.Status]int{}, trials(600)
	for seed := range total {
		random := rand.New(rand.NewPCG(uint64(seed), 5))
		p := plant(random)
		settings := solver.Settings{Tolerance: []float64{1e-8, 1e-8, 1e-5, 1e-10}[random.IntN(4)]}
		switch smooth := !p.withL1 && !p.signed && p.loss.text[:11] != "sum(abs(r))"; {
		case smooth && seed%4 == 0:
			settings.Method, settings.MaxIterations = solver.Methods()[1+random.IntN(5)], 200
		case seed%7 == 0:
			settings.MaxIterations = 1 + random.IntN(4)
		}
		result, err := solver.Solve(context.Background(), p.compile(t), settings)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if counts[result.Status]++; settings.MaxIterations == 0 && !result.Status.Solved() {
			counts["unsolved"]++
			t.Logf("seed %d, %s: %s after %d iterations", seed, p.loss.text, result.Status, result.Iterations)
		}
		if complaint := p.judge(result, settings.Tolerance); complaint != "" {
			t.Errorf("seed %d, %s by %s, %s: %s", seed, p.loss.text, result.Method, result.Status, complaint)
		}
	}
	t.Log(counts)
	if counts["unsolved"] > total/100 || counts[solver.Optimal] < total/3 {
		t.Errorf("too few were solved or proven: %v", counts)
	}
}

func (p planted) judge(result *solver.Result, tolerance float64) string {
	best := p.value(p.optimum)
	optimum, _ := best.Float64()
	excess, _ := new(big.Float).Sub(p.value(result.X), best).Float64()
	excess = max(excess, result.Objective-optimum)
	// The terms in x may cancel, and the tolerance cannot be finer than their rounding.
	rounding := 0.0
	for j, x := range p.optimum {
		rounding += 1e-13 * p.weight * math.Abs(x) * (p.l1[j] + math.Abs(p.q[j]))
	}
	if tolerance < 1e-8 {
		rounding += 1e-9 * math.Abs(optimum)
	}
	switch {
	case result.Status == solver.Unbounded || result.Status == solver.Unattained:
		return "the problem has a minimiser"
	case excess > result.Gap+4e-16*math.Abs(optimum):
		return fmt.Sprintf("the gap is %g, but %g was claimed", excess, result.Gap)
	case result.Status.Solved() && excess > tolerance*math.Abs(result.Objective)+rounding:
		return fmt.Sprintf("the relative error is %g", excess/math.Abs(optimum))
	}
	for j, x := range result.X {
		if p.signed && x < 0 {
			return fmt.Sprintf("x[%d] = %g breaks its bound", j+1, x)
		}
	}
	return ""
}
