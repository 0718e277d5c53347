package form

import (
	"math/rand/v2"
	"testing"

	"github.com/local-curvature/lcdc/internal/linear"
)

func TestARecordIsNearOnlyIfEveryRowIs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	m := randomMap(random)
	weights := linear.One.Expand(make([]float64, m.N), 0)
	with := func(m *linear.Map, scale float64) Form {
		return Form{dim, []Term{&Gram{Map: m, Weights: linear.Of(weights).Scaled(scale)}}}
	}
	var record Record
	if record.Near(Form{Dim: dim}, 0.2) {
		t.Error("an empty record is near")
	}
	record.Keep(with(m, 1))
	if !record.Near(with(m, 1.1), 0.2) || record.Near(with(m, 1.3), 0.2) || record.Near(with(m, 0.7), 0.2) {
		t.Error("a common factor is misjudged")
	}
	if record.Near(with(&linear.Map{Extent: m.Extent}, 1), 0.2) {
		t.Error("another map is near")
	}
	if weights[m.N-1] = 0; record.Near(with(m, 1), 0.2) {
		t.Error("a lost row is not noticed, or the record shares its weights")
	}
}
