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
		return slices.Concat(values, mass, reduced.Row, reduced.Slack, m.RowMasses(x), m.RowSquares(mass), source.RowSquares())
	}
	running := matrix.NewRunningSum(4)
	if got, want := results(running), results(matrix.ToCSR(running)); !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("got %v, want %v", got, want)
	}
}
