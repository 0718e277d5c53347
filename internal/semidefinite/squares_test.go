package semidefinite

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/local-curvature/lcdc/internal/matrix"
)

func TestSquaresKeepTheRankAndTheEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n := 1 + random.IntN(6)
		rank, q := random.IntN(n+1), make([]float64, n*n)
		for k := range rank {
			f := make([]float64, n)
			for j := k + 1; j < n; j++ {
				f[j] = float64(random.IntN(7) - 3)
			}
			f[k] = 3
			for at := range q {
				q[at] += f[at/n] * f[at%n]
			}
		}
		verdict := check(matrix.NewDense(n, n, n, q), 1)
		weights, rows := verdict.Squares()
		if len(weights) != rank {
			t.Fatalf("%v has rank %d, not %d", q, rank, len(weights))
		}
		for at, want := range q {
			got := 0.0
			for k, weight := range weights {
				got += weight * rows.Data[k*n+at/n] * rows.Data[k*n+at%n]
			}
			if math.Abs(got-want) > 1e-15*math.Sqrt(q[at/n*(n+1)]*q[at%n*(n+1)]) {
				t.Fatalf("entry %d of %v is %v", at, q, got)
			}
		}
	}
}
