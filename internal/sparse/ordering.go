package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// naturalFill is the fill, as a share of the entries, below which no ordering repays its cost.
	naturalFill = 1.0 / 8
	// An unknown with many neighbours is eliminated last, since each of them would rescan its list.
	// Many is denseFactor·√n, or less if that is still denseFactor times the mean and leastDense.
	denseFactor, leastDense = 10, 100
	// A round of peeling must take one vertex in peeledShare, and add at most mostGrowth edges for each that there is.
	peeledShare, mostGrowth = 6, 8
	// From dissectedWork multiply-adds for each entry of the matrix, a nested dissection may repay its cost.
	dissectedWork = 250
)

// naturalOrder returns the tree of the given order of a lower graph, or nil if that has much fill.
func naturalOrder(lower graph, mostEntries int) *eliminationTree {
	entries := lower.size() + int((1+naturalFill)*float64(len(lower.lists)))
	return lower.eliminate(identity(lower.size()), min(entries, mostEntries))
}

// chooseOrder returns the tree of the best order that it finds, or nil if L has more than mostEntries entries.
func chooseOrder(g graph, mostEntries int) *eliminationTree {
	c := core{graph: g, unknowns: identity(g.size()), first: memory.Make[int32](g.size())[:0]}
	c.setAsideDense(g.size())
	for c.peel() {
		c.setAsideDense(g.size())
	}
	byDegree := c.treeEndingWith(g, nil, mostEntries)
	if byDegree != nil && byDegree.work() < dissectedWork*float64(len(g.lists)) {
		return byDegree
	}
	last := separators(c.graph)
	if last == nil {
		return byDegree
	}
	dissected := c.treeEndingWith(g, last, mostEntries)
	if byDegree == nil || dissected != nil && dissected.cost() < byDegree.cost() {
		return dissected
	}
	return byDegree
}

// treeEndingWith orders the core by minimum degree, but for some last vertices, and returns the tree of the whole graph.
func (c *core) treeEndingWith(whole graph, last []int32, mostEntries int) *eliminationTree {
	order := minimumDegree(c.graph, last, mostEntries)
	if order == nil {
		return nil
	}
	return whole.eliminate(c.around(order), mostEntries)
}

// A core is the graph that remains between the unknowns that come first and those that come last.
type core struct {
	graph
	unknowns, first, last []int32
}

// around returns the order of all unknowns, for an order of the core's vertices.
func (c *core) around(order []int32) []int32 {
	whole := slices.Grow(slices.Clip(c.first), len(order)+len(c.last))
	for _, i := range order {
		whole = append(whole, c.unknowns[i])
	}
	return append(whole, c.last...)
}

// A fate says what becomes of a vertex when the core shrinks.
type fate uint8

const (
	stays fate = iota
	eliminated
	removed
)

// setAsideDense puts the dense vertices last, by rising degree. The matrix has n unknowns.
func (c *core) setAsideDense(n int) {
	var dense []int32
	limit := c.denseLimit(n)
	for i := range int32(c.size()) {
		if c.degree(i) > limit {
			dense = append(dense, i)
		}
	}
	if dense == nil {
		return
	}
	slices.SortStableFunc(dense, func(i, j int32) int { return cmp.Compare(c.degree(i), c.degree(j)) })
	fates := make([]fate, c.size())
	for k, i := range dense {
		fates[i], dense[k] = removed, c.unknowns[i]
	}
	c.last = append(dense, c.last...)
	c.shrink(fates, 0)
}

// denseLimit returns the degree above which a vertex is dense. Below denseFactor·√n it lets no
// more vertices be dense than each has neighbours, so that their clique is small beside the matrix.
func (g graph) denseLimit(n int) int32 {
	most := int32(denseFactor * math.Sqrt(float64(n)))
	for limit := max(leastDense, denseFactor*len(g.lists)/max(g.size(), 1)); limit < int(most); limit *= 2 {
		dense := 0
		for i := range int32(g.size()) {
			if int(g.degree(i)) > limit {
				dense++
			}
		}
		if dense <= limit {
			return int32(limit)
		}
	}
	return most
}

// peel eliminates at once many vertices of low degree that are not neighbours, as the variables of a
// saddle-point matrix are. That spares the minimum degree ordering a scan of each hub for each of its
// neighbours. It reports whether it did.
func (c *core) peel() bool {
	degrees := memory.Make[int32](c.size())
	for i := range degrees {
		degrees[i] = c.degree(int32(i))
	}
	rising, _ := sortedByKey(degrees, c.size())
	if len(rising) == 0 {
		return false
	}
	median := degrees[rising[len(rising)/2]]
	fates, adjacent := make([]fate, c.size()), make([]bool, c.size())
	taken := rising[:0]
	for _, i := range rising {
		if degrees[i] > median {
			break
		}
		if adjacent[i] || !c.isBelowNeighbours(i) {
			continue
		}
		for _, j := range c.neighbours(i) {
			adjacent[j] = true
		}
		fates[i], taken = eliminated, append(taken, i)
	}
	if peeledShare*len(taken) < c.size() {
		return false
	}
	fill := 0
	for k, i := range taken {
		if k > 0 && slices.Equal(c.neighbours(i), c.neighbours(taken[k-1])) {
			fates[i] = removed // its twin causes the same fill
		} else {
			fill += int(degrees[i]) * int(degrees[i]-1)
		}
	}
	if fill > mostGrowth*len(c.lists) || fill+len(c.lists) > math.MaxInt32 {
		return false
	}
	for _, i := range taken {
		c.first = append(c.first, c.unknowns[i])
	}
	c.shrink(fates, fill)
	return true
}

// isBelowNeighbours reports whether a vertex causes no fill, or has a clearly lower degree than its neighbours
// have on average. The inside of a grid has not, and is better eliminated from its edge. At a high degree a tie
// will do, since so many vertices are then independent only in a bipartite graph.
func (g graph) isBelowNeighbours(i int32) bool {
	const clearly, highDegree = 1.5, 30
	degree, sum := int(g.degree(i)), 0
	for _, j := range g.neighbours(i) {
		sum += int(g.degree(j))
	}
	if degree > highDegree {
		return sum >= degree*degree
	}
	return degree <= 1 || float64(sum) > clearly*float64(degree*degree)
}

// shrink keeps the vertices that stay, and joins the neighbours of each eliminated one, by at most fill new entries.
func (c *core) shrink(fates []fate, fill int) {
	renamed, kept := memory.Make[int32](c.size()), 0
	for i, fate := range fates {
		renamed[i] = none
		if fate == stays {
			renamed[i], c.unknowns[kept] = int32(kept), c.unknowns[i]
			kept++
		}
	}
	start, seen := memory.Make[int32](kept+1), filled(kept, none)
	lists := memory.Make[int32](min(len(c.lists)+fill, kept*kept))[:0]
	for old, i := range renamed {
		if i == none {
			continue
		}
		seen[i] = i
		neighbours := c.neighbours(int32(old))
		for k, j := range neighbours {
			reached := neighbours[k : k+1]
			if fates[j] == eliminated {
				reached = c.neighbours(j)
			}
			for _, far := range reached {
				if far = renamed[far]; far != none && seen[far] != i {
					seen[far], lists = i, append(lists, far)
				}
			}
		}
		start[i+1] = int32(len(lists))
	}
	c.graph, c.unknowns = graph{start, lists}, c.unknowns[:kept]
}
