package interior

import (
	"iter"
	"sort"

	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// spans cover the rows of some kind, in order, so that a pass leaves the memory of the others alone.
type spans []chunk

// spansOf covers a short gap too, unless a cone lies in it.
func spansOf(p *conic.Programme, isMember func(i int) bool) (all spans) {
	const shortGap = 32
	mayJoin := false
	for i, inCone := range p.InCone {
		switch last := len(all) - 1; {
		case inCone:
			mayJoin = false
		case !isMember(i):
		case mayJoin && i-all[last].hi < shortGap:
			all[last].hi = i + 1
		default:
			all, mayJoin = append(all, chunk{lo: i, hi: i + 1}), true
		}
	}
	return all
}

// within yields their parts in the rows [lo, hi).
func (all spans) within(lo, hi int) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		first := sort.Search(len(all), func(k int) bool { return all[k].hi > lo })
		for _, span := range all[first:] {
			if span.lo >= hi || !yield(chunk{lo: max(span.lo, lo), hi: min(span.hi, hi)}) {
				return
			}
		}
	}
}

func listOf(n int, isMember func(int) bool) (members []int32) {
	for i := range n {
		if isMember(i) {
			members = append(members, int32(i))
		}
	}
	return members
}
