package system

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
)

func TestADowndatedFactorSolvesAsANewOne(t *testing.T) {
	const k = 200
	random := rand.New(rand.NewPCG(1, 1))
	rows := mat.NewDense(2*k, k, nil)
	rows.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, rows)
	var gram mat.Dense
	gram.Mul(rows.T(), rows)
	kept, face, rhs := &Dense{K: k, Entries: gram.RawMatrix().Data}, form.All(k).Members, rows.RawRowView(0)
	kept.Solve(face, rhs)
	for _, gone := range [][]int{{0}, {k - 1}, {17, 18, 150}} {
		face = slices.DeleteFunc(slices.Clone(face), func(i int) bool { return slices.Contains(gone, i) })
		if !kept.downdate(face) {
			t.Fatalf("no downdate without %v", gone)
		}
		if fresh := (&Dense{K: k, Entries: kept.Entries}); !floats.EqualApprox(kept.Solve(face, rhs), fresh.Solve(face, rhs), 1e-12) {
			t.Errorf("the solutions differ without %v", gone)
		}
	}
}
