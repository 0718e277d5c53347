package sparse

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/memory"
)

// A router visits the columns of L in order, and finds the slots of all that is added to each.
type router struct {
	*Pattern
	steps []int32
	// The triplets of column k start at firstSource[k].
	firstSource []int32
	// place gives the position of each row in the column at hand.
	place []int32
	// A thin column waits in the list of the next row whose products have no targets yet.
	head    []int32
	waiting []waiting
}

type waiting struct {
	next, entry int32
	target      int
}

// findSlots routes the triplets, the products of the thin columns, and the update matrices.
func (p *Pattern) findSlots(steps []int32) {
	r := router{Pattern: p, steps: steps, place: memory.Make[int32](p.n), head: filled(p.n, none), waiting: memory.Make[waiting](p.n)}
	p.slots = memory.Make[int32](len(p.tripletRows))
	for t, i := range p.tripletRows {
		p.slots[t] = min(steps[i], steps[p.tripletColumns[t]])
	}
	p.sources, r.firstSource = sortedByKey(p.slots, p.n)
	targets := 0
	for k := range p.n {
		length := int(p.starts[k+1] - p.starts[k])
		r.waiting[k] = waiting{entry: p.starts[k], target: targets}
		targets += length * (length + 1) / 2
	}
	p.targets, p.places = memory.Make[int32](targets), memory.Make[int32](len(p.rows))
	child, sibling := filled(len(p.nodes), none), make([]int32, len(p.nodes))
	for s := range p.nodes {
		if parent := p.nodes[s].parent; parent != none {
			sibling[s], child[parent] = child[parent], int32(s)
		}
	}
	enter := func(s int32) {
		for q, row := range p.rowsOf(&p.nodes[s]) {
			r.place[row] = int32(q)
		}
		for c := child[s]; c != none; c = sibling[c] {
			places := p.places[p.nodes[c].row+p.nodes[c].width:]
			for q, row := range p.rowsBelow(&p.nodes[c]) {
				places[q] = r.place[row]
			}
		}
	}
	for k := range p.parts {
		part := &p.parts[k]
		part.triplets = span{r.firstSource[part.steps.lo], r.firstSource[part.steps.hi]}
		if part.thin.lo < part.thin.hi {
			part.firstTarget = r.waiting[part.thin.lo].target
		}
		for k := part.thin.lo; k < part.thin.hi; k++ {
			r.routeThin(k)
		}
		for s := part.nodes.lo; s < part.nodes.hi; s++ {
			if p.nodes[s].width > 0 {
				enter(s)
				r.routeSupernode(&p.nodes[s])
			}
		}
		if part.border != none {
			enter(part.border)
			r.routeBorder(&p.nodes[part.border])
		}
	}
}

func (r *router) routeThin(k int32) {
	r.place[k] = k
	for e := r.starts[k]; e < r.starts[k+1]; e++ {
		r.place[r.thinRows[e]] = int32(r.n) + e
	}
	r.routeTriplets(k, 0)
	r.routeProducts(k, 0)
	r.wait(k)
}

func (r *router) routeSupernode(s *supernode) {
	for k := range s.width {
		origin := s.value + k*s.stride
		if s.leaves {
			origin -= s.width - 1
			r.place[s.first+k] = s.width - 1
		}
		r.routeTriplets(s.first+k, origin)
		r.routeProducts(s.first+k, origin)
	}
}

func (r *router) routeBorder(s *supernode) {
	for q, row := range r.rowsBelow(s) {
		r.routeProducts(row, s.update+int32(q*kernel.WholeQuads(int(s.below))))
	}
}

// routeTriplets and routeProducts serve column k, whose row i is at origin + place[i].
func (r *router) routeTriplets(k, origin int32) {
	lo, hi := r.firstSource[k], r.firstSource[k+1]
	slots, steps, place, rows, columns := r.slots[lo:hi], r.steps, r.place, r.tripletRows, r.tripletColumns
	for q, t := range r.sources[lo:hi] {
		slots[q] = origin + place[max(steps[rows[t]], steps[columns[t]])]
	}
}

func (r *router) routeProducts(k, origin int32) {
	for j := r.head[k]; j != none; {
		w := &r.waiting[j]
		rows, next := r.thinRows[w.entry:r.starts[j+1]], w.next
		targets := r.targets[w.target:][:len(rows)]
		for q, row := range rows {
			targets[q] = origin + r.place[row]
		}
		w.entry++
		w.target += len(rows)
		r.wait(j)
		j = next
	}
	r.head[k] = none
}

func (r *router) wait(j int32) {
	if w := &r.waiting[j]; w.entry < r.starts[j+1] {
		row := r.thinRows[w.entry]
		w.next, r.head[row] = r.head[row], j
	}
}
