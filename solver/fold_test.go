package solver_test

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

// tallRegression has columns far from centred, and targets that x = truth fits to within the noise.
func tallRegression(random *rand.Rand, rows int, shift, noise float64) (a *mat.Dense, b, truth []float64) {
	a, b, truth = mat.NewDense(rows, 4, nil), make([]float64, rows), []float64{1, -1, 3, -3}
	for i := range rows {
		for j, weight := range truth {
			a.Set(i, j, shift+0.1+float64(random.IntN(3))/3)
			b[i] += weight * a.At(i, j)
		}
		b[i] += noise * random.NormFloat64()
	}
	return a, b, truth
}

// exactSquares returns Σ(aᵢᵀx + c − bᵢ)² and its gradient, where c is the last entry of x.
func exactSquares(a *mat.Dense, b, x []float64) (value *big.Float, gradient []*big.Float) {
	long := func(v float64) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(v) }
	value, term := long(0), long(0)
	for range x {
		gradient = append(gradient, long(0))
	}
	for i := range b {
		row, residual := append(mat.Row(nil, i, a), 1), long(-b[i])
		for j, entry := range row {
			residual.Add(residual, term.Mul(long(entry), long(x[j])))
		}
		value.Add(value, term.Mul(residual, residual))
		for j, entry := range row {
			gradient[j].Add(gradient[j], term.Mul(long(2*entry), residual))
		}
	}
	return value, gradient
}

func TestFoldedSquaresKeepTheirErrorBounds(t *testing.T) {
	distance := func(exact *big.Float, computed float64) float64 {
		d, _ := new(big.Float).Sub(exact, big.NewFloat(computed)).Float64()
		return math.Abs(d)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct{ shift, noise, anchor float64 }{{0, 1, 0}, {1e3, 1e-6, 0}, {1e7, 0, 0}, {1e7, 1e-9, 1}, {5, 1, 1e6}} {
		a, b, truth := tallRegression(random, 17000, c.shift, c.noise)
		m, _ := compile(t, "var x[4], c\nminimize sum_squares(A*x + c - b)", map[string]any{"A": a, "b": b}).Model()
		evaluator, p := m.Open(), model.NewPoint(5)
		for _, share := range []float64{c.anchor, 1 + 1e-9} {
			for j, value := range truth {
				p.X[j] = share * value
			}
			if err := evaluator.Evaluate(context.Background(), p, model.Need{Gradient: true, Folded: true, Bounded: true}); err != nil {
				t.Fatal(err)
			}
		}
		value, gradient := exactSquares(a, b, p.X)
		if evaluator.Passes() != 1 || p.Approximate || distance(value, p.Value) > p.Error {
			t.Errorf("%+v: after %d passes the value is off by %g, with the bound %g", c, evaluator.Passes(), distance(value, p.Value), p.Error)
		}
		for j, exact := range gradient {
			if off := distance(exact, p.Gradient[j]); off > p.GradientError[j] {
				t.Errorf("%+v: entry %d of the gradient is off by %g, with the bound %g", c, j, off, p.GradientError[j])
			}
		}
	}
}

func TestAProofReadsFoldedDataAgainOnlyIfItsTermsCancel(t *testing.T) {
	for shift, once := range map[float64]bool{0: true, 1e4: false} {
		a, b, _ := tallRegression(rand.New(rand.NewPCG(5, 6)), 17000, shift, 1)
		result := solve(t, compile(t, "minimize mean(square(A*x - b)) + norm(x, 3)^3/100", map[string]any{"A": a, "b": b}), solver.Settings{})
		if result.Status != solver.Optimal || (result.Passes == 1) != once {
			t.Errorf("columns shifted by %g end %s after %d passes", shift, result.Status, result.Passes)
		}
	}
}

// Far from its anchor a folded square may cancel to far below 0, where the function is flat.
func TestAFunctionOfFoldedSquaresIsProvenFromTheData(t *testing.T) {
	const rows, far = 10000, 1e9
	for seed := range uint64(6) {
		values := synthetic(seed, rows, 8, false)
		a, b := values["A"].(*mat.Dense), values["b"].([]float64)
		// The optimum is that of the targets b − far·A·1, taken exactly, whose fit has small terms.
		var fit, residual mat.VecDense
		small := mat.NewVecDense(rows, nil)
		for i := range rows {
			b[i] += far * mat.Sum(a.RowView(i))
			rest := wide(b[i])
			for _, entry := range a.RawRowView(i) {
				addProduct(rest, wide(entry), -far)
			}
			rounded, _ := rest.Float64()
			small.SetVec(i, rounded)
		}
		if err := fit.SolveVec(a, small); err != nil {
			t.Fatal(err)
		}
		residual.MulVec(a, &fit)
		residual.SubVec(&residual, small)
		optimum := math.Log1p(math.Exp(mat.Dot(&residual, &residual) / rows))

		result := solve(t, compile(t, "minimize logistic(mean((A*x - b)^2))", values), solver.Settings{})
		if result.Status != solver.Optimal || result.Gap > 1e-7 || math.Abs(result.Objective-optimum) > result.Gap+1e-14 {
			t.Errorf("seed %d: %s at %v with the gap %g, but the optimum is %v", seed, result.Status, result.Objective, result.Gap, optimum)
		}
	}
}
