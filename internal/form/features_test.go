package form

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// rowsWithIntercept returns the map of −2·A·W + 1·cᵀ, for a W of k columns.
func rowsWithIntercept(a matrix.Matrix, k int) *linear.Map {
	n, d := a.Dims()
	block := func(scale float64, offset int, a matrix.Matrix) linear.Block {
		source := linear.NewSource(matrix.NewKronecker(a, k), "", nil)
		return linear.Block{Rows: linear.Uniform(scale), Core: &linear.Core{Offset: offset, Width: source.Width(), Source: source}}
	}
	return &linear.Map{Extent: linear.Extent{N: n * k}, Blocks: []linear.Block{block(-2, 0, a), block(1, d*k, matrix.Ones(n))}}
}

func uniforms(random *rand.Rand, n int, zeros float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		if random.Float64() >= zeros {
			values[i] = random.Float64()
		}
	}
	return values
}

func requireNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*linear.Of(want).Magnitude(nil)) {
			t.Fatalf("%s: entry %d is %g, want %g", what, i, got[i], want[i])
		}
	}
}

func TestFastPathsOverRowsOfAProductMatchTheGeneralOnes(t *testing.T) {
	for seed := range 60 {
		random := rand.New(rand.NewPCG(uint64(seed), 17))
		n, d, k := 2+random.IntN(300), 1+random.IntN(9), 2+random.IntN(5)
		var a matrix.Matrix = matrix.NewDense(n, d, d, uniforms(random, n*d, 0.3))
		if seed%2 == 0 {
			a = matrix.ToCSR(a)
		}
		m, dim := rowsWithIntercept(a, k), (d+1)*k
		rows, groups := &Gram{Map: m, Weights: linear.Vec{Scale: 3, Values: uniforms(random, n*k, 0.5)}}, &linear.Groups{Extent: linear.Extent{N: n}, Entries: m.Extent}
		rest := linear.Of(uniforms(random, n, 0.5))
		fast := Form{dim, []Term{rows.Centred(Centring{groups, linear.One, rest})}}
		general := Form{dim, []Term{rows.Centred(Centring{groups, linear.Of(linear.One.Expand(make([]float64, n*k), 0)), rest})}}
		squares := Form{dim, []Term{&Gram{Map: m, Weights: linear.Uniform(0.5)}}}

		// The members are whole rows of W, or scattered.
		var members []int
		for j, taken := 0, true; j < dim; j++ {
			if j > 0 && (j%k == 0 || seed%3 == 0) {
				taken = random.IntN(3) > 0
			}
			if taken {
				members = append(members, j)
			}
		}
		on := NewSubset(dim, members)
		requireNear(t, "dense", fast.Dense(on), general.Dense(on), 1e-12)
		v, spread, whole, got := uniforms(random, len(members), 0), make([]float64, dim), make([]float64, dim), make([]float64, len(members))
		on.Spread(spread, v)
		for _, pair := range [][2]Form{{fast, general}, {squares, squares}} {
			part := new(Restriction).Of(pair[0], on)
			pair[1].Mul(whole, spread)
			part.Mul(got, v)
			requireNear(t, "restricted product", got, on.Gather(whole), 1e-12)
			requireNear(t, "restricted diagonal", part.Diagonal(), on.Gather(pair[1].Diagonal()), 1e-12)
			requireNear(t, "restricted dense", part.Dense(All(part.Dim)), pair[1].Dense(on), 1e-12)
		}
	}
}

func TestEstimatesOverRowsOfAProductAreClose(t *testing.T) {
	const n, d, k = 20000, 4, 3
	random := rand.New(rand.NewPCG(1, 17))
	m, shares := rowsWithIntercept(matrix.NewDense(n, d, d, uniforms(random, n*d, 0)), k), uniforms(random, n*k, 0)
	centring := Centring{Groups: &linear.Groups{Extent: linear.Extent{N: n}, Entries: m.Extent}, Lean: linear.One}
	f := Form{(d + 1) * k, []Term{(&Gram{Map: m, Weights: linear.Of(shares)}).Centred(centring)}}
	on := All(f.Dim)
	want, tensor := f.Dense(on), f.Tensor(on)
	requireNear(t, "sample", f.Sampled(4000, new(linear.Arena)).Dense(on), want, 0.1)
	product := make([]float64, len(want))
	lower := func(entries []float64, size, i, j int) float64 { return entries[max(i, j)*size+min(i, j)] }
	for i, row := range tensor.Places {
		for j, column := range tensor.Places {
			product[row*f.Dim+column] = lower(tensor.Features, tensor.Width, i/k, j/k) * lower(tensor.Columns, k, i%k, j%k)
		}
	}
	requireNear(t, "tensor", product, want, 0.25)
}
