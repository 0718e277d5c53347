package exact

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"
)

// equationsOf takes dense rows, each with its constant last.
func equationsOf(rows ...[]float64) (equations []Equation) {
	for _, row := range rows {
		n := len(row) - 1
		e := Equation{Values: row[:n], Constant: new(Sum)}
		for j := range n {
			e.Columns = append(e.Columns, int32(j))
		}
		e.Constant.Add(row[n])
		equations = append(equations, e)
	}
	return equations
}

func TestSolveFindsAPlantedSolutionAmongDependentRows(t *testing.T) {
	const n = 6
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		planted, weights, rows := make([]float64, n), make([]float64, n), make([][]float64, n+3)
		for j := range n {
			planted[j], weights[j] = float64(random.IntN(99)-49)/8, 0.1+random.Float64()
		}
		for i := range rows {
			rows[i] = make([]float64, n+1)
			for j, x := range planted {
				rows[i][j] = float64(random.IntN(19) - 9)
				rows[i][n] -= rows[i][j] * x
			}
		}
		x, solved := Solve(equationsOf(rows...), weights, 1e6)
		for j, want := range planted {
			if !solved || x[int32(j)] != want {
				t.Fatalf("%v: solved %t with %v, not %v", rows, solved, x, planted)
			}
		}
		rows[0][n] += 0x1p-40
		if x, solved := Solve(equationsOf(rows...), weights, 1e6); solved {
			t.Fatalf("%v contradict each other, but give %v", rows, x)
		}
	}
}

func TestSolveKeepsToItsWeightsAndItsWork(t *testing.T) {
	one, two := equationsOf([]float64{3, 2, -1}), equationsOf([]float64{3, 2, -1}, []float64{1, 1, 0})
	for name, c := range map[string]struct {
		equations []Equation
		weights   []float64
		work      int
		want      map[int32]float64
	}{
		"largest entry":    {one, []float64{1, 1}, 100, map[int32]float64{0: 1.0 / 3}},
		"heaviest unknown": {one, []float64{1, 2}, 100, map[int32]float64{1: 0.5}},
		"both unknowns":    {two, []float64{1, 1}, 100, map[int32]float64{0: 1, 1: -1}},
		"no weight":        {two, []float64{1, 0}, 100, nil},
		"too much work":    {two, []float64{1, 1}, 1, nil},
		"lost constant":    {equationsOf([]float64{1, 1, math.Inf(1)}), []float64{1, 1}, 100, nil},
	} {
		if x, solved := Solve(c.equations, c.weights, c.work); solved != (c.want != nil) || !maps.Equal(x, c.want) {
			t.Errorf("%s: solved %t with %v, not %v", name, solved, x, c.want)
		}
	}
}

func TestANullVectorMustBeExact(t *testing.T) {
	for last, want := range map[float64]bool{9: true, math.Nextafter(9, 10): false} {
		equations := equationsOf([]float64{1, 2, 3, 0}, []float64{4, 5, 6, 0}, []float64{7, 8, last, 0})
		if HasNullVector(equations, 1, []float64{1, 1, 1}, 1000) != want {
			t.Errorf("with the last entry %v the answer is not %t", last, want)
		}
	}
}
