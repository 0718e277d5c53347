package form

import (
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
)

// addShifts adds a Gram of differences, whose blocks are all shifted copies of the variables, one
// diagonal at a time. It reports whether the term and the assembly are of that kind.
func (a *Assembly) addShifts(g *Gram) bool {
	blocks := g.Map.Blocks
	if a.definite || len(a.on.Members) < len(a.on.Position) || len(blocks) == 0 || len(blocks) > shortRow ||
		slices.ContainsFunc(blocks, func(b linear.Block) bool { return !b.IsIdentity() }) {
		return false
	}
	// pairs lists the blocks (later, earlier) that meet on each diagonal.
	pairs := map[int][][2]linear.Block{}
	for _, later := range blocks {
		for _, earlier := range blocks {
			if shift := later.Offset - earlier.Offset; shift >= 0 {
				pairs[shift] = append(pairs[shift], [2]linear.Block{later, earlier})
			}
		}
	}
	a.reserve((len(pairs) - 1) * (g.Map.N + len(blocks)))
	for _, shift := range slices.Sorted(maps.Keys(pairs)) {
		slices.SortStableFunc(pairs[shift], func(p, q [2]linear.Block) int { return p[1].Offset - q[1].Offset })
		// The triplets so far of this diagonal end with the one in the column before end.
		end := 0
		for _, pair := range pairs[shift] {
			first, entries := pair[1].Offset, a.Diagonal[pair[1].Offset:]
			if shift > 0 {
				for column := max(first, end); column < first+g.Map.N; column++ {
					a.Rows, a.Columns, a.Values = append(a.Rows, int32(column+shift)), append(a.Columns, int32(column)), append(a.Values, 0)
				}
				end, entries = first+g.Map.N, a.Values[len(a.Values)-g.Map.N:]
			}
			for i := range entries[:g.Map.N] {
				entries[i] += g.Weights.At(i) * pair[0].Rows.At(i) * pair[1].Rows.At(i)
			}
		}
	}
	return true
}
