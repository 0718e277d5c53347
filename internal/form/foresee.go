package form

import (
	"github.com/local-curvature/lcdc/internal/memory"
)

// Foresee refuses a solve that clearly cannot fit, before its first assembly of h beside so many
// further rows and entries. It only makes the refusal early and its size near the whole: the claims of the
// allocations themselves keep the solve within the limit.
func (a *Assembly) Foresee(h Form, rows, entries int) {
	// The method and its proof keep some dozens of vectors over the unknowns, and over the rows that
	// couple them. A triplet has a value and two indices, copies of these, and an entry in the factor.
	const perUnknown, perRow, perTriplet = 30 * 8, 36 * 8, 8 + 4*4 + 8
	members := float64(len(a.on.Members))
	bytes := perUnknown * members
	for _, term := range h.Terms {
		if g, ok := term.(*Gram); ok && g.Map.N > 0 && g.Folded == nil && !g.Map.IsDiagonal() && !a.IsBlock(g.Map) {
			rows, entries := float64(g.Map.N), a.on.entries(g.Map)
			// A row of k entries gives k(k − 1)/2 triplets, or k if it gets an unknown.
			bytes += perRow*min(rows, members) + perTriplet*entries*min(max(entries/rows-1, 0)/2, 1)
		}
	}
	bytes += (perUnknown+perRow)*float64(rows) + perTriplet*float64(entries)
	memory.Expect(bytes)
}
