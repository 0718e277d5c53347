package sparse

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// leastShared is the least cost of a matrix that repays waking other cores, and partCost that of one more part.
	leastShared, partCost = 1.5e6, 3e4
	// The limit on a part starts at firstShare of the whole, and is halved mostHalvings times.
	firstShare, mostHalvings = 0.55, 3
)

// A division cuts an elimination tree into parts that can be worked on side by side, and a top that
// waits for them. A part consists of whole subtrees under one column of the top.
type division struct {
	// partOf is len(above) for a column of the top.
	partOf []int32
	// above gives the parent of each part's subtrees, and costs their time.
	above []int32
	costs []float64
}

// divide chooses by the tree alone, so that results do not depend on the number of cores.
func divide(t *eliminationTree) division {
	subtrees, total := memory.Make[float64](len(t.parent)), 0.0
	for j, parent := range t.parent {
		cost := columnCost(t.below[j])
		subtrees[j] += cost
		total += cost
		if parent != none {
			subtrees[parent] += subtrees[j]
		}
	}
	best := division{partOf: memory.Make[int32](len(t.parent))}
	for k := 0; k <= mostHalvings && total >= leastShared; k++ {
		if d := divideBelow(t, subtrees, firstShare*total/float64(int(1)<<k)); d.saving(t) > best.saving(t) {
			best = d
		}
	}
	return best
}

// divideBelow gathers the largest subtrees into parts that cost at most limit, and keeps those that repay their border.
func divideBelow(t *eliminationTree, subtrees []float64, limit float64) division {
	var above []int32
	var costs []float64
	// open[parent+1] is the part that takes the next subtree under that parent.
	partOf, open := filled(len(t.parent), none), filled(len(t.parent)+1, none)
	for j, parent := range t.parent {
		if subtrees[j] > limit || parent != none && subtrees[parent] <= limit {
			continue
		}
		if k := open[parent+1]; k == none || costs[k]+subtrees[j] > limit {
			open[parent+1], above, costs = int32(len(above)), append(above, parent), append(costs, 0)
		}
		partOf[j] = open[parent+1]
		costs[partOf[j]] += subtrees[j]
	}
	d, renamed := division{partOf: partOf}, filled(len(above), none)
	for k, cost := range costs {
		if cost > limit/16 && cost > 4*t.borderCost(above[k]) {
			renamed[k], d.above, d.costs = int32(len(d.above)), append(d.above, above[k]), append(d.costs, cost)
		}
	}
	for j := len(partOf) - 1; j >= 0; j-- {
		switch k := partOf[j]; {
		case subtrees[j] > limit, k != none && renamed[k] == none:
			partOf[j] = int32(len(d.above))
		case k != none:
			partOf[j] = renamed[k]
		default:
			partOf[j] = partOf[t.parent[j]]
		}
	}
	return d
}

// border bounds the rows of the top that the subtrees under a column reach.
func (t *eliminationTree) border(above int32) int32 {
	if above == none {
		return 0
	}
	return t.below[above] + 1
}

func (t *eliminationTree) borderCost(above int32) float64 {
	return partCost + fixedCost(t.border(above))
}

// saving estimates the time that the parts save, as the mean of 2 and 8 cores that each take the next part.
func (d *division) saving(t *eliminationTree) float64 {
	saving := 0.0
	for _, cores := range []int{2, 8} {
		busy := make([]float64, cores)
		for _, cost := range d.costs {
			busy[slices.Index(busy, slices.Min(busy))] += cost
			saving += cost / 2
		}
		saving -= slices.Max(busy) / 2
	}
	for _, above := range d.above {
		saving -= t.borderCost(above)
	}
	return saving
}
