package sparse

import "github.com/local-curvature/lcdc/internal/memory"

// none marks the end of a list, or the parent of a root.
const none = -1

// A graph lists the neighbours of each vertex once: those of i are lists[start[i]:start[i+1]].
type graph struct{ start, lists []int32 }

// lowerGraph lists only the neighbours that come before each vertex.
func lowerGraph(n int, rows, columns []int32) graph {
	// next[i+1] is where the next neighbour of i goes, and so ends as the start of i+1.
	next, columns := memory.Make[int32](n+2), columns[:len(rows)]
	for t, i := range rows {
		if j := columns[t]; i != j {
			next[max(i, j)+2]++
		}
	}
	accumulate(next)
	lists := memory.Make[int32](int(next[n+1]))
	for t, i := range rows {
		if j := columns[t]; i != j {
			at := &next[max(i, j)+1]
			lists[*at] = min(i, j)
			*at++
		}
	}
	return graph{next[:n+1], lists}.withoutRepeats()
}

// mirrored adds the later neighbours to a lower graph.
func (g graph) mirrored() graph {
	n := int32(g.size())
	next, lists := memory.Make[int32](g.size()+2), memory.Make[int32](2*len(g.lists))
	for i := range n {
		next[i+2] = g.degree(i)
	}
	for _, j := range g.lists {
		next[j+2]++
	}
	accumulate(next)
	for i := range n {
		next[i+1] += int32(copy(lists[next[i+1]:], g.neighbours(i)))
		for _, j := range g.neighbours(i) {
			lists[next[j+1]] = i
			next[j+1]++
		}
	}
	return graph{next[:n+1], lists}
}

// withoutRepeats works in place.
func (g graph) withoutRepeats() graph {
	seen, kept := filled(g.size(), none), int32(0)
	for i := range int32(g.size()) {
		list := g.neighbours(i)
		g.start[i] = kept
		for _, j := range list {
			if seen[j] != i {
				seen[j], g.lists[kept] = i, j
				kept++
			}
		}
	}
	g.start[g.size()] = kept
	return graph{g.start, g.lists[:kept]}
}

func (g graph) size() int                  { return len(g.start) - 1 }
func (g graph) degree(i int32) int32       { return g.start[i+1] - g.start[i] }
func (g graph) neighbours(i int32) []int32 { return g.lists[g.start[i]:g.start[i+1]] }

// accumulate replaces counts by their running sums.
func accumulate(counts []int32) {
	sum := int32(0)
	for k, count := range counts {
		sum += count
		counts[k] = sum
	}
}

func filled(n int, value int32) []int32 {
	list := memory.Make[int32](n)
	for k := range list {
		list[k] = value
	}
	return list
}

func identity(n int) []int32 {
	order := memory.Make[int32](n)
	for k := range order {
		order[k] = int32(k)
	}
	return order
}

func inverse(order []int32) []int32 {
	step := memory.Make[int32](len(order))
	for k, j := range order {
		step[j] = int32(k)
	}
	return step
}

// sortedByKey returns 0, …, len(keys)−1 in the stable order of their keys, which lie below limit, and where each key starts.
func sortedByKey(keys []int32, limit int) (sorted, start []int32) {
	next := memory.Make[int32](limit + 2)
	for _, key := range keys {
		next[key+2]++
	}
	accumulate(next)
	sorted = memory.Make[int32](len(keys))
	for k, key := range keys {
		sorted[next[key+1]] = int32(k)
		next[key+1]++
	}
	return sorted, next[:limit+1]
}
