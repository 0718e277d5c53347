package form

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

const dim = 12

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// randomMap mixes every kind of block, at offsets that may overlap.
func randomMap(random *rand.Rand) *linear.Map {
	n := 2 + random.IntN(6)
	m := &linear.Map{Extent: linear.Extent{N: n}}
	for range 1 + random.IntN(3) {
		core := &linear.Core{Width: 1 + random.IntN(6)}
		switch random.IntN(4) {
		case 0:
			core.Width = n
		case 1:
			core.Row = normals(random, core.Width)
		case 2:
			core.Columns = normals(random, core.Width)
			fallthrough
		default:
			core.Source = linear.NewSource(matrix.NewDense(n, core.Width, core.Width, normals(random, n*core.Width)), "A", nil)
		}
		core.Offset = random.IntN(dim - core.Width + 1)
		rows := []linear.Vec{linear.One, linear.Uniform(-2), linear.Of(normals(random, n))}[random.IntN(3)]
		m.Blocks = append(m.Blocks, linear.Block{Rows: rows, Core: core})
	}
	return m
}

func written(m *linear.Map, weights linear.Vec) *mat.Dense {
	rows := mat.NewDense(m.N, dim, nil)
	for i := range m.N {
		m.EachEntry(i, func(j int, value float64) { rows.Set(i, j, rows.At(i, j)+math.Sqrt(weights.At(i))*value) })
	}
	var gram mat.Dense
	gram.Mul(rows.T(), rows)
	return &gram
}

func TestEveryViewOfAFormAgrees(t *testing.T) {
	for seed := range 300 {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		f, want := Form{Dim: dim}, mat.NewDense(dim, dim, nil)
		for range 1 + random.IntN(2) {
			m := randomMap(random)
			roots := linear.Of(normals(random, m.N))
			weights := []linear.Vec{linear.Uniform(3), roots.Times(roots, nil)}[random.IntN(2)]
			f.Terms = append(f.Terms, &Gram{Map: m, Weights: weights})
			want.Add(want, written(m, weights))
		}
		checkViews(t, seed, random, f, want)
	}
}

func checkViews(t *testing.T, seed int, random *rand.Rand, f Form, want *mat.Dense) {
	v, product := normals(random, dim), mat.NewVecDense(dim, nil)
	f.Mul(product.RawVector().Data, v)
	var wantProduct mat.VecDense
	if wantProduct.MulVec(want, mat.NewVecDense(dim, v)); !mat.EqualApprox(product, &wantProduct, 1e-11) {
		t.Errorf("seed %d: wrong product", seed)
	}
	for j, entry := range f.Diagonal() {
		if entry < want.At(j, j)*(1-1e-12) {
			t.Errorf("seed %d: diagonal entry %d is no upper bound", seed, j)
		}
	}
	checkSubset(t, seed, f, want, NewSubset(dim, []int{0, 2, 3, 7, 11}[random.IntN(3):]))
}

func checkSubset(t *testing.T, seed int, f Form, whole *mat.Dense, on *Subset) {
	k := len(on.Members)
	want := mat.NewDense(k, k, nil)
	want.Apply(func(a, b int, _ float64) float64 { return whole.At(on.Members[a], on.Members[b]) }, want)
	root, _ := f.Root(on, linear.One.Expand(make([]float64, k), 0))
	factor := matrix.ToDense(f.Factor(on, math.MaxInt, math.MaxInt))
	r, b := mat.NewDense(k, k, root), mat.NewDense(k, factor.Cols, factor.Data)
	var fromRoot, fromFactor mat.Dense
	fromRoot.Mul(r.T(), r)
	fromFactor.Mul(b, b.T())
	for name, got := range map[string]mat.Matrix{"Dense": mat.NewDense(k, k, f.Dense(on)), "Root": &fromRoot, "Factor": &fromFactor} {
		if !mat.EqualApprox(got, want, 1e-11) {
			t.Errorf("seed %d: %s is wrong", seed, name)
		}
	}
}

func TestNormBoundsAreAboveAndTight(t *testing.T) {
	for seed := range 100 {
		m := randomMap(rand.New(rand.NewPCG(uint64(seed), 1)))
		var svd mat.SVD
		svd.Factorize(written(m, linear.One), mat.SVDNone)
		want := svd.Values(nil)[0]
		if bound := SquaredNormBound(m); bound < want*(1-1e-14) || bound > want*(1+1e-6) {
			t.Errorf("seed %d: the bound is %g for %g", seed, bound, want)
		}
		if loose := absoluteBound(m, dim); loose < want*(1-1e-12) {
			t.Errorf("seed %d: the bound by magnitudes is %g for %g", seed, loose, want)
		}
		if got := SquaredNorm(m); math.Abs(got-want) > 1e-10*want {
			t.Errorf("seed %d: the norm is %g, want %g", seed, got, want)
		}
	}
}
