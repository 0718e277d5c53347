package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestACoarseProductIsWithinItsError(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, cols := range []int{1, 31, 32, 33, 100} {
			rows := 1 + rng.IntN(40)
			a, s := randomBlock(rng, rows, cols, 3), randomBlock(rng, 1, rows, 0).row(0)
			for j := range cols {
				scale := []float64{1, 0, 1e-305, 1e250, 7}[j%5]
				for i := range rows {
					a.row(i)[j] *= scale
				}
			}
			largest, want, got := make([]float64, cols), make([]float64, cols), make([]float64, cols)
			RaiseToColumnMax(largest, a, 0)
			AddMulT(want, a, s, 0)
			coarse := NewCoarse(a, largest)
			coarse.MulT(got, s)
			for j := range got {
				if bound := coarse.EntryError(j); !(math.Abs(got[j]-want[j]) <= AbsSum(s)*bound) || bound > 2e-5*largest[j]+1e-290 {
					t.Fatalf("column %d of %d gives %g for %g, with entries off by %g", j, cols, got[j], want[j], bound)
				}
			}
		}
	})
}
