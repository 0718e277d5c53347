package linear

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Groups assigns each entry of a vector to one group.
type Groups struct {
	// Extent counts the groups. They are split over processes if each lies within one.
	Extent
	// Entries is the extent of the vector.
	Entries Extent
	// Of is the group of each entry. If it is nil, the groups are runs of equal length.
	Of *matrix.Positions
}

// Together puts all entries in one group.
func Together(entries Extent) *Groups { return &Groups{Extent: Single, Entries: entries} }

// Across returns the processes over which each group is spread, if any.
func (g *Groups) Across() *cluster.Split {
	if g.Split != nil {
		return nil
	}
	return g.Entries.Split
}

// RunLength returns the length of the groups if they are equal runs, each within one process, and
// otherwise 0. It is positive in all processes or in none.
func (g *Groups) RunLength() int {
	if g.Of != nil || g.Across() != nil || g.Total() < 2 {
		return 0
	}
	return g.Entries.Total() / g.Total()
}

// At returns the group of entry i.
func (g *Groups) At(i int) int {
	if g.Of != nil {
		return int(g.Of.List()[i])
	}
	return i / (g.Entries.N / g.N)
}

// Size returns the entries in each group if that is known to be the same for all, and otherwise 0.
func (g *Groups) Size() int {
	if g.Of == nil || g.Entries.Split != nil {
		return g.RunLength()
	}
	return g.Of.Copies(g.N)
}

// Labels returns the group of every entry.
func (g *Groups) Labels() *matrix.Positions {
	if g.Of != nil {
		return g.Of
	}
	return matrix.Table(0, matrix.Steps(g.N, 1), matrix.Steps(g.Entries.N/max(g.N, 1), 0))
}

// Labelled returns the groups that the labels give, as runs where they are.
func Labelled(groups, entries Extent, labels *matrix.Positions) *Groups {
	g := &Groups{Extent: groups, Entries: entries}
	if length := g.RunLength(); length == 0 || !entries.Split.All(entries.N == groups.N*length && labels.Equal(g.Labels())) {
		g.Of = labels
	}
	return g
}

// Runs visits each stretch [lo, hi) of entries that lie in one group.
func (g *Groups) Runs(visit func(group, lo, hi int)) {
	if g.Of == nil {
		length := g.Entries.N / max(g.N, 1)
		for group := range g.N {
			visit(group, group*length, (group+1)*length)
		}
		return
	}
	of := g.Of.List()
	for lo, hi := 0, 0; lo < len(of); lo = hi {
		for hi < len(of) && of[hi] == of[lo] {
			hi++
		}
		visit(int(of[lo]), lo, hi)
	}
}

// Sum returns the sum of each group, as if in twice the precision within a process.
func (g *Groups) Sum(values []float64, arena *Arena) []float64 {
	high, low := arena.Zeros(g.N), arena.Zeros(g.N)
	g.Runs(func(group, lo, hi int) {
		sum := Wide{high[group], low[group]}
		for _, value := range values[lo:hi] {
			sum.Add(value)
		}
		high[group], low[group] = sum.high, sum.low
	})
	for group := range high {
		high[group] = Wide{high[group], low[group]}.Value()
	}
	g.Across().Sum(high)
	return high
}

// Dot returns Σ aᵢ·bᵢ over each group.
func (g *Groups) Dot(a, b []float64, arena *Arena) []float64 {
	sums := arena.Zeros(g.N)
	g.Runs(func(group, lo, hi int) {
		sum := sums[group]
		for i, value := range a[lo:hi] {
			sum += value * b[lo+i]
		}
		sums[group] = sum
	})
	g.Across().Sum(sums)
	return sums
}

// Max returns the largest entry of each group.
func (g *Groups) Max(values []float64, arena *Arena) []float64 {
	tops := Uniform(math.Inf(-1)).Expand(arena.Floats(g.N), 0)
	g.Runs(func(group, lo, hi int) {
		top := tops[group]
		for _, value := range values[lo:hi] {
			top = max(top, value)
		}
		tops[group] = top
	})
	g.Across().Max(tops)
	return tops
}

// Spread gives each entry the value of its group.
func (g *Groups) Spread(values Vec, arena *Arena) Vec {
	if values.IsUniform() || g.Extent == Single {
		return Uniform(values.At(0))
	}
	spread := arena.Floats(g.Entries.N)
	g.Runs(func(group, lo, hi int) { Uniform(values.Values[group]).Expand(spread[lo:hi], 0) })
	return Vec{values.Scale, spread}
}

// Within returns the grouping that puts each entry where outer puts its group.
func (g *Groups) Within(outer *Groups) *Groups {
	return Labelled(outer.Extent, g.Entries, outer.Labels().Among(g.Labels()))
}

// Adder returns the matrix that adds up each group of this process's entries.
func (g *Groups) Adder() *Source { return NewSource(matrix.Adder(g.Labels(), g.N), "Σ", nil) }

// Members lists the entries group by group: those of group k are order[starts[k]:starts[k+1]].
func (g *Groups) Members() (starts []int, order []int32) {
	starts, order = make([]int, g.N+2), make([]int32, g.Entries.N)
	g.Runs(func(group, lo, hi int) { starts[group+2] += hi - lo })
	for group := range g.N {
		starts[group+2] += starts[group+1]
	}
	g.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			order[starts[group+1]] = int32(i)
			starts[group+1]++
		}
	})
	return starts[:g.N+1], order
}
