package linear

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/matrix"
)

func TestRunningSumAgreesWithItsTriangle(t *testing.T) {
	x := []float64{0.3, -1.7, 2.9, 0.1}
	results := func(a matrix.Matrix) []float64 {
		source := NewSource(a, "", nil)
		m := &Map{source.Extent(), []Block{{Rows: Of([]float64{2, -1, 3, 1}), Core: &Core{Width: 4, Source: source, Columns: []float64{1, -3, 0.5, 2}}}}}
		values, doubt, mass := make([]float64, 4), make([]float64, 4), make([]float64, 4)
		m.ApplyPrecisely(values, doubt, mass, x, One)
		reduced := m.ReducePrecisely(Of(x), mass, nil).Blocks[0]
		least := slices.Repeat([]float64{9}, 4)
		m.LowerToRatios(least, []float64{3, 1, 0, 2})
		return slices.Concat(least, values, mass, reduced.Row, reduced.Slack, m.RowMasses(x), m.RowSquares(mass), source.RowSquares())
	}
	strided := matrix.PickRows(matrix.OnColumns(matrix.NewRunningSum(3), 2), matrix.Listed([]int32{5, matrix.Nowhere, 2, 5}))
	composed := matrix.RunningSumOf(strided, []float64{1, -2, 3, 4, 5, -6}, matrix.Selection(matrix.Listed([]int32{2, 0, matrix.Nowhere, 3, matrix.Nowhere, 1}), 4))
	for _, running := range []matrix.Matrix{matrix.NewRunningSum(4), composed} {
		if got, want := results(running), results(matrix.ToCSR(running)); !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
