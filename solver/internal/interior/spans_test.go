package interior

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/solver/internal/conic"
)

func TestSpansCoverEachMemberOnceAndNoCone(t *testing.T) {
	const rows = 500
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		p, isMember := &conic.Programme{InCone: make([]bool, rows)}, make([]bool, rows)
		oneIn := 1 + random.IntN(60)
		for i := range rows {
			p.InCone[i], isMember[i] = random.IntN(40) == 0, random.IntN(oneIn) == 0
		}
		all, visits := spansOf(p, func(i int) bool { return isMember[i] }), make([]int, rows)
		cuts := []int{0, random.IntN(rows), random.IntN(rows), rows}
		slices.Sort(cuts)
		for k := range cuts[1:] {
			for c := range all.within(cuts[k], cuts[k+1]) {
				for i := c.lo; i < c.hi; i++ {
					visits[i]++
				}
			}
		}
		for i, count := range visits {
			if count > 1 || p.InCone[i] && count > 0 || isMember[i] && !p.InCone[i] && count == 0 {
				t.Fatalf("seed %d: row %d is visited %d times; member %t, in a cone %t", seed, i, count, isMember[i], p.InCone[i])
			}
		}
	}
}
