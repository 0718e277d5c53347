package sparse

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// A vertex of the quotient graph is a variable, which stands for unknowns with the same
// neighbours, or once eliminated an element, which stands for the clique of its variables.
type vertex struct {
	// A variable's list has its elements, then its variables. An element's has variables.
	start            int
	length, elements int32
	// weight counts a variable's unknowns. It is negative while the variable is in the pivot's
	// element, and 0 for all that is not a variable.
	weight int32
	// degree bounds a variable's outside neighbours, and counts an element's unknowns.
	degree int32
	// stamp is 0 for an absorbed element. Less quotient.now, it counts an element's unknowns
	// outside the pivot's element. It also marks lists for comparison.
	stamp int
	// next and previous link variables of one degree. In the pivot's element, next links those
	// of one hash, and previous is the hash.
	next, previous int32
	// A held variable counts in the degrees, but is never eliminated.
	held bool
}

// A quotient graph holds a partly eliminated matrix in no more than the matrix's own edges.
type quotient struct {
	vertices []vertex
	lists    []int32
	// byDegree and byHash hold the heads of lists.
	byDegree, byHash []int32
	// ring links the unknowns of each variable in a circle.
	ring, order []int32
	// left counts the unknowns that remain, and largest those of the largest element.
	left, leastDegree, largest int32
	now                        int
}

// minimumDegree returns an order of elimination by approximate minimum degree (Amestoy, Davis
// and Duff, 1996), or nil once it is clear that L has more than mostEntries entries. The order ends with last.
func minimumDegree(g graph, last []int32, mostEntries int) []int32 {
	q, client := newQuotient(g, last), request.Current()
	for entries := 0; int(q.left) > len(last); {
		client.Check()
		for q.byDegree[q.leastDegree] == none {
			q.leastDegree++
		}
		pivot, before := q.byDegree[q.leastDegree], len(q.order)
		q.unlink(pivot)
		q.emit(pivot)
		members := q.formElement(pivot)
		q.measureElements(members)
		q.updateVariables(pivot, members)
		q.mergeTwins(members)
		q.relink(pivot, members)
		width := len(q.order) - before
		if entries += width*(width+1)/2 + width*int(q.vertices[pivot].degree); entries > mostEntries {
			return nil
		}
	}
	return append(q.order, last...)
}

func newQuotient(g graph, last []int32) *quotient {
	n := g.size()
	q := &quotient{
		vertices: memory.Make[vertex](n), ring: identity(n), order: memory.Make[int32](n)[:0],
		byDegree: filled(n+1, none), byHash: filled(n, none), left: int32(n), now: 2,
	}
	// The elements are appended to the lists.
	q.lists = append(memory.Make[int32](2*len(g.lists) + n)[:0], g.lists...)
	for i := range int32(n) {
		q.vertices[i] = vertex{start: int(g.start[i]), length: g.degree(i), weight: 1, degree: g.degree(i), stamp: 1}
	}
	for _, i := range last {
		q.vertices[i].held = true
	}
	for i := range int32(n) {
		q.link(i)
	}
	return q
}

func (q *quotient) list(v *vertex) []int32 { return q.lists[v.start:][:v.length] }

func (q *quotient) link(i int32) {
	v := &q.vertices[i]
	if v.held {
		return
	}
	if v.next, v.previous = q.byDegree[v.degree], none; v.next != none {
		q.vertices[v.next].previous = i
	}
	q.byDegree[v.degree], q.leastDegree = i, min(q.leastDegree, v.degree)
}

func (q *quotient) unlink(i int32) {
	v := &q.vertices[i]
	if v.held {
		return
	}
	if v.next != none {
		q.vertices[v.next].previous = v.previous
	}
	if v.previous != none {
		q.vertices[v.previous].next = v.next
	} else {
		q.byDegree[v.degree] = v.next
	}
}

// emit puts the unknowns of variable i next in the order.
func (q *quotient) emit(i int32) {
	q.vertices[i].weight = 0
	for j := q.ring[i]; ; j = q.ring[j] {
		q.order = append(q.order, j)
		if q.left--; j == i {
			return
		}
	}
}

// formElement returns the pivot's variables and those of its elements, which it absorbs.
func (q *quotient) formElement(pivot int32) []int32 {
	p, start := &q.vertices[pivot], len(q.lists)
	list := q.list(p)
	for _, e := range list[:p.elements] {
		if element := &q.vertices[e]; element.stamp != 0 {
			q.enlist(q.list(element))
			element.stamp = 0
		}
	}
	q.enlist(list[p.elements:])
	p.start = start
	return q.lists[start:]
}

func (q *quotient) enlist(variables []int32) {
	for _, i := range variables {
		if v := &q.vertices[i]; v.weight > 0 {
			v.weight, q.lists = -v.weight, append(q.lists, i)
			q.unlink(i)
		}
	}
}

// measureElements stamps each element that meets the pivot's with its size outside it.
func (q *quotient) measureElements(members []int32) {
	vertices, now := q.vertices, q.now
	for _, i := range members {
		v := &vertices[i]
		for _, e := range q.lists[v.start:][:v.elements] {
			if element := &vertices[e]; element.stamp >= now {
				element.stamp += int(v.weight)
			} else if element.stamp != 0 {
				element.stamp = now + int(element.degree+v.weight)
			}
		}
	}
}

// updateVariables prunes the members' lists, adds the pivot to them, and bounds their degrees
// outside its element. A member with no neighbour outside is eliminated with the pivot.
func (q *quotient) updateVariables(pivot int32, members []int32) {
	vertices, now := q.vertices, q.now
	for _, i := range members {
		v := &vertices[i]
		list, kept, outside, hash := q.list(v), 0, 0, uint32(0)
		for _, e := range list[:v.elements] {
			if size := vertices[e].stamp - now; size > 0 {
				list[kept], kept, outside, hash = e, kept+1, outside+size, hash+uint32(e)
			} else {
				vertices[e].stamp = 0
			}
		}
		elements := kept
		for _, j := range list[v.elements:] {
			if weight := vertices[j].weight; weight > 0 {
				list[kept], kept, outside, hash = j, kept+1, outside+int(weight), hash+uint32(j)
			}
		}
		if kept == 0 && !v.held {
			q.emit(i)
			continue
		}
		// There is room, since the pivot or one of its elements has left the list.
		list[kept] = list[elements]
		list[elements] = list[0]
		list[0] = pivot
		v.length, v.elements, v.degree = int32(kept+1), int32(elements+1), int32(min(int(v.degree), outside))
		v.previous = int32(hash % uint32(len(vertices)))
		v.next, q.byHash[v.previous] = q.byHash[v.previous], i
	}
	q.now += int(q.largest) + 1
}

// mergeTwins joins the members whose lists are the same.
func (q *quotient) mergeTwins(members []int32) {
	vertices := q.vertices
	for _, member := range members {
		if vertices[member].weight == 0 {
			continue
		}
		head := &q.byHash[vertices[member].previous]
		for i := *head; i != none && vertices[i].next != none; i = vertices[i].next {
			if vertices[i].weight != 0 {
				q.absorbTwins(i)
			}
		}
		*head = none
	}
}

// absorbTwins compares variable i with those after it in the list of its hash.
func (q *quotient) absorbTwins(i int32) {
	vertices, v := q.vertices, &q.vertices[i]
	for _, k := range q.list(v)[1:] {
		vertices[k].stamp = q.now
	}
	unmarked := func(k int32) bool { return vertices[k].stamp != q.now }
	for j := v.next; j != none; j = vertices[j].next {
		twin := &vertices[j]
		if twin.weight != 0 && twin.held == v.held && twin.length == v.length && !slices.ContainsFunc(q.list(twin)[1:], unmarked) {
			v.weight, twin.weight = v.weight+twin.weight, 0
			q.ring[i], q.ring[j] = q.ring[j], q.ring[i]
		}
	}
	q.now++
}

// relink keeps the members that are still variables, and files them under their new degrees.
func (q *quotient) relink(pivot int32, members []int32) {
	size, kept := int32(0), 0
	for _, i := range members {
		if v := &q.vertices[i]; v.weight != 0 {
			v.weight = -v.weight
			members[kept], kept, size = i, kept+1, size+v.weight
		}
	}
	for _, i := range members[:kept] {
		v := &q.vertices[i]
		v.degree = min(v.degree+size, q.left) - v.weight
		q.link(i)
	}
	p := &q.vertices[pivot]
	p.length, p.degree, q.largest, q.lists = int32(kept), size, max(q.largest, size), q.lists[:p.start+kept]
}
