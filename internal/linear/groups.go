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
	Of []int32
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
		return int(g.Of[i])
	}
	return i / (g.Entries.N / g.N)
}

// Labels lists the group of every entry, not to be changed.
func (g *Groups) Labels() []int32 {
	if g.Of != nil {
		return g.Of
	}
	of := make([]int32, 0, g.Entries.N)
	g.Runs(func(group, lo, hi int) {
		for range hi - lo {
			of = append(of, int32(group))
		}
	})
	return of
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
	for lo, hi := 0, 0; lo < len(g.Of); lo = hi {
		for hi < len(g.Of) && g.Of[hi] == g.Of[lo] {
			hi++
		}
		visit(int(g.Of[lo]), lo, hi)
	}
}

// Sum returns the sum of each group, as if in twice the precision within a process.
func (g *Groups) Sum(values []float64, arena *Arena) []float64 {
	high, low := arena.Zeros(g.N), arena.Zeros(g.N)
	g.Runs(func(group, lo, hi int) {
		sum := wide{high[group], low[group]}
		for _, value := range values[lo:hi] {
			sum.add(value)
		}
		high[group], low[group] = sum.high, sum.low
	})
	for group := range high {
		high[group] = wide{high[group], low[group]}.value()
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
	of := make([]int32, g.Entries.N)
	for i := range of {
		of[i] = int32(outer.At(g.At(i)))
	}
	return &Groups{outer.Extent, g.Entries, of}
}

// Adder returns the matrix that adds up each group of this process's entries.
func (g *Groups) Adder() *Source {
	starts, members := g.Members()
	return NewSource(matrix.NewCSR(g.N, g.Entries.N, starts, members, nil), "Σ", nil)
}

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
