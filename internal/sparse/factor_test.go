package sparse

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestAgreesWithDenseSolve(t *testing.T) {
	for seed := range 150 {
		r := seeded(seed)
		n := 1 + r.IntN(4+2*seed)
		s := scattered(r, n)
		if seed%2 == 1 {
			s.negative = make([]bool, n)
			for j := range n {
				s.negative[j] = r.IntN(2) == 0
			}
		}
		f, replaced, ok := s.dominate(0.1).factor(Pivots{})
		if !ok || len(replaced) > 0 {
			t.Fatalf("seed %d: ok %v, replaced %v", seed, ok, replaced)
		}
		dense, b := mat.NewDense(n, n, nil), normals(r, n)
		for j := range n {
			basis := make([]float64, n)
			basis[j] = 1
			dense.SetRow(j, s.times(basis))
		}
		var want mat.VecDense
		if err := want.SolveVec(dense, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		energy, x := f.Energy(b), slices.Clone(b)
		if f.Solve(x); !floats.EqualApprox(x, want.RawVector().Data, 1e-11) || math.Abs(energy-floats.Dot(x, b)) > 1e-10 {
			t.Fatalf("seed %d: error %g, energy %g for %g", seed, floats.Distance(x, want.RawVector().Data, 2), energy, floats.Dot(x, b))
		}
	}
}

func TestStructuresOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, s := range map[string]*system{
		"empty": newSystem(0), "diagonal": newSystem(5), "band": band(3000, 2), "short band": band(4, 3), "shuffled band": band(3000, 3).shuffled(),
		"wide band": band(1000, 40), "clique": band(600, 600),
		"grid": grid(90), "factors": factorModel(2000, 150, 1), "sparse factors": factorModel(2000, 60, 0.4),
		"large grid": grid(200), "cube": cube(22), "shuffled grid": grid(150).shuffled(), "transport": transport(70, 90), "scenarios": scenarios(400, 5, 60),
		"thin scenarios": scenarios(12_000, 2, 3), "forest": scenarios(3000, 15, 0), "band of 1": band(50, 1), "band of 6": band(50, 6),
	} {
		want := normals(seeded(2), len(s.diagonal))
		var solutions [2][]float64
		s.dominate(1)
		for k := range solutions {
			runtime.GOMAXPROCS(1 + 2*k)
			f, _, _ := s.factor(Pivots{})
			f.Compute(s.values, s.diagonal, Pivots{})
			solutions[k] = s.times(want)
			f.Solve(solutions[k])
		}
		if !floats.EqualApprox(solutions[0], want, 1e-11) || !slices.Equal(solutions[0], solutions[1]) {
			t.Errorf("%s: wrong, or not reproducible", name)
		}
	}
}

func TestOrderingLimitsFill(t *testing.T) {
	for name, c := range map[string]struct {
		*system
		most int
	}{
		"band":          {band(1000, 2), 3*1000 - 3},
		"grid":          {grid(100), 220_000},
		"shuffled band": {band(1000, 2).shuffled(), 3*1000 - 3},
		"cube":          {cube(20), 600_000},
		"transport":     {transport(100, 100), 3*100*100 + 100*101 + 100*101/2},
		"factors":       {factorModel(2000, 20, 1), 2000*21 + 20*21/2},
	} {
		entries := c.analyse().Entries()
		if entries > c.most {
			t.Errorf("%s: %d entries, want at most %d", name, entries, c.most)
		}
		if n := len(c.diagonal); Analyse(n, c.rows, c.columns, entries) == nil || Analyse(n, c.rows, c.columns, entries*3/4) != nil {
			t.Errorf("%s: the limit is not %d entries", name, entries)
		}
	}
}

func TestDecouplesDependentUnknown(t *testing.T) {
	for _, s := range []*system{grid(30), band(900, 1), band(900, 3)} {
		checkLaplacian(t, s.dominate(0))
	}
}

func checkLaplacian(t *testing.T, s *system) {
	t.Helper()
	f, replaced, ok := s.factor(Pivots{Least: slices.Repeat([]float64{1e-9}, 900)})
	if !ok || len(replaced) != 1 {
		t.Fatalf("ok %v, replaced %v", ok, replaced)
	}
	if v := f.NullVector(replaced[0]); !floats.EqualApprox(v, slices.Repeat([]float64{1}, 900), 1e-11) {
		t.Error("the null vector of a Laplacian is not constant")
	}
	b := s.times(normals(seeded(3), 900))
	x := slices.Clone(b)
	if f.Solve(x); x[replaced[0]] != 0 || !floats.EqualApprox(s.times(x), b, 1e-10) {
		t.Error("a consistent system is not solved")
	}
	if eta := f.BackwardError(); !(eta < 1e-11) {
		t.Errorf("backward error %g", eta)
	}
}

func TestReplacesPivots(t *testing.T) {
	s := &system{diagonal: []float64{2, -1, 3, math.NaN()}, negative: []bool{false, false, true, false}}
	f, replaced, ok := s.factor(Pivots{Replacement: []float64{4, 4, 4, 4}})
	x := []float64{1, 1, 1, 1}
	if f.Solve(x); !ok || !slices.Equal(replaced, []int{1, 2, 3}) || !slices.Equal(x, []float64{0.5, 0.25, -0.25, 0.25}) {
		t.Errorf("ok %v, replaced %v, x %v", ok, replaced, x)
	}
	if !math.IsInf(f.BackwardError(), 1) {
		t.Error("replaced pivots have a backward error")
	}
}

func TestFailures(t *testing.T) {
	for _, s := range []*system{band(50, 3).dominate(1), grid(20).dominate(1), factorModel(50, 20, 1).dominate(1), band(40, 40).dominate(1)} {
		if _, _, ok := s.factor(Pivots{Stop: func() bool { return true }}); ok {
			t.Error("not stopped")
		}
		s.values[7] = math.Inf(1)
		if _, _, ok := s.factor(Pivots{}); ok {
			t.Error("an infinite entry is accepted")
		}
	}
}

func TestADividedFactorGivesItsRootEnergyAndNullVector(t *testing.T) {
	s := grid(200).dominate(0)
	n := len(s.diagonal)
	f, replaced, ok := s.factor(Pivots{Least: slices.Repeat([]float64{1e-7}, n)})
	if len(f.parts) < 3 || !ok || len(replaced) != 1 {
		t.Fatalf("%d parts, ok %v, replaced %v", len(f.parts), ok, replaced)
	}
	if v := f.NullVector(replaced[0]); !floats.EqualApprox(v, slices.Repeat([]float64{1}, n), 1e-9) {
		t.Error("the null vector of a Laplacian is not constant")
	}
	x, row, square := normals(seeded(4), n), 0.0, 0.0
	f.EachRootEntry(func(j int, value float64) { row += value * x[j] }, func() { row, square = 0, square+row*row })
	product := s.times(x)
	if want, energy := floats.Dot(x, product), f.Energy(product); math.Abs(square/want-1) > 1e-9 || math.Abs(energy/want-1) > 1e-9 {
		t.Errorf("the root gives %g and the energy %g, not %g", square, energy, want)
	}
	if eta := f.BackwardError(); !(eta < 1e-10) {
		t.Errorf("backward error %g", eta)
	}
}

func TestADecoupledUnknownLeavesTheRestSolvedAndNoTraceInTheNextFactor(t *testing.T) {
	for seed := range 60 {
		r := seeded(seed)
		s := []*system{scattered(r, 5+3*seed), scenarios(40, 1+seed%4, seed), band(30, 1+seed%7)}[seed%3].dominate(1)
		n, f := len(s.diagonal), s.analyse().NewFactor()
		least, want := make([]float64, n), normals(r, n)
		for range 3 {
			j := r.IntN(n)
			least[j], want[j] = math.Inf(1), 0
		}
		f.Compute(slices.Repeat([]float64{math.NaN()}, len(s.values)), s.diagonal, Pivots{})
		for _, pivots := range []Pivots{{Least: least}, {}} {
			x := s.times(want)
			_, ok := f.Compute(s.values, s.diagonal, pivots)
			f.Solve(x)
			if !ok || !floats.EqualApprox(x, want, 1e-11) {
				t.Fatalf("seed %d: ok %v, error %g", seed, ok, floats.Distance(x, want, 2))
			}
		}
	}
}

func TestComputeAndSolveAllocateNothing(t *testing.T) {
	for _, s := range []*system{band(500, 2), grid(40), factorModel(300, 30, 1), scenarios(20, 4, 20)} {
		f, _, _ := s.dominate(1).factor(Pivots{})
		x := slices.Clone(s.diagonal)
		if count := testing.AllocsPerRun(3, func() {
			f.Compute(s.values, s.diagonal, Pivots{})
			f.Solve(x)
			f.Energy(x)
			f.BackwardError()
		}); count > 0 {
			t.Errorf("%v allocations for %d unknowns", count, len(x))
		}
	}
}
