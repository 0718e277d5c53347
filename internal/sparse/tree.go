package sparse

import (
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// An eliminationTree links each column of L to the first row below its diagonal.
type eliminationTree struct {
	// order gives the unknown of each column.
	order, parent []int32
	// below counts each column's entries below the diagonal.
	below               []int32
	entries, longestRow int
}

// eliminate returns the tree of an order, or nil once L has more than mostEntries entries.
// Row i of L is the union of the paths from the entries of row i up to i (Liu, 1986).
func (g graph) eliminate(order []int32, mostEntries int) *eliminationTree {
	n, step := len(order), inverse(order)
	parent, below, visited := filled(n, none), memory.Make[int32](n), memory.Make[int32](n)
	tree := &eliminationTree{order: order, parent: parent, below: below}
	client := request.Current()
	for i := range int32(n) {
		client.Check()
		visited[i] = i
		length := 0
		for _, neighbour := range g.neighbours(order[i]) {
			for j := step[neighbour]; j < i && visited[j] != i; j = parent[j] {
				if parent[j] == none {
					parent[j] = i
				}
				visited[j] = i
				below[j]++
				length++
			}
		}
		tree.longestRow = max(tree.longestRow, length)
		tree.entries += 1 + length
		if tree.entries > mostEntries {
			return nil
		}
	}
	return tree
}

// work counts the multiply-adds of a factorisation.
func (t *eliminationTree) work() float64 {
	work := 0.0
	for _, count := range t.below {
		work += float64(count) * float64(count+3) / 2
	}
	return work
}

func (t *eliminationTree) cost() float64 {
	cost := 0.0
	for _, count := range t.below {
		cost += columnCost(count)
	}
	return cost
}

// postorder lists the columns so that each subtree is contiguous.
func (t *eliminationTree) postorder() []int32 {
	// Index 0 of size and end stands for a root above all roots.
	n := int32(len(t.parent))
	size, end := memory.Make[int32](int(n)+1), memory.Make[int32](int(n)+1)
	for j, parent := range t.parent {
		size[j+1]++
		size[parent+1] += size[j+1]
	}
	// Subtrees are placed from the top down, each before end[parent].
	columns := memory.Make[int32](int(n))
	end[0] = n
	for j := n - 1; j >= 0; j-- {
		above := t.parent[j] + 1
		end[j+1] = end[above] - 1
		end[above] -= size[j+1]
		columns[end[j+1]] = j
	}
	return columns
}
