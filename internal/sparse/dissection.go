package sparse

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/parallel"
)

const (
	// A region of up to leafSize vertices is left to the minimum degree ordering.
	leafSize = 200
	// sweeps is how many searches compete for each separator, and each side keeps one vertex in leastSide.
	sweeps, leastSide = 2, 8
	// leastForked is the smallest region whose halves repay two cores.
	leastForked = 4000
	// The level of a vertex that a search has yet to reach, and of one in a separator.
	unreached, separated = -1, -2
)

// A dissector finds nested separators among the levels of breadth-first searches (George and Liu, 1978).
// A region has no neighbours but separators, so regions can be cut side by side.
type dissector struct {
	graph
	level []int32
}

// separators returns the vertices of a nested dissection, with each separator after those of its two sides.
func separators(g graph) []int32 {
	d := dissector{g, memory.Make[int32](g.size())}
	return d.dissectAll(identity(g.size()), memory.Make[int32](g.size()))
}

// dissectAll cuts each connected region among the vertices. It overwrites them, and a spare list of the same length.
func (d *dissector) dissectAll(vertices, spare []int32) []int32 {
	if len(vertices) <= leafSize {
		return nil
	}
	d.forget(vertices)
	var ends []int
	found := 0
	for _, i := range vertices {
		if d.level[i] == unreached {
			found += d.search(i, spare[found:])
			ends = append(ends, found)
		}
	}
	var cuts []int32
	start := 0
	for _, end := range ends {
		cuts = append(cuts, d.dissect(spare[start:end], vertices[start:end])...)
		start = end
	}
	return cuts
}

// dissect cuts a connected region, which comes in the order of a search.
func (d *dissector) dissect(region, spare []int32) []int32 {
	if len(region) <= leafSize {
		return nil
	}
	best, root := cut{score: math.Inf(1)}, region[len(region)-1]
	for range sweeps {
		d.forget(region)
		d.search(root, spare)
		c := d.bestLevel(spare)
		root = spare[len(spare)-1]
		if c.score < best.score {
			best = c
			copy(region, spare)
			best.lo = d.thin(region, c)
		}
	}
	if best.hi == 0 {
		return nil
	}
	for _, i := range region[best.lo:best.hi] {
		d.level[i] = separated
	}
	var cuts [2][]int32
	sides := [2][2]int{{0, best.lo}, {best.hi, len(region)}}
	side := func(k int) { cuts[k] = d.dissectAll(region[sides[k][0]:sides[k][1]], spare[sides[k][0]:sides[k][1]]) }
	if len(region) >= leastForked {
		parallel.For(2, side)
	} else {
		side(0)
		side(1)
	}
	return slices.Concat(cuts[0], cuts[1], region[best.lo:best.hi])
}

func (d *dissector) forget(vertices []int32) {
	for _, i := range vertices {
		d.level[i] = unreached
	}
}

// search lists the unreached vertices that are connected to a root by their distance, and counts them.
func (d *dissector) search(root int32, queue []int32) int {
	level, end := d.level, 1
	queue[0], level[root] = root, 0
	for k := 0; k < end; k++ {
		next := level[queue[k]] + 1
		for _, j := range d.neighbours(queue[k]) {
			if level[j] == unreached {
				level[j], queue[end] = next, j
				end++
			}
		}
	}
	return end
}

// A cut is the range [lo, hi) of a search. Its score is its size over the product of those of its sides.
type cut struct {
	lo, hi int
	score  float64
}

// bestLevel considers the levels that are smaller than both their sides.
func (d *dissector) bestLevel(queue []int32) cut {
	best, lo := cut{score: math.Inf(1)}, 0
	for hi := 1; hi < len(queue); hi++ {
		if d.level[queue[hi]] == d.level[queue[lo]] {
			continue
		}
		size, smaller := hi-lo, min(lo, len(queue)-hi)
		score := float64(size) / (float64(lo) * float64(len(queue)-hi))
		if score < best.score && size < smaller && leastSide*smaller > len(queue) {
			best = cut{lo, hi, score}
		}
		lo = hi
	}
	return best
}

// thin moves the vertices that have no neighbour beyond a cut to its start, and returns where the others begin.
func (d *dissector) thin(queue []int32, c cut) int {
	lo, beyond := c.lo, d.level[queue[c.hi]]
	for k := c.lo; k < c.hi; k++ {
		if !slices.ContainsFunc(d.neighbours(queue[k]), func(j int32) bool { return d.level[j] == beyond }) {
			queue[lo], queue[k] = queue[k], queue[lo]
			lo++
		}
	}
	return lo
}
