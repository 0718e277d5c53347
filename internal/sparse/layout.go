package sparse

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

const (
	// Thin columns are sorted within windows that fit in the cache.
	window = 2048
	// lineFloats keeps what different cores write on different cache lines.
	lineFloats = 16
)

// layOut builds the structure of L, and reports whether 32 bits can index its values. The graph
// must list the neighbours that the tree puts before each vertex.
func (p *Pattern) layOut(g graph, tree *eliminationTree) bool {
	d := divide(tree)
	groups := newGrouping(tree, d)
	position, start := groups.positions(len(d.above) + 1)
	p.parts, p.nodes = make([]part, len(d.above)+1), memory.Make[supernode](int(start[len(start)-1]))
	for k := range p.parts {
		p.parts[k] = part{nodes: span{start[k], start[k+1]}, border: none}
		if k < len(d.above) {
			p.parts[k].border = position[int(groups.borders)+k]
		}
	}
	for k, c := range groups.clusters {
		if c.into == none {
			p.nodes[position[k]] = supernode{width: c.width, below: c.below, parent: none, leaves: c.leaves}
			if c.parent != none {
				p.nodes[position[k]].parent = position[c.parent]
			}
		}
	}
	nodeOf := groups.clusterOf
	for j, k := range nodeOf {
		if k != none {
			nodeOf[j] = position[k]
		}
	}
	step := p.number(tree, d.partOf, nodeOf)
	steps := inverse(p.order)
	p.findRows(g, steps, p.thinParents(tree, d.partOf, step))
	if !p.placeValues() {
		return false
	}
	p.findSlots(steps)
	p.addGhosts()
	return true
}

// number fixes the order of elimination, and returns the step of each column of the tree.
func (p *Pattern) number(tree *eliminationTree, partOf, nodeOf []int32) []int32 {
	thin := make([]int32, len(p.parts))
	for j, s := range nodeOf {
		if s == none {
			thin[partOf[j]]++
		}
	}
	next, nextInNode, nextThin := int32(0), make([]int32, len(p.nodes)), thin
	for k := range p.parts {
		part := &p.parts[k]
		part.thin = span{next, next + thin[k]}
		nextThin[k], next = part.thin.lo, part.thin.hi
		for s := part.nodes.lo; s < part.nodes.hi; s++ {
			p.nodes[s].first, nextInNode[s] = next, next
			next += p.nodes[s].width
		}
		part.steps = span{part.thin.lo, next}
	}
	columns := memory.Make[int32](p.n)
	for _, j := range tree.postorder() {
		next := &nextThin[partOf[j]]
		if nodeOf[j] != none {
			next = &nextInNode[nodeOf[j]]
		}
		columns[*next] = j
		*next++
	}
	p.sortThin(tree, columns)
	p.starts, p.owner = memory.Make[int32](p.n+1), memory.Make[int32](p.n)
	for k, j := range columns {
		p.order[k], p.owner[k] = tree.order[j], nodeOf[j]
		if nodeOf[j] == none {
			p.starts[k+1] = tree.below[j]
		}
	}
	accumulate(p.starts)
	return inverse(columns)
}

// sortThin orders thin columns by their level in the tree, and then by their length. Neighbours then
// do not wait for each other, and their loops have lengths that the processor can predict.
func (p *Pattern) sortThin(tree *eliminationTree, columns []int32) {
	const lengths = thinRows + 1
	levels, keys := memory.Make[int32](p.n), make([]int32, min(window, p.n))
	for _, part := range p.parts {
		for chunk := range slices.Chunk(columns[part.thin.lo:part.thin.hi], window) {
			for k, j := range chunk {
				keys[k] = levels[j]*lengths + tree.below[j]
				if parent := tree.parent[j]; parent != none {
					levels[parent] = max(levels[parent], levels[j]+1)
				}
			}
			sorted, _ := sortedByKey(keys[:len(chunk)], int(slices.Max(keys[:len(chunk)]))+1)
			for k, from := range sorted {
				sorted[k] = chunk[from]
				// Levels count within a window.
				if parent := tree.parent[sorted[k]]; parent != none {
					levels[parent] = 0
				}
			}
			copy(chunk, sorted)
		}
	}
}

// A walker is a thin column or a supernode, while its rows are found. Supernode s is walker n+s.
type walker struct{ parent, lastRow, next int32 }

// thinParents returns the walkers, with the parents of the thin columns.
func (p *Pattern) thinParents(tree *eliminationTree, partOf, step []int32) []walker {
	walkers := memory.Make[walker](p.n + len(p.nodes))
	for j, parent := range tree.parent {
		k, above := step[j], int32(none)
		switch {
		case parent == none:
		case partOf[parent] != partOf[j]:
			above = int32(p.n) + p.parts[partOf[j]].border
		default:
			above = p.walkerOf(step[parent])
		}
		walkers[k] = walker{above, none, p.starts[k]}
	}
	return walkers
}

func (p *Pattern) walkerOf(k int32) int32 {
	if s := p.owner[k]; s != none {
		return int32(p.n) + s
	}
	return k
}

// findRows lists the rows of all columns in ascending order, by walking the paths of each row.
func (p *Pattern) findRows(g graph, steps []int32, walkers []walker) {
	n, total := int32(p.n), p.starts[p.n]
	for s := range p.nodes {
		node := &p.nodes[s]
		node.row, total = total, total+node.width+node.below
		walkers[p.n+s] = walker{n + node.parent, none, node.row}
	}
	rows, homes := memory.Make[int32](int(total)), memory.Make[int32](p.n)
	for j, k := range steps {
		homes[j] = p.walkerOf(k)
	}
	for i, unknown := range p.order {
		row := int32(i)
		own := &walkers[homes[unknown]]
		own.lastRow = row
		if p.owner[i] != none {
			rows[own.next] = row
			own.next++
		}
		for _, j := range g.neighbours(unknown) {
			if steps[j] > row {
				continue
			}
			for w := &walkers[homes[j]]; w.lastRow != row; w = &walkers[w.parent] {
				rows[w.next], w.lastRow = row, row
				w.next++
			}
		}
	}
	for s := range p.nodes {
		node := &p.nodes[s]
		node.below = walkers[p.n+s].next - node.row - node.width
		node.row -= p.starts[p.n]
	}
	p.thinRows, p.rows = rows[:p.starts[p.n]], rows[p.starts[p.n]:]
}

// placeValues gives room to the supernodes and their update matrices.
func (p *Pattern) placeValues() bool {
	end := kernel.WholeQuads(p.n + len(p.thinRows))
	for s := range p.nodes {
		node := &p.nodes[s]
		node.value, node.stride, node.childless = int32(end), node.head()+node.below, node.width > 0
		if !node.leaves {
			node.stride = int32(kernel.WholeQuads(int(node.stride)))
		}
		end = kernel.WholeQuads(end + int(node.width)*int(node.stride))
	}
	for k := range p.parts {
		part := &p.parts[k]
		end += lineFloats
		if part.border != none {
			p.nodes[part.border].update = int32(end)
			end += p.nodes[part.border].updateSize()
		}
		end = p.placeUpdates(part, end)
	}
	p.stored = end + lineFloats
	return p.stored <= math.MaxInt32
}

func (s *supernode) updateSize() int { return int(s.below) * kernel.WholeQuads(int(s.below)) }

// placeUpdates lets the update matrices of a part share the room from start on, and returns its end.
// One lives from the end of its eldest child until it has been added to its parent.
func (p *Pattern) placeUpdates(part *part, start int) int {
	type room struct {
		node   *supernode
		lo, hi int
	}
	var taken []room
	end := start
	take := func(node *supernode) {
		lo, at := start, 0
		for ; at < len(taken) && lo+node.updateSize() > taken[at].lo; at++ {
			lo = taken[at].hi
		}
		node.update, taken = int32(lo), slices.Insert(taken, at, room{node, lo, lo + node.updateSize()})
		end = max(end, taken[at].hi)
	}
	for s := part.nodes.lo; s < part.nodes.hi; s++ {
		node := &p.nodes[s]
		part.tallest = max(part.tallest, node.width+node.below)
		if node.childless {
			take(node)
		}
		if node.parent != none && p.nodes[node.parent].childless {
			node.eldest, p.nodes[node.parent].childless = true, false
			take(&p.nodes[node.parent])
		}
		taken = slices.DeleteFunc(taken, func(r room) bool { return r.node == node })
	}
	return end
}

// addGhosts points each part's rows in the top at ghosts of its own.
func (p *Pattern) addGhosts() {
	if len(p.parts) == 1 {
		return
	}
	ghostOf := memory.Make[int32](p.n)
	for k := range len(p.parts) - 1 {
		part := &p.parts[k]
		p.ghosts = append(p.ghosts, make([]int32, lineFloats)...)
		part.ghosts.lo = int32(len(p.ghosts))
		for _, row := range p.rowsBelow(&p.nodes[part.border]) {
			ghostOf[row], p.ghosts = int32(p.n+len(p.ghosts)), append(p.ghosts, row)
		}
		part.ghosts.hi = int32(len(p.ghosts))
		redirect := func(rows []int32) {
			for q, row := range rows {
				if row >= part.steps.hi {
					rows[q] = ghostOf[row]
				}
			}
		}
		redirect(p.thinRows[p.starts[part.thin.lo]:p.starts[part.thin.hi]])
		for s := part.nodes.lo; s < part.nodes.hi; s++ {
			redirect(p.rowsBelow(&p.nodes[s]))
		}
	}
}
