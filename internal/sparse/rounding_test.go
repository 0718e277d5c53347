package sparse

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/kernel"
)

// scaledResidual returns ‖S(LDLᵀ − A)S‖₂, from a residual in exact arithmetic.
func scaledResidual(s *system, f *Factor) float64 {
	n, step := f.n, inverse(f.order)
	residual, diagonal := make([]exact.Sum, n*n), make([]float64, n)
	subtract := func(i, j int32, value float64) {
		if residual[int(max(i, j))*n+int(min(i, j))].Add(-value); i == j {
			diagonal[i] += value
		}
	}
	for j, value := range s.diagonal {
		subtract(step[j], step[j], value)
	}
	for t, value := range s.values {
		subtract(step[s.rows[t]], step[s.columns[t]], value)
	}
	var scaled exact.Sum
	for k := range int32(n) {
		below, entries := f.column(k)
		rows, column := append([]int32{k}, below...), append([]float64{1}, entries...)
		for q, i := range rows {
			scaled.Reset()
			scaled.AddProduct(column[q], f.d[k])
			for r, j := range rows[:q+1] {
				residual[int(f.stepOf(i))*n+int(f.stepOf(j))].AddScaled(column[r], &scaled)
			}
		}
	}
	e := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			e.SetSym(i, j, kernel.Sum(residual[i*n+j].Parts())/math.Sqrt(diagonal[i]*diagonal[j]))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(e, false)
	values := eigen.Values(nil)
	return max(-values[0], values[n-1])
}

func TestBackwardErrorBoundsTheResidual(t *testing.T) {
	for seed := range 40 {
		r := seeded(seed)
		n := 3 + r.IntN(60)
		s := scattered(r, n)
		if seed%4 == 0 {
			s = band(n, 2)
		} else if seed%5 == 0 {
			s = scenarios(12, 1+seed%3, 20)
		}
		s.dominate(1e-3)
		if seed%3 == 0 {
			s.add(0, 1, 1e9)
			s.add(1, 0, -1e9)
		}
		f, _, _ := s.factor(Pivots{})
		if got, eta := scaledResidual(s, f), f.BackwardError(); !(got <= eta) || eta > 1e-11 && seed%3 > 0 {
			t.Errorf("seed %d: the residual is %g, and its bound %g", seed, got, eta)
		}
	}
}

func TestBackwardErrorDoesNotGrowWithTheLength(t *testing.T) {
	f, _, _ := band(200_000, 2).dominate(1e-6).factor(Pivots{})
	if eta := f.BackwardError(); eta > 1e-14 {
		t.Errorf("got %g", eta)
	}
}

func TestTheAbsoluteProductOfADividedFactor(t *testing.T) {
	f, _, _ := grid(200).dominate(1).factor(Pivots{})
	y, got, want := make([]float64, f.n+len(f.ghosts)), make([]float64, f.n+len(f.ghosts)), make([]float64, f.n)
	copy(y, normals(seeded(1), f.n))
	step, row := inverse(f.order), map[int32]float64{}
	f.EachRootEntry(func(j int, value float64) { row[step[j]] = math.Abs(value) }, func() {
		sum := 0.0
		for k, entry := range row {
			sum += entry * y[k]
		}
		for k, entry := range row {
			want[k] += entry * sum
		}
		clear(row)
	})
	f.multiplyAbsolute(got, y)
	if len(f.ghosts) == 0 || !floats.EqualApprox(got[:f.n], want, 1e-11) {
		t.Errorf("off by %g, with %d ghosts", floats.Distance(got[:f.n], want, 2), len(f.ghosts))
	}
}
