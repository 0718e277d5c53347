package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func transposed(a []float64, n int) Block {
	t := make([]float64, n*n)
	for at := range t {
		t[at] = a[at%n*n+at/n]
	}
	return square(t, n)
}

// illConditioned is positive definite, with a diagonal near 1 and a condition number near 1e11.
func illConditioned(rng *rand.Rand, n int) []float64 {
	rank := n/2 + 1
	a := gramOf(randomBlock(rng, rank, n, 0), slices.Repeat([]float64{1 / float64(rank)}, rank))
	for i := range n {
		a[i*n+i] += 1e-10
	}
	return a
}

func TestCholeskyIsBackwardStable(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes() {
			a := illConditioned(rng, n)
			l := fillUpper(slices.Clone(a), n, math.NaN())
			if !Cholesky(l, n) {
				t.Fatalf("n = %d: refused", n)
			}
			assertClose(t, gramOf(transposed(fillUpper(l, n, 0), n), nil), a, 4*float64(n+1)*epsilon, n)
		}
	})
}

func TestCholeskyRefusesBadPivots(t *testing.T) {
	forEachSet(t, func(t *testing.T, _ *rand.Rand) {
		const n = 141
		for _, i := range []int{0, 7, 8, 127, 128, 140} {
			for _, pivot := range []float64{0, -1, math.NaN()} {
				a := make([]float64, n*n)
				for j := range n {
					a[j*n+j] = 1
				}
				if a[i*n+i] = pivot; Cholesky(a, n) {
					t.Errorf("accepted %v at %d", pivot, i)
				}
			}
		}
	})
}

func TestCholeskyBitsDoNotDependOnThreads(t *testing.T) {
	const n = 530
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := illConditioned(seeded(), n)
	many := slices.Clone(one)
	Cholesky(one, n)
	runtime.GOMAXPROCS(4)
	Cholesky(many, n)
	assertClose(t, many, one, 0)
}

func TestTriangularSolves(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 40 {
			a, want, x := gramOf(randomBlock(rng, 2*n+5, n, 0), nil), normals(rng, n), make([]float64, n)
			MulVec(x, square(a, n), want, 0)
			Cholesky(a, n)
			SolveLower(fillUpper(a, n, math.NaN()), n, x)
			SolveLowerT(a, n, x)
			assertClose(t, x, want, 1e-12, n)
		}
	})
}

// withHardColumns makes a column zero, and many others copies of the first.
func withHardColumns(b Block) Block {
	for i := range b.Rows {
		for j, row := 1, b.row(i); j < b.Cols; j += 2 {
			row[j] = row[0] * float64(j/2%3)
		}
	}
	return b
}

func TestAbsorbRowsIsBackwardStable(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{0, 1, 2, 5, 8, 17, 140} {
			for _, m := range []int{0, 1, 3, 300} {
				for _, unit := range []float64{1, 0x1p-1000, 0x1p900} {
					b := withHardColumns(randomBlock(rng, m, n, 0))
					want, r := gramOf(b, nil), make([]float64, n*n)
					scale(unit, b.Data)
					AbsorbRows(r, n, b.Data, m/2)
					AbsorbRows(r, n, b.Data[m/2*n:], m-m/2)
					scale(1/unit, r)
					assertClose(t, gramOf(square(r, n), nil), want, 200*float64(m)*epsilon, n, m, unit)
				}
			}
		}
	})
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{100, 300, 1000, 3000} {
		a, l := normals(seeded(), n*n), make([]float64, n*n)
		for i := range n {
			a[i*n+i] = float64(2 * n)
		}
		benchmarkEachSet(b, fmt.Sprint(n), func() {
			copy(l, a)
			Cholesky(l, n)
		})
	}
}

func BenchmarkAbsorbRows(b *testing.B) {
	const m, n = 2000, 100
	data, rows, r := normals(seeded(), m*n), make([]float64, m*n), make([]float64, n*n)
	benchmarkEachSet(b, "2000x100", func() {
		copy(rows, data)
		AbsorbRows(r, n, rows, m)
	})
}
