package form

import (
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Rows writes out a map, with a column for each member.
func (s *Subset) Rows(m *linear.Map) *matrix.CSR {
	m = s.reading(m)
	if len(m.Blocks) == 1 && len(s.Members) == len(s.Position) {
		block := m.Blocks[0]
		if block.Source != nil && block.Width == len(s.Members) && block.Columns == nil && block.Rows.Equal(linear.One, nil) {
			if written, ok := matrix.AsCSR(block.Source.Matrix); ok {
				return written
			}
		}
	}
	end, ordered := 0, true
	for _, block := range m.Blocks {
		end, ordered = block.Offset+block.Width, ordered && block.Offset >= end
	}
	entries := int(s.entries(m))
	memory.Claim(8*m.N + (4+8)*entries)
	if !ordered {
		memory.Borrow(9 * len(s.Members))
	}
	var written linear.Writer
	written.Reset(len(s.Members), m.N, entries)
	add := func(j int, value float64) {
		if at := s.Position[j]; at >= 0 && ordered {
			written.Append(at, value)
		} else if at >= 0 {
			written.Add(at, value)
		}
	}
	for i := range m.N {
		m.EachEntry(i, add)
		written.EndRow()
	}
	return written.Matrix()
}

// entries estimates how many a map has in the members' columns.
func (s *Subset) entries(m *linear.Map) (count float64) {
	for _, block := range m.Blocks {
		first, last := s.span(block.Core)
		count += block.Entries(m.Extent) * float64(last-first) / float64(block.Width)
	}
	return count
}

// addRow adds row i of a map to dst, which has an entry for each member.
func (s *Subset) addRow(dst []float64, m *linear.Map, i int) {
	for b, block := range m.Blocks {
		first, last := s.span(block.Core)
		switch row := denseRow(block, i); {
		case len(row) == last-first:
			kernel.Axpy(block.Rows.At(i), row, dst[first:last])
		case row != nil:
			for at := first; at < last; at++ {
				dst[at] += block.Rows.At(i) * row[s.Members[at]-block.Offset]
			}
		default:
			alone := linear.Map{Extent: m.Extent, Blocks: m.Blocks[b : b+1]}
			alone.EachEntry(i, func(j int, value float64) {
				if at := s.Position[j]; at >= 0 {
					dst[at] += value
				}
			})
		}
	}
}

// denseRow returns row i of a block's core if all its entries are stored, and otherwise nil.
func denseRow(block linear.Block, i int) []float64 {
	if block.Source == nil || block.Columns != nil {
		return block.Row
	}
	if dense, ok := block.Source.Matrix.(*matrix.Dense); ok {
		_, row := dense.Row(i)
		return row
	}
	return nil
}
