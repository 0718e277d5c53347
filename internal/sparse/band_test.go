package sparse

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestABandedConstraintWithItsMultipliersIsFactoredAsABand(t *testing.T) {
	const variables, unknowns = 60, 2*60 - 2
	random := rand.New(rand.NewPCG(1, 2))
	var rows, columns []int32
	var values []float64
	diagonal, negative, want := make([]float64, unknowns), make([]bool, unknowns), make([]float64, unknowns)
	for j := range unknowns {
		diagonal[j], negative[j], want[j] = 1+random.Float64(), j >= variables, random.NormFloat64()
		for k := 0; k < 3 && negative[j]; k++ {
			rows, columns, values = append(rows, int32(j)), append(columns, int32(j-variables+k)), append(values, random.NormFloat64())
		}
	}
	x := make([]float64, unknowns)
	for j := range x {
		if negative[j] {
			diagonal[j] = -diagonal[j]
		}
		x[j] = diagonal[j] * want[j]
	}
	for k, value := range values {
		x[rows[k]] += value * want[columns[k]]
		x[columns[k]] += value * want[rows[k]]
	}

	pattern := Analyse(unknowns, rows, columns, 1<<20)
	if !pattern.isBand() {
		t.Fatal("the pattern is no band")
	}
	factor := pattern.NewFactor()
	if replaced, ok := factor.Compute(values, diagonal, Pivots{Negative: negative}); !ok || len(replaced) > 0 {
		t.Fatalf("finite %v, with the pivots %v replaced", ok, replaced)
	}
	factor.Solve(x)
	for j := range x {
		if math.Abs(x[j]-want[j]) > 1e-12 {
			t.Errorf("unknown %d is %v, not %v", j, x[j], want[j])
		}
	}
}
