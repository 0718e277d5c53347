package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

func compile(t testing.TB, source string, values map[string]any) *dsl.Problem {
	t.Helper()
	problem, err := dsl.Compile(source, dsl.Options{Values: values})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func solve(t testing.TB, problem solver.Problem, settings solver.Settings) *solver.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// synthetic returns features A and noisy targets b, which are ±1 if labels is set.
func synthetic(seed uint64, rows, cols int, labels bool) map[string]any {
	random := rand.New(rand.NewPCG(seed, 0))
	a, b := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range rows {
		for j := range cols {
			a.Set(i, j, random.NormFloat64())
			b[i] += a.At(i, j) * float64(j%3-1) / math.Sqrt(float64(cols))
		}
		if b[i] += random.NormFloat64(); labels {
			b[i] = math.Copysign(1, b[i])
		}
	}
	return map[string]any{"A": a, "b": b}
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b) }

// lowerModel returns the value and the gradient at x + step of the lower model at x.
func lowerModel(t *testing.T, problem *dsl.Problem, x, step []float64) (float64, []float64) {
	m, _ := problem.Model()
	p, bent := model.NewPoint(m.Dim), make([]float64, m.Dim)
	copy(p.X, x)
	if err := m.Open().Evaluate(context.Background(), p, model.Need{Curvature: true}); err != nil {
		t.Fatal(err)
	}
	p.Curvature.Mul(bent, step)
	value := m.Objective(p.Value) + floats.Dot(p.Gradient, step) + floats.Dot(bent, step)/2
	return value, floats.AddTo(bent, bent, p.Gradient)
}

func column(entries []float64) *mat.Dense { return mat.NewDense(len(entries), 1, entries) }

func literal(values []float64) string {
	return strings.NewReplacer(" ", ", ", "+Inf", "inf", "Inf", "inf").Replace(fmt.Sprint(values))
}

func wide(value float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(value) }

type chance struct{ *rand.Rand }

func (c chance) oneIn(n int) bool { return c.IntN(n) == 0 }

func (c chance) decades(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*c.Float64()) }

func pick[T any](c chance, options ...T) T { return options[c.IntN(len(options))] }
