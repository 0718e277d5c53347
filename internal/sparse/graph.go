package sparse

import "github.com/local-curvature/lcdc/internal/memory"

// A graph lists each unknown's neighbours once: those of i are lists[start[i]:][:length[i]].
type graph struct {
	start         []int
	length, lists []int32
}

func newGraph(a *triangle) graph {
	memory.Claim((8 + 4 + 4) * a.n)
	g := graph{start: make([]int, a.n), length: make([]int32, a.n)}
	seen := make([]int32, a.n)
	eachEdge := func(visit func(i, j int32)) {
		for i := range int32(a.n) {
			seen[i] = i
			for _, t := range a.row(i) {
				if j := a.column[t]; seen[j] != i {
					seen[j] = i
					visit(i, j)
				}
			}
		}
	}
	eachEdge(func(i, j int32) {
		g.length[i]++
		g.length[j]++
	})
	total := 0
	for i, length := range g.length {
		total += int(length)
		g.start[i] = total
	}
	memory.Claim(4 * (2*total + a.n))
	// The ordering appends its elements to the lists.
	g.lists = make([]int32, total, 2*total+a.n)
	eachEdge(func(i, j int32) {
		g.start[i]--
		g.start[j]--
		g.lists[g.start[i]], g.lists[g.start[j]] = j, i
	})
	return g
}
