package kkt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

const variables, rows = 8, 10

type unwatched struct{}

func (unwatched) Check()        {}
func (unwatched) Pending() bool { return false }

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func normal(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// sparseRows have one, two and three entries in turn.
func sparseRows(random *rand.Rand) *conic.Matrix {
	j := &conic.Matrix{Width: variables, Starts: []int{0}}
	for i := range rows {
		for _, column := range slices.Sorted(slices.Values(random.Perm(variables)[:1+i%3])) {
			j.Columns = append(j.Columns, int32(column))
		}
		j.Starts = append(j.Starts, len(j.Columns))
	}
	j.Values = normal(random, len(j.Columns))
	return j
}

// solveDensely keeps a row that is left out as u = 0.
func solveDensely(t *testing.T, s Structure, v Values, rhs []float64) []float64 {
	k, rhs := mat.NewSymDense(variables+rows, nil), slices.Clone(rhs)
	for j, entry := range v.Diagonal {
		k.SetSym(j, j, entry)
	}
	for i, d := range v.D {
		at := variables + i
		if s.Absent[i] || math.IsInf(d, 1) {
			k.SetSym(at, at, 1)
			rhs[at] = 0
			continue
		}
		k.SetSym(at, at, -d)
		columns, values := s.J.Row(i)
		for q, j := range columns {
			k.SetSym(at, int(j), values[q])
		}
	}
	var solution mat.VecDense
	if err := solution.SolveVec(k, mat.NewVecDense(len(rhs), rhs)); err != nil {
		t.Fatal(err)
	}
	return solution.RawVector().Data
}

func TestSolvesAgreeWithADenseFactorisation(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		structure := Structure{J: sparseRows(random), Absent: make([]bool, rows), On: form.All(variables).Watched(unwatched{}), Precise: seed%3 == 0}
		structure.Absent[random.IntN(rows)] = true
		system := New(structure)
		for round := range 3 {
			copy(structure.J.Values, normal(random, len(structure.J.Values)))
			values := Values{
				Form: form.Form{Dim: variables}, Unchanged: round > 0, Diagonal: normal(random, variables), D: normal(random, rows),
				Scale: ones(variables), RowScale: ones(rows), Errors: make([]float64, variables), Accuracy: 1e-11,
			}
			for _, logarithms := range [][]float64{values.Diagonal, values.D} {
				for i, entry := range logarithms {
					logarithms[i] = math.Pow(10, entry)
				}
			}
			values.D[2], values.D[3+random.IntN(rows-3)] = 0, math.Inf(1)
			system.Factor(values)
			got := normal(random, variables+rows)
			want := solveDensely(t, structure, values, got)
			system.Solve(got[:variables], got[variables:], false)
			if off := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(off <= 1e-8) {
				t.Errorf("seed %d, round %d: the solution is off by %g of its length", seed, round, off)
			}
		}
	}
}

func TestDependentEquationsAreSolved(t *testing.T) {
	// x + y = 4 and 2x + 2y = 8 have the shortest solution (2, 2), with u₁ + 2u₂ = −2.
	j := &conic.Matrix{Width: 2, Starts: []int{0, 2, 4}, Columns: []int32{0, 1, 0, 1}, Values: []float64{1, 1, 2, 2}}
	system := New(Structure{J: j, Absent: make([]bool, 2), On: form.All(2).Watched(unwatched{})})
	system.Factor(Values{Form: form.Form{Dim: 2}, Diagonal: ones(2), D: make([]float64, 2), Scale: ones(2), RowScale: ones(2), Accuracy: 1e-12})
	x, u := make([]float64, 2), []float64{4, 8}
	system.Solve(x, u, false)
	if !floats.EqualApprox([]float64{x[0], x[1], u[0] + 2*u[1]}, []float64{2, 2, -2}, 1e-10) || floats.Norm(u, 2) > 2 {
		t.Errorf("x = %v and u = %v", x, u)
	}
}
