package sparse

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
)

// A column is thin if it has at most thinRows rows below its diagonal, and all its children are thin.
const thinRows = 12

// mostLeaves is the width of a supernode of leaves, and the depth of the kernels' panels.
const mostLeaves = 128

// A cluster is a set of columns on its way to become a supernode. Parents come before their children.
type cluster struct {
	// below bounds the rows under the cluster's own.
	width, below int32
	parent, part int32
	// child and sibling link the children, as they were before any merge.
	child, sibling int32
	// into is the cluster that has taken this one's columns, or none.
	into int32
	// leaves says that no column depends on another one, unless that is thin.
	leaves bool
	// waste is the cost of the zeros that merges have brought in.
	waste float64
}

// A grouping gathers the columns that are not thin into clusters.
type grouping struct {
	// clusters ends with one of width 0 for each part: its border, the parent of all its subtrees.
	clusters []cluster
	borders  int32
	// clusterOf is none for a thin column.
	clusterOf []int32
}

func newGrouping(t *eliminationTree, d division) *grouping {
	g := &grouping{clusterOf: filled(len(t.parent), none)}
	g.findChains(t, d)
	var children []int32
	for k := g.borders - 1; k >= 0; k-- {
		children = g.appendChildren(children[:0], k)
		g.bundleChildren(k, children)
		g.amalgamate(k, children)
	}
	for k := g.borders; int(k) < len(g.clusters); k++ {
		g.bundleChildren(k, g.appendChildren(children[:0], k))
	}
	g.settle()
	return g
}

// findChains makes a cluster of each path of columns with the same rows below it.
func (g *grouping) findChains(t *eliminationTree, d division) {
	thick, continued := make([]bool, len(t.parent)+1), make([]bool, len(t.parent))
	for _, above := range d.above {
		thick[above+1] = true
	}
	for j, parent := range t.parent {
		if thick[j+1] || t.below[j] > thinRows {
			thick[j+1], thick[parent+1] = true, true
		}
	}
	for j := len(t.parent) - 1; j >= 0; j-- {
		if !thick[j+1] {
			continue
		}
		parent, above := t.parent[j], int32(none)
		if parent != none && d.partOf[parent] == d.partOf[j] {
			above = g.clusterOf[parent]
		}
		if above != none && !continued[parent] && t.below[j] == t.below[parent]+1 {
			continued[parent], g.clusterOf[j] = true, above
			g.clusters[above].width++
			g.clusters[above].leaves = false
			continue
		}
		g.clusterOf[j] = int32(len(g.clusters))
		g.add(cluster{width: 1, below: t.below[j], parent: above, part: d.partOf[j], leaves: true})
	}
	g.borders = int32(len(g.clusters))
	top := int32(len(d.above))
	for _, above := range d.above {
		border := cluster{below: t.border(above), parent: none, part: top}
		if above != none {
			border.parent = g.clusterOf[above]
		}
		g.add(border)
	}
	for k := range g.clusters {
		c := &g.clusters[k]
		if c.parent == none && c.part != top {
			c.parent = g.borders + c.part
		}
		if c.parent != none {
			above := &g.clusters[c.parent]
			c.sibling, above.child, above.leaves = above.child, int32(k), false
		}
	}
}

func (g *grouping) add(c cluster) {
	if len(g.clusters) == cap(g.clusters) {
		g.clusters = append(memory.Make[cluster](2*len(g.clusters) + 16)[:0], g.clusters...)
	}
	c.child, c.sibling, c.into = none, none, none
	g.clusters = append(g.clusters, c)
}

// appendChildren leaves out the borders, which never merge.
func (g *grouping) appendChildren(children []int32, k int32) []int32 {
	for child := g.clusters[k].child; child != none; child = g.clusters[child].sibling {
		if child < g.borders {
			children = append(children, child)
		}
	}
	return children
}

func (c *cluster) cost() float64 {
	if c.leaves {
		return rectangleCost(c.width, c.below)
	}
	return trapezoidCost(c.width, c.below)
}

// amalgamate merges children into their parent, while the zeros cost less than the supernode that is saved.
func (g *grouping) amalgamate(k int32, children []int32) {
	slices.SortFunc(children, func(a, b int32) int {
		return cmp.Or(cmp.Compare(g.clusters[b].below, g.clusters[a].below), cmp.Compare(a, b))
	})
	parent := &g.clusters[k]
	for _, c := range children {
		child := &g.clusters[c]
		if child.into != none {
			continue
		}
		added := trapezoidCost(parent.width+child.width, parent.below) - parent.cost() - child.cost()
		waste := added + parent.waste + child.waste
		if added <= fixedCost(child.below) && waste <= fixedCost(max(child.below, parent.below)) {
			child.into, parent.width, parent.waste = k, parent.width+child.width, waste
		}
	}
}

// bundleChildren merges children that reach most of their parent's rows, so that many thin updates become one product.
func (g *grouping) bundleChildren(k int32, children []int32) {
	if len(children) < 2 {
		return
	}
	height := g.clusters[k].width + g.clusters[k].below
	g.bundle(children, cluster{below: height, leaves: true}, mostLeaves)
	g.bundle(children, cluster{below: height}, min(max(height/3, 8), mostLeaves/2))
}

// bundle merges runs of the children into clusters of a kind, up to a width. The children descend.
func (g *grouping) bundle(children []int32, kind cluster, widest int32) {
	var members []int32
	merged, apart := kind, 0.0
	finish := func() {
		if len(members) > 1 && fixedCost(merged.below)+merged.cost() < apart {
			first := members[len(members)-1]
			for _, c := range members[:len(members)-1] {
				g.clusters[c].into = first
			}
			g.clusters[first].width, g.clusters[first].below, g.clusters[first].leaves = merged.width, merged.below, merged.leaves
		}
		members, merged, apart = members[:0], kind, 0
	}
	for _, c := range children {
		child := &g.clusters[c]
		alone := fixedCost(child.below) + child.cost()
		if child.into != none || child.leaves != kind.leaves || child.width >= widest || rectangleCost(child.width, kind.below) >= alone {
			continue
		}
		members, merged.width, apart = append(members, c), merged.width+child.width, apart+alone
		if merged.width >= widest {
			finish()
		}
	}
	finish()
}

// settle points columns and children at the clusters that remain.
func (g *grouping) settle() {
	for k := range g.clusters {
		c := &g.clusters[k]
		if c.into != none {
			c.into = g.owner(c.into)
		}
		if c.parent != none {
			c.parent = g.owner(c.parent)
		}
	}
	for j, k := range g.clusterOf {
		if k != none {
			g.clusterOf[j] = g.owner(k)
		}
	}
}

func (g *grouping) owner(k int32) int32 {
	if into := g.clusters[k].into; into != none {
		return into
	}
	return k
}

// positions numbers the remaining clusters part by part, in postorder. The child with the largest subtree
// comes first, so that few update matrices wait at any time. It also returns where each part starts.
func (g *grouping) positions(parts int) (position, start []int32) {
	count := len(g.clusters)
	size, largest := filled(count, 1), filled(count, none)
	start = make([]int32, parts+1)
	parentInPart := func(c *cluster) int32 {
		if c.parent >= g.borders {
			return none
		}
		return c.parent
	}
	for k := count - 1; k >= 0; k-- {
		c := &g.clusters[k]
		if c.into != none {
			continue
		}
		start[c.part+1]++
		if parent := parentInPart(c); parent != none {
			size[parent] += size[k]
			if largest[parent] == none || size[k] >= size[largest[parent]] {
				largest[parent] = int32(k)
			}
		}
	}
	accumulate(start)
	// Subtrees are placed from the top down, each before the end of its parent's room.
	position, end, partEnd := filled(count, none), make([]int32, count), slices.Clone(start[1:])
	for k := range g.clusters {
		c := &g.clusters[k]
		switch parent := parentInPart(c); {
		case c.into != none:
		case parent == none:
			position[k] = partEnd[c.part] - 1
			partEnd[c.part] -= size[k]
		case largest[parent] == int32(k):
			position[k] = position[parent] - size[parent] + size[k]
		default:
			position[k] = end[parent] - 1
			end[parent] -= size[k]
		}
		end[k] = position[k]
	}
	return position, start
}
