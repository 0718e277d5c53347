package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

func (g *Gram) addDense(dst []float64, on *Subset) {
	if g.Folded != nil {
		g.Folded.addDense(dst, on)
		return
	}
	if k := repetitions(g.Map); k > 1 {
		if f := featuresOf(g.Map, on, k); f != nil {
			f.addDense(dst, on, g.Weights, linear.One)
			return
		}
	}
	tall := slices.DeleteFunc(on.reading(g.Map).Blocks, func(b linear.Block) bool { return b.Row != nil })
	switch {
	case len(tall) > 1:
		g.addMixed(dst, on, &linear.Map{Extent: g.Map.Extent, Blocks: tall})
	case len(tall) == 1 && tall[0].Source != nil:
		g.addSource(dst, on, tall[0])
	case len(tall) == 1:
		k := len(on.Members)
		for i, weight := range g.blockDiagonal(tall[0]) {
			if at := on.Position[tall[0].Offset+i]; at >= 0 {
				dst[at*k+at] += weight
			}
		}
	}
	if len(tall) < len(g.Map.Blocks) {
		g.addRowCores(dst, on)
	}
}

// span returns the places [first, last) of the members that a core reads.
func (s *Subset) span(core *linear.Core) (first, last int) {
	first, _ = slices.BinarySearch(s.Members, core.Offset)
	last, _ = slices.BinarySearch(s.Members, core.Offset+core.Width)
	return first, last
}

// within returns the members that a core reads, as its columns, and the place of the first.
func (s *Subset) within(core *linear.Core) (columns []int, first int) {
	first, last := s.span(core)
	for _, j := range s.Members[first:last] {
		columns = append(columns, j-core.Offset)
	}
	return columns, first
}

func (g *Gram) addSource(dst []float64, on *Subset, block linear.Block) {
	columns, first := on.within(block.Core)
	weights := func(dst []float64, lo int) []float64 {
		if on.abandoned() {
			return linear.Vec{}.Expand(dst, 0)
		}
		return g.blockWeights(dst, block, lo)
	}
	var gram []float64
	scale, stride, index := 1.0, len(columns), All(len(columns)).Members
	weight, uniform := g.uniformWeight(block)
	add := func(a int, row []float64) { kernel.Axpy(weight, row, dst[(first+a)*len(on.Members)+first:]) }
	few := block.Width > linear.NarrowWidth && 2*len(columns) <= block.Width
	switch {
	case len(columns) == 0, uniform && few && block.Columns == nil && block.Source.WithColumnGram(columns, add):
		return
	case uniform && block.Width <= linear.NarrowWidth && block.Source.IsQuickToSquare():
		gram, scale, stride, index = block.Source.Gram(), weight, block.Width, columns
	default:
		chosen := columns
		if len(columns) == block.Width {
			chosen = nil
		}
		if len(columns) == len(on.Members) && block.Columns == nil {
			block.Source.AddWeightedGram(dst, chosen, weights)
			return
		}
		gram = linear.Make(stride * stride)
		block.Source.AddWeightedGram(gram, chosen, weights)
	}
	for a, i := range columns {
		row, from, factor := dst[(first+a)*len(on.Members)+first:], gram[index[a]*stride:], scale*block.ColumnScale(i)
		for b, j := range columns[:a+1] {
			row[b] += factor * block.ColumnScale(j) * from[index[b]]
		}
	}
}

// addMixed writes out a few rows at a time of a map with several tall blocks.
func (g *Gram) addMixed(dst []float64, on *Subset, tall *linear.Map) {
	const step = 256
	k := len(on.Members)
	row, weights := make([]float64, k), make([]float64, step)
	var columns []int32
	var values []float64
	for lo := 0; lo < tall.N && !on.abandoned(); lo += step {
		n, starts := min(step, tall.N-lo), []int{0}
		columns, values = columns[:0], values[:0]
		for i := range n {
			start := len(columns)
			tall.EachEntry(lo+i, func(j int, value float64) {
				if at := on.Position[j]; at >= 0 {
					row[at] += value
					columns = append(columns, int32(at))
				}
			})
			slices.Sort(columns[start:])
			columns = columns[:start+len(slices.Compact(columns[start:]))]
			for _, at := range columns[start:] {
				values, row[at] = append(values, row[at]), 0
			}
			starts = append(starts, len(columns))
		}
		var rows matrix.Matrix = matrix.NewCSR(n, k, starts, columns, values)
		if 4*len(values) > n*k {
			rows = matrix.ToDense(rows)
		}
		rows.AddGram(dst, g.Weights.Expand(weights[:n], lo), nil, 0, n)
	}
}

// pull is m.Pull without the masses, which takes the sums of the columns as known if it can.
func pull(m *linear.Map, y linear.Vec) []float64 {
	if !y.IsUniform() || slices.ContainsFunc(m.Blocks, func(b linear.Block) bool { return b.IsIdentity() || !b.Rows.IsUniform() }) {
		return m.Pull(y, nil)
	}
	slots := make([]float64, 0, m.Slots())
	for _, block := range m.Blocks {
		sums := []float64{float64(m.N)}
		if block.Source != nil {
			sums = block.Source.ColumnSums()
		}
		slots = append(slots, linear.Vec{Scale: y.Scale * block.Rows.Scale, Values: sums}.Expand(make([]float64, len(sums)), 0)...)
		slots = append(slots, 0)
	}
	return slots
}

// addRowCores adds all products that involve a Row core r: c·rᵀ + r·cᵀ with c = MapᵀW·Rows,
// in which the Row cores count half, since each pair of them comes up twice.
func (g *Gram) addRowCores(dst []float64, on *Subset) {
	k, whole := len(on.Members), make([]float64, len(on.Position))
	for _, block := range g.Map.Blocks {
		columns, first := on.within(block.Core)
		if block.Row == nil || len(columns) == 0 {
			continue
		}
		clear(whole)
		g.Map.Scatter(whole, pull(g.Map, g.Weights.Times(block.Rows, nil)), 0.5)
		cross := on.Gather(whole)
		for a, j := range columns {
			at, entry := first+a, block.Row[j]
			kernel.Axpy(entry, cross[:at+1], dst[at*k:][:at+1])
			for i := at; i < k; i++ {
				dst[i*k+at] += entry * cross[i]
			}
		}
	}
}
