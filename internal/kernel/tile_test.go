package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sizes covers every tail of a tile, and more than one panel and band.
func sizes() []int {
	all := []int{100, 127, 128, 129, 203, 333}
	for n := range 51 {
		all = append(all, n)
	}
	return all
}

// weightsFor makes some weights 0, and fills their rows with NaN.
func weightsFor(rng *rand.Rand, a Block) []float64 {
	w := make([]float64, a.Rows)
	for i := range w {
		if w[i] = max(0, rng.Float64()-0.2); w[i] == 0 {
			scale(math.NaN(), a.row(i))
		}
	}
	return w
}

func TestAddGram(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes() {
			a := randomBlock(rng, []int{0, 1, 300, 170}[rng.IntN(4)], n, n%3)
			w, got := weightsFor(rng, a), normals(rng, n*n)
			want := gramOf(a, w)
			axpyGo(1, got, want)
			AddGram(got, a, w, nil)
			assertClose(t, fillUpper(got, n, 0), fillUpper(want, n, 0), 1e-11, n)
		}
	})
}

func TestAddGramOfSomeColumns(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		a := randomBlock(rng, 200, 40, 1)
		w := weightsFor(rng, a)
		whole := gramOf(a, w)
		for n := range a.Cols {
			columns, got, want := rng.Perm(a.Cols)[:n], make([]float64, n*n), make([]float64, n*n)
			slices.Sort(columns)
			for at := range want {
				want[at] = whole[columns[at/n]*a.Cols+columns[at%n]]
			}
			AddGram(got, a, w, columns)
			assertClose(t, fillUpper(got, n, 0), fillUpper(want, n, 0), 1e-11, n)
		}
	})
}

func TestAddProduct(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, cols := range append(sizes(), 400) {
			rows, inner := rng.IntN(220), rng.IntN(150)
			a, w, b := randomBlock(rng, rows, inner, 1), normals(rng, inner), randomBlock(rng, inner, cols, 2)
			c := randomBlock(rng, rows, cols, 3)
			want := Block{rows, cols, c.Stride, slices.Clone(c.Data)}
			for i := range rows {
				for k, v := range a.row(i) {
					axpyGo(v*w[k], b.row(k), want.row(i))
				}
			}
			AddProduct(c, a, w, b)
			assertClose(t, c.Data, want.Data, 1e-11, rows, inner, cols)
		}
	})
}

func BenchmarkTiles(b *testing.B) {
	rng := seeded()
	a, c, w := randomBlock(rng, 500, 500, 0), randomBlock(rng, 500, 500, 0), slices.Repeat([]float64{0.5}, 500)
	benchmarkEachSet(b, "AddGram/500x100", func() { AddGram(c.Data, Block{500, 100, 100, a.Data}, w, nil) })
	benchmarkEachSet(b, "AddProduct/500", func() { AddProduct(c, a, w, a) })
}
