package check_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/check"
	"github.com/local-curvature/lcdc/solver"
)

type curve func(t float64) float64

// regression is Σ h(aᵢᵀx − bᵢ) with the mapping Σ c·aᵢaᵢᵀ, on columns of very different scales.
func regression(h, slope, c curve) solver.Function {
	rows := [][]float64{{1e3, 2e-3}, {-2e3, 1e-3}, {5e2, -3e-3}, {3e3, 4e-3}, {-1e3, -1e-3}}
	b := []float64{1, -0.5, 2, 0.3, -1.5}
	each := func(x []float64, do func(a []float64, t float64)) {
		for i, a := range rows {
			do(a, floats.Dot(a, x)-b[i])
		}
	}
	return solver.Function{
		Dim: 2,
		Func: func(x []float64) (sum float64) {
			each(x, func(_ []float64, t float64) { sum += h(t) })
			return sum
		},
		Grad: func(g, x []float64) {
			clear(g)
			each(x, func(a []float64, t float64) { floats.AddScaled(g, slope(t), a) })
		},
		Curvature: func(m *mat.SymDense, x []float64) {
			each(x, func(a []float64, t float64) { m.SymRankOne(m, c(t), mat.NewVecDense(2, a)) })
		},
	}
}

// squareOf is Σ φ² with the mapping share·φ′².
func squareOf(phi, slope curve, share float64) solver.Function {
	return regression(
		func(t float64) float64 { return phi(t) * phi(t) },
		func(t float64) float64 { return 2 * phi(t) * slope(t) },
		func(t float64) float64 { return share * slope(t) * slope(t) })
}

// normPower is ‖x‖ₚ^q with the given shares of its diagonal and its rank-one mapping.
func normPower(p, q, diagonal, rankOne float64) solver.Function {
	const dim, tiny = 3, 1e-100
	norm := func(x []float64) float64 { return max(floats.Norm(x, p), tiny) }
	weight := func(x []float64, j int) float64 {
		if x[j] == 0 {
			return 0
		}
		return q * math.Pow(norm(x), q-p) * math.Pow(math.Abs(x[j]), p-2)
	}
	f := solver.Function{Dim: dim, Func: func(x []float64) float64 { return math.Pow(floats.Norm(x, p), q) }}
	f.Grad = func(g, x []float64) {
		for j := range g {
			g[j] = weight(x, j) * x[j]
		}
	}
	f.DiagonalCurvature = func(c, x []float64) {
		for j := range c {
			c[j] = diagonal * weight(x, j)
		}
	}
	f.Curvature = func(c *mat.SymDense, x []float64) {
		g := make([]float64, dim)
		f.Grad(g, x)
		c.SymRankOne(c, rankOne/(q*math.Pow(norm(x), q)), mat.NewVecDense(dim, g))
	}
	return f
}

func zero(float64) float64         { return 0 }
func clamp(t float64) float64      { return min(max(t, -1), 1) }
func huber(t float64) float64      { return clamp(t) * (t - clamp(t)/2) }
func logistic(t float64) float64   { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) }
func sigmoid(t float64) float64    { return 1 / (1 + math.Exp(-t)) }
func pos(t float64) float64        { return max(t, 0) }
func unitStep(t float64) float64   { return math.Ceil(clamp(pos(t))) }
func hypot(t float64) float64      { return math.Hypot(1, t) }
func hypotSlope(t float64) float64 { return t / hypot(t) }

func TestTraps(t *testing.T) {
	traps := map[string]struct{ wrong, right solver.Function }{
		"huber as absolutely convex": {squareOf(huber, clamp, 2), squareOf(huber, clamp, 1)},
		"huber without its shift": {
			squareOf(huber, clamp, 2), squareOf(func(t float64) float64 { return huber(t) + 0.5 }, clamp, 2),
		},
		"the Hessian of logistic": {
			regression(logistic, sigmoid, func(t float64) float64 { return sigmoid(t) * sigmoid(-t) }), regression(logistic, sigmoid, zero),
		},
		"the Hessian of pos squared":      {squareOf(pos, unitStep, 2), squareOf(pos, unitStep, 0)},
		"a squared norm with p below 2":   {normPower(1.5, 2, 1, 0), normPower(3, 2, 1, 0)},
		"rank one holds for p below 2":    {normPower(1.5, 2, 1, 0), normPower(1.5, 2, 0, 1)},
		"the sum of two mappings":         {normPower(3, 3, 1, 1), normPower(3, 3, 0.5, 0.5)},
		"a mapping one percent too large": {normPower(3, 3, 1.01, 0), normPower(3, 3, 1, 0)},
		"pseudo-Huber moved down to 0": {
			squareOf(func(t float64) float64 { return t * t / (hypot(t) + 1) }, hypotSlope, 2), squareOf(hypot, hypotSlope, 2),
		},
	}
	for name, trap := range traps {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(5) {
				options := check.Options{Seed: seed}
				if r := run(t, trap.right, options); !r.Passed() || r.Lower.Tests < check.DefaultPairs {
					t.Errorf("seed %d: the true mapping gives %+v, %+v, %+v", seed, r, r.Lower.Counterexample, r.Gradient.Counterexample)
				}
				r := run(t, trap.wrong, options)
				if r.Passed() || r.Gradient.Failures > 0 {
					t.Fatalf("seed %d: the false mapping gives %+v", seed, r)
				}
				confirm(t, trap.wrong, r.Lower.Counterexample)
			}
		})
	}
}

// confirm recomputes a counterexample to the lower bound.
func confirm(t *testing.T, f solver.Function, c *check.Counterexample) {
	t.Helper()
	d, g, diagonal := make([]float64, f.Dim), make([]float64, f.Dim), make([]float64, f.Dim)
	floats.SubTo(d, c.X, c.Y)
	f.Grad(g, c.Y)
	curvature, v := mat.NewSymDense(f.Dim, nil), mat.NewVecDense(f.Dim, d)
	f.Curvature(curvature, c.Y)
	if f.DiagonalCurvature != nil {
		f.DiagonalCurvature(diagonal, c.Y)
	}
	bend := mat.Inner(v, curvature, v) + mat.Inner(v, mat.NewDiagDense(f.Dim, diagonal), v)
	if model := f.Func(c.Y) + floats.Dot(g, d) + bend/2; !(f.Func(c.X) < model) {
		t.Errorf("at %+v the value %g is not below the model %g", c, f.Func(c.X), model)
	}
}

func TestWrongGradient(t *testing.T) {
	f := regression(logistic, func(t float64) float64 { return 1.001 * sigmoid(t) }, zero)
	if g := run(t, f, check.Options{}).Gradient; g.Counterexample == nil || g.Failures < g.Tests/2 {
		t.Errorf("a gradient that is 0.1%% too large gives %+v", g)
	}
}

func TestCurvatureThatIsNotANumber(t *testing.T) {
	f := regression(logistic, sigmoid, func(t float64) float64 { return 0 * math.Sqrt(50-t) })
	if lower := run(t, f, check.Options{}).Lower; lower.Counterexample == nil || lower.Margin != -1 {
		t.Errorf("got %+v", lower)
	}
}
