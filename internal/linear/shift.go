package linear

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// ApplyExactly sets dst = m·v if that needs no rounding, because the one block that v moves is
// ±A⊗I and v is ±1 in one row of W: each row then is an entry of A. Such is the common shift of a
// multinomial model. It reports whether it did, and does so in all processes or in none.
func (m *Map) ApplyExactly(dst, v []float64) bool {
	moved := slices.DeleteFunc(slices.Clone(m.Blocks), func(b Block) bool { return Of(b.Part(v)).Magnitude(nil) == 0 })
	if len(moved) != 1 {
		return false
	}
	block := moved[0]
	if block.Source == nil || block.Columns != nil || block.Slack != nil || !block.Rows.IsUniform() || math.Abs(block.Rows.Scale) != 1 {
		return false
	}
	product, ok := block.Source.Matrix.(*matrix.Kronecker)
	if !ok {
		return false
	}
	row := -1
	for j, entry := range block.Part(v) {
		if entry == 0 {
			continue
		}
		if math.Abs(entry) != 1 || row >= 0 && row != j/product.K {
			return false
		}
		row = j / product.K
	}
	signs := block.Part(v)[row*product.K:][:product.K]
	for i := range m.N / product.K {
		columns, values := product.A.Row(i)
		at, stored := row, true
		if columns != nil {
			at, stored = slices.BinarySearch(columns, int32(row))
		}
		entry := 0.0
		if stored {
			entry = block.Rows.Scale * values[at]
		}
		Uniform(entry).Multiply(dst[i*product.K:][:product.K], signs, 0)
	}
	return true
}
