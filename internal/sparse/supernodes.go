package sparse

import (
	"math"

	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// widest is the depth of the kernels' panels. It also bounds the unused half of a block.
	widest = 128
	// Columns shorter than shortest are quicker one by one.
	shortest = 10
	// A supernode may store one zero in zerosShare entries to become wider.
	zerosShare = 6
)

// width returns how many columns from first on form a supernode.
func (t *eliminationTree) width(first int) int {
	width, zeros := 1, 0
	for j := first + 1; int(t.parent[j-1]) == j && width < widest; j++ {
		height := width + 1 + int(t.below[j])
		zeros += width * int(t.below[j]+1-t.below[j-1])
		if height < shortest || zerosShare*zeros > (width+1)*(2*height-width)/2 {
			break
		}
		width++
	}
	return width
}

// partition cuts the columns into supernodes, and reports whether 32 bits can index their values.
func (p *Pattern) partition(tree *eliminationTree) bool {
	memory.Claim(4 * 4 * p.n)
	p.nodes = make([]supernode, 0, p.n+1)
	rows, values := 0, 0
	for j := 0; j < p.n; {
		width := tree.width(j)
		height := width + int(tree.below[j+width-1])
		p.nodes = append(p.nodes, supernode{column: int32(j), row: int32(rows), value: int32(values)})
		j, rows, values, p.tallest = j+width, rows+height, values+width*height, max(p.tallest, height)
	}
	p.nodes = append(p.nodes, supernode{column: int32(p.n), row: int32(rows), value: int32(values)})
	p.stored = values
	return values <= math.MaxInt32
}

// layOut lists the rows and updates of each supernode, and the slots of the triplets, by walking
// the paths of each row in the tree of supernodes. It uses up lower and tree.
func (p *Pattern) layOut(lower *triangle, tree *eliminationTree) {
	nodes, count := p.nodes, int32(len(p.nodes)-1)
	memory.Claim(4*int(nodes[count].row+count) + 8*(int(nodes[count].row)-p.n))
	rows, owner, last := make([]int32, nodes[count].row), tree.below, make([]int32, count)
	updates := make([]update, 0, len(rows)-p.n)
	for s := range count {
		node, end := nodes[s], nodes[s+1].column
		for j := node.column; j < end; j++ {
			last[s] = node.row + j - node.column
			rows[last[s]], owner[j] = j, s
		}
	}
	for target := range count {
		first := nodes[target].column
		for i := first; i < nodes[target+1].column; i++ {
			for _, t := range lower.row(i) {
				j := lower.column[t]
				home := owner[j]
				for s := home; s != target && rows[last[s]] != i; s = owner[tree.parent[nodes[s+1].column-1]] {
					if rows[last[s]] < first {
						updates = append(updates, update{s, last[s] + 1})
					}
					last[s]++
					rows[last[s]] = i
				}
				node, place := &nodes[home], i-first
				if home != target {
					place = last[home] - node.row
				}
				lower.column[t] = node.value + (j-node.column)*(nodes[home+1].row-node.row) + place
			}
		}
		nodes[target+1].update = int32(len(updates))
	}
	p.rows, p.updates, p.slots = rows, updates, lower.column
}
