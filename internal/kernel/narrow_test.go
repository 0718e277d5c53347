package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNarrowProductsMatchTheirDefinition(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for cols := 1; cols < 60; cols++ {
			rows, depth := 1+rng.IntN(150), 1+rng.IntN(20)
			a, w, z := randomBlock(rng, rows, depth, 2), randomBlock(rng, depth, cols, 3), randomBlock(rng, rows, cols, 3)
			wantW, wantZ := slices.Clone(w.Data), slices.Clone(z.Data)
			indices := make([]int32, depth)
			for p := range depth {
				indices[p] = int32(p)
				for i := range rows {
					for j := range cols {
						wantZ[i*z.Stride+j] += a.row(i)[p] * w.row(p)[j]
						wantW[p*w.Stride+j] += a.row(i)[p] * z.row(i)[j]
					}
				}
			}
			for _, sparse := range []bool{false, true} {
				gotW, gotZ := w, z
				gotW.Data, gotZ.Data = slices.Clone(w.Data), slices.Clone(z.Data)
				for i := 0; sparse && i < rows; i++ {
					GatherRows(gotZ.row(i), w, indices, a.row(i))
					ScatterRows(z.row(i), gotW, indices, a.row(i))
				}
				if !sparse {
					AddMulNarrow(gotZ, a, w)
					AddMulTNarrow(gotW, a, z)
				}
				assertClose(t, gotZ.Data, wantZ, 1e-12, "A·W", cols, sparse)
				assertClose(t, gotW.Data, wantW, 1e-12, "AᵀZ", cols, sparse)
			}
		}
	})
}
