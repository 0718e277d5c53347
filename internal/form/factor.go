package form

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Factor returns a matrix B with a row for each member and a column for each weighted row of
// the terms, so that B·Bᵀ = f on the subset. If there are more than most such rows it takes the
// heaviest, and B·Bᵀ ⪯ f. It returns nil if the rows are not all at hand, or if B would
// store more than largest entries.
func (f Form) Factor(on *Subset, most, largest int) matrix.Matrix {
	if b := f.factorByColumns(on, most, largest); b != nil {
		return b
	}
	rows := f.weightedRows()
	if rows == nil {
		return nil
	}
	if len(rows) > most {
		rows = f.heaviest(rows, most)
	}
	starts, entry := make([]int, 1, len(rows)+1), make([]float64, len(on.Members))
	var members []int32
	var values []float64
	for _, row := range rows {
		start := len(members)
		row.of.Map.EachEntry(row.index, func(j int, value float64) {
			if at := on.Position[j]; at >= 0 && value != 0 {
				members, entry[at] = append(members, int32(at)), entry[at]+value
			}
		})
		if len(row.of.Map.Blocks) > 1 {
			slices.Sort(members[start:])
			members = members[:start+len(slices.Compact(members[start:]))]
		}
		for _, at := range members[start:] {
			values, entry[at] = append(values, row.root*entry[at]), 0
		}
		if starts = append(starts, len(members)); len(members) > largest {
			return nil
		}
	}
	b := matrix.Transpose(matrix.NewCSR(len(rows), len(on.Members), starts, members, values))
	if 3*len(values) > len(rows)*len(on.Members) {
		return matrix.ToDense(b)
	}
	return b
}

// factorByColumns is Factor for all rows of one term on wide sparse data, whose transposed copy
// has the members' columns at hand. It returns nil for other forms.
func (f Form) factorByColumns(on *Subset, most, largest int) matrix.Matrix {
	if len(f.Terms) != 1 {
		return nil
	}
	g, ok := f.Terms[0].(*Gram)
	if !ok || g.Map.N > most || g.Map.Overlap() > 1 ||
		slices.ContainsFunc(g.Map.Blocks, func(b linear.Block) bool { return !b.Source.IsWideSparse() && (b.Row == nil || b.Width > 1) }) {
		return nil
	}
	blocks := slices.SortedFunc(slices.Values(g.Map.Blocks), func(a, b linear.Block) int { return a.Offset - b.Offset })
	// each visits the entries of each member's column, before the scaling of the rows.
	each := func(visit func(at, block int, scale float64, rows []int32, values []float64)) {
		for b, block := range blocks {
			columns, first := on.within(block.Core)
			for a, j := range columns {
				if block.Row != nil {
					visit(first+a, b, block.Row[j], matrix.Range(0, g.Map.N), slices.Repeat([]float64{1}, g.Map.N))
				} else {
					rows, values := block.Source.Transposed().Row(j)
					visit(first+a, b, block.ColumnScale(j), rows, values)
				}
			}
		}
	}
	stored := 0
	if each(func(_, _ int, _ float64, rows []int32, _ []float64) { stored += len(rows) }); stored > largest {
		return nil
	}
	roots := make([][]float64, len(blocks))
	for b, block := range blocks {
		roots[b] = make([]float64, g.Map.N)
		for i := range roots[b] {
			roots[b][i] = math.Sqrt(max(g.Weights.At(i), 0)) * block.Rows.At(i)
		}
	}
	starts, places, entries, count := make([]int, len(on.Members)+1), make([]int32, stored), make([]float64, stored), 0
	each(func(at, block int, scale float64, rows []int32, values []float64) {
		for p, i := range rows {
			if places[count], entries[count] = i, scale*roots[block][i]*values[p]; entries[count] != 0 {
				count++
			}
		}
		starts[at+1] = count
	})
	for at := range on.Members {
		starts[at+1] = max(starts[at+1], starts[at])
	}
	return matrix.NewCSR(len(on.Members), g.Map.N, starts, places[:count], entries[:count])
}

type weightedRow struct {
	of         *Gram
	index      int
	root, mass float64
}

func (f Form) weightedRows() []weightedRow {
	var rows []weightedRow
	for _, term := range f.Terms {
		gram, ok := term.(*Gram)
		if !ok || gram.Map.Split != nil {
			return nil
		}
		for i := range gram.Map.N {
			if weight := gram.Weights.At(i); weight > 0 {
				rows = append(rows, weightedRow{of: gram, index: i, root: math.Sqrt(weight)})
			}
		}
	}
	return rows
}

func (f Form) heaviest(rows []weightedRow, count int) []weightedRow {
	masses, ones, squares := make([]float64, len(rows)), slices.Repeat([]float64{1}, f.Dim), map[*Gram][]float64{}
	for r := range rows {
		row := &rows[r]
		if squares[row.of] == nil {
			squares[row.of] = row.of.Map.RowSquares(ones)
		}
		row.mass = squares[row.of][row.index] * row.root * row.root
		masses[r] = row.mass
	}
	slices.Sort(masses)
	rows = slices.DeleteFunc(rows, func(row weightedRow) bool { return row.mass < masses[len(masses)-count] })
	return rows[:min(count, len(rows))]
}
