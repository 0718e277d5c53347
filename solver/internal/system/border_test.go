package system

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAnAdaptedFactorSolvesAsAFreshOne(t *testing.T) {
	const k = 240
	random := rand.New(rand.NewPCG(1, 2))
	entries, rhs, inside := make([]float64, k*k), make([]float64, k), make([]bool, k)
	for range 2 * k {
		for i := range rhs {
			rhs[i], inside[i] = (random.NormFloat64()+3)*float64(1+i), i%20 != 0
		}
		for at := range entries {
			entries[at] += rhs[at/k] * rhs[at%k]
		}
	}
	m, adapted := &Dense{K: k, Entries: entries}, 0
	for range 100 {
		var face []int
		flipped := 10 * random.IntN(12)
		inside[flipped] = !inside[flipped]
		for i := range inside {
			if inside[i] {
				face = append(face, i)
			}
		}
		got, want := m.Solve(face, rhs), (&Dense{K: k, Entries: entries}).Solve(face, rhs)
		if len(m.rows) > 0 && len(m.held) > 0 {
			adapted++
		}
		for i := range want {
			if !(math.Abs(got[i]-want[i]) <= 1e-11) || !inside[i] && got[i] != 0 {
				t.Fatalf("entry %d is %g, and %g by a fresh factor", i, got[i], want[i])
			}
		}
	}
	if adapted < 30 {
		t.Errorf("only %d faces had variables that joined and others that left", adapted)
	}
}
