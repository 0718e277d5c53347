package form

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

func TestLongRowsOfADefiniteAssemblyAreMerged(t *testing.T) {
	const rows, width, length = 600, 700, 20
	random, built, weights := rand.New(rand.NewPCG(1, 2)), matrix.NewBuilder(rows, width), make([]float64, rows)
	want := mat.NewSymDense(width, nil)
	for i := range rows {
		row, first := mat.NewVecDense(width, nil), random.IntN(width-length)
		for j := first; j < first+length; j++ {
			row.SetVec(j, random.NormFloat64())
			built.Add(j, row.AtVec(j))
		}
		built.EndRow()
		weights[i] = float64(i % 5)
		want.SymRankOne(want, weights[i], row)
	}
	gram := &Gram{Map: linear.NewSource(built.CSR(), "", nil).Whole(), Weights: linear.Of(weights)}
	var a Assembly
	a.Reset(All(width), true)
	a.Add(gram)
	got := mat.NewSymDense(width, nil)
	for k, value := range a.Values {
		i, j := int(a.Rows[k]), int(a.Columns[k])
		got.SetSym(i, j, got.At(i, j)+value)
	}
	if a.Partial || len(a.Values) > width*length || !mat.EqualApprox(got, want, 1e-12) || !(0 < a.Rounding && a.Rounding < 1e-12) {
		t.Errorf("%d triplets, partial %v, rounding %g", len(a.Values), a.Partial, a.Rounding)
	}
}
