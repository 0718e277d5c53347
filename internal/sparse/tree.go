package sparse

import "github.com/local-curvature/lcdc/internal/memory"

// none marks the end of a list, or the parent of a root.
const none = -1

// A triangle lists the triplets by their row in the lower triangle.
type triangle struct {
	n int
	// Row i has triplets[start[i]:start[i+1]], and triplet t lies in column[t].
	start, triplets, column []int32
}

func newTriangle(n, triplets int) *triangle {
	memory.Claim(4 * (n + 2*triplets))
	return &triangle{n, make([]int32, n+2), make([]int32, triplets), make([]int32, triplets)}
}

// arrange sorts the triplets of the matrix in which unknown j has moved to step[j].
func (a *triangle) arrange(rows, columns, step []int32) {
	// next[i+1] is where the next triplet of row i goes, and so ends as the start of i+1.
	next, columns := a.start, columns[:len(rows)]
	clear(next)
	for t, i := range rows {
		next[max(step[i], step[columns[t]])+2]++
	}
	for i := range a.n {
		next[i+2] += next[i+1]
	}
	for t, row := range rows {
		i, j := step[row], step[columns[t]]
		at := &next[max(i, j)+1]
		a.triplets[*at], a.column[t] = int32(t), min(i, j)
		*at++
	}
}

func (a *triangle) row(i int32) []int32 { return a.triplets[a.start[i]:a.start[i+1]] }

// An eliminationTree links each column of L to the first row below its diagonal.
type eliminationTree struct {
	parent []int32
	// below counts each column's entries below the diagonal.
	below []int32
	// fill counts the entries of L that the matrix lacks.
	entries, fill, longestRow int
}

// eliminate returns the elimination tree, or nil once L has more than mostEntries entries.
// Row i of L is the union of the paths from the entries of row i up to i (Liu, 1986).
func (a *triangle) eliminate(mostEntries int) *eliminationTree {
	memory.Claim(3 * 4 * a.n)
	parent, below, visited := make([]int32, a.n), make([]int32, a.n), make([]int32, a.n)
	tree := &eliminationTree{parent: parent, below: below}
	for i := range int32(a.n) {
		parent[i], visited[i] = none, i
		// All given entries are marked first, so that the paths meet only fill.
		given, fill, row := 0, 0, a.row(i)
		for _, t := range row {
			if j := a.column[t]; visited[j] != i {
				visited[j] = i
				below[j]++
				given++
			}
		}
		for _, t := range row {
			for j := a.column[t]; j != i; fill++ {
				if parent[j] == none {
					parent[j] = i
				}
				if j = parent[j]; visited[j] == i {
					break
				}
				visited[j] = i
				below[j]++
			}
		}
		tree.fill, tree.longestRow = tree.fill+fill, max(tree.longestRow, given+fill)
		if tree.entries += 1 + given + fill; tree.entries > mostEntries {
			return nil
		}
	}
	return tree
}

func (t *eliminationTree) work() float64 {
	work := 0.0
	for _, count := range t.below {
		work += float64(count) * float64(count+3) / 2
	}
	return work
}

// postorder renumbers the tree so that each subtree is contiguous and each column follows its
// longest child, with which it may form a supernode. It returns order, renumbered alike.
func (t *eliminationTree) postorder(order []int32) []int32 {
	n := int32(len(order))
	memory.Claim(4 * 4 * len(order))
	// Index 0 of size, longest and end stands for a root above all roots.
	size, longest, end := make([]int32, n+1), make([]int32, n+1), make([]int32, n+1)
	for j, parent := range t.parent {
		size[j+1]++
		size[parent+1] += size[j+1]
		if best := longest[parent+1]; best == 0 || t.below[j] >= t.below[best-1] {
			longest[parent+1] = int32(j + 1)
		}
	}
	// Subtrees are placed from the top down, each before end[parent].
	step := make([]int32, n)
	end[0] = n - size[longest[0]]
	for j := n - 1; j >= 0; j-- {
		switch above := t.parent[j] + 1; {
		case longest[above] != j+1:
			step[j] = end[above] - 1
			end[above] -= size[j+1]
		case above == 0:
			step[j] = n - 1
		default:
			step[j] = step[above-1] - 1
		}
		if end[j+1] = step[j]; longest[j+1] != 0 {
			end[j+1] -= size[longest[j+1]]
		}
	}
	parent, below, moved := size[:n], longest[:n], end[:n]
	for j, k := range step {
		parent[k], below[k], moved[k] = none, t.below[j], order[j]
		if t.parent[j] != none {
			parent[k] = step[t.parent[j]]
		}
	}
	t.parent, t.below = parent, below
	return moved
}
