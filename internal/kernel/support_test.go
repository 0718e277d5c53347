package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

const epsilon = 0x1p-52

// with runs do on the given routines.
func with(r routines, do func()) {
	defer func(previous routines) { active = previous }(active)
	active = r
	do()
}

func forEachSet(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	for _, r := range supported {
		with(r, func() { t.Run(r.name, func(t *testing.T) { test(t, seeded()) }) })
	}
}

func benchmarkEachSet(b *testing.B, name string, do func()) {
	for _, r := range supported {
		b.Run(name+"/"+r.name, func(b *testing.B) {
			with(r, func() {
				for b.Loop() {
					do()
				}
			})
		})
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// randomBlock has NaN between its rows, which a kernel must not let into its results.
func randomBlock(rng *rand.Rand, rows, cols, gap int) Block {
	a := Block{rows, cols, cols + gap, normals(rng, rows*(cols+gap))}
	for i := range a.Data {
		if i%a.Stride >= cols {
			a.Data[i] = math.NaN()
		}
	}
	return a
}

func assertClose(t *testing.T, got, want []float64, tolerance float64, context ...any) {
	t.Helper()
	for i := range want {
		if !sameBits(got[i], want[i]) && !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%v: entry %d is %v, want %v", context, i, got[i], want[i])
		}
	}
}

func sameBits(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

// gramOf returns AᵀWA by its definition. A nil w means all ones.
func gramOf(a Block, w []float64) []float64 {
	gram := make([]float64, a.Cols*a.Cols)
	for i := range a.Rows {
		weight := 1.0
		if w != nil {
			weight = w[i]
		}
		for j, v := range a.row(i) {
			if weight != 0 {
				axpyGo(weight*v, a.row(i), gram[j*a.Cols:])
			}
		}
	}
	return gram
}

// fillUpper sets the entries above the diagonal.
func fillUpper(a []float64, n int, value float64) []float64 {
	for i := range n {
		for j := i + 1; j < n; j++ {
			a[i*n+j] = value
		}
	}
	return a
}
