package linear

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// Thinned returns about the given number of the map's rows, and their places. It returns the map
// itself and nil unless that is a small part of data that one process holds.
func (m *Map) Thinned(rows int) (*Map, []int) {
	stride := m.N / max(rows, 1)
	if stride < leastStride || m.Split != nil || slices.ContainsFunc(m.Blocks, func(b Block) bool { return b.Row == nil && !b.Source.isStored() }) {
		return m, nil
	}
	picked := oneInEach(m.N, stride)
	thinned := &Map{Extent: Extent{N: len(picked)}}
	for _, block := range m.Blocks {
		core := *block.Core
		if core.Source != nil {
			core.Source = core.Source.thinned(picked)
		}
		thinned.Blocks = append(thinned.Blocks, Block{block.Rows.Pick(picked), &core, block.Merged.Pick(picked)})
	}
	return thinned, picked
}

// leastStride is the least thinning that repays a copy.
const leastStride = 4

// oneInEach picks a row from each stretch, at a place that no period in the data can meet.
func oneInEach(rows, stride int) []int {
	picked := make([]int, rows/stride)
	for k := range picked {
		picked[k] = k*stride + int(uint64(k+1)*0x9e3779b97f4a7c15>>33)%stride
	}
	return picked
}

// ThinnedRuns is Thinned for about count whole rows of A·W, each a run of the given length. It
// also lists the runs.
func (m *Map) ThinnedRuns(count, length int) (thinned *Map, runs, rows []int) {
	stride := m.N / length / max(count, 1)
	if stride < leastStride || m.Split != nil {
		return m, nil, nil
	}
	runs = oneInEach(m.N/length, stride)
	for _, run := range runs {
		for i := range length {
			rows = append(rows, run*length+i)
		}
	}
	thinned = &Map{Extent: Extent{N: len(rows)}}
	for _, block := range m.Blocks {
		if block.Source == nil {
			return m, nil, nil
		}
		repetition, ok := matrix.RepetitionOf(block.Source.Matrix)
		if !ok || repetition.K != length {
			return m, nil, nil
		}
		core := *block.Core
		core.Source = NewSource(repetition.CopyRows(runs), "", nil)
		thinned.Blocks = append(thinned.Blocks, Block{block.Rows.Pick(rows), &core, block.Merged.Pick(rows)})
	}
	return thinned, runs, rows
}

// isStored reports whether the source, which may be nil, holds its entries row by row.
func (s *Source) isStored() bool { return s != nil && matrix.IsStored(s.Matrix) }

// thinned keeps its last copy, for the next solve of a path.
func (s *Source) thinned(rows []int) *Source {
	last := s.sample.Load()
	if last == nil || !slices.Equal(last.rows, rows) {
		last = &rowSample{rows, NewSource(matrix.CopyRows(s.Matrix, rows), s.Name, nil)}
		s.sample.Store(last)
	}
	return last.Source
}

type rowSample struct {
	rows []int
	*Source
}

// Pick returns the entries at some places, or all of them for nil.
func (v Vec) Pick(places []int) Vec {
	if v.Values == nil || places == nil {
		return v
	}
	values := make([]float64, len(places))
	for k, i := range places {
		values[k] = v.Values[i]
	}
	return Vec{v.Scale, values}
}
