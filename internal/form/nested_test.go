package form

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/linear"
)

// randomNested returns a term, and its sum of covariances by their definition.
func randomNested(random *rand.Rand) (*Nested, *mat.Dense) {
	m := randomMap(random)
	masses, slopes, want := make([]float64, m.N), make([]float64, m.N), mat.NewDense(dim, dim, nil)
	var nesting Nesting
	total := 0.0
	for _, i := range random.Perm(m.N) {
		masses[i] = math.Exp(random.NormFloat64())
		nesting.Order = append(nesting.Order, int32(i))
		nesting.Shares, nesting.Rests = append(nesting.Shares, masses[i]/(total+masses[i])), append(nesting.Rests, total/(total+masses[i]))
		total += masses[i]

		events, shares, mean := float64(random.IntN(3)), linear.Of(masses).Scaled(1/total), make([]float64, dim)
		for row := range slopes {
			slopes[row] += events * shares.At(row)
		}
		m.AddPull(mean, shares)
		want.Add(want, written(m, shares.Scaled(events)))
		want.RankOne(want, -events, mat.NewVecDense(dim, mean), mat.NewVecDense(dim, mean))
	}
	return (&Gram{Map: m, Weights: linear.Of(slopes)}).Nested(nesting), want
}

func TestANestedTermIsASumOfCovariances(t *testing.T) {
	for seed := range 200 {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		term, want := randomNested(random)
		f := Form{Dim: dim, Terms: []Term{term, DiagonalTerm(linear.One.Expand(make([]float64, dim), 0))}}
		for j := range dim {
			want.Set(j, j, want.At(j, j)+1)
		}
		checkViews(t, seed, random, f, want)
	}
}
