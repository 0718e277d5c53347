package form

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/matrix"
)

// Factor returns a matrix B with a row for each member and a column for each weighted row of
// the terms, so that B·Bᵀ = f on the subset. If there are more than most such rows it takes the
// heaviest, and B·Bᵀ ⪯ f. It returns nil if the rows are not all at hand, or if B would
// store more than largest entries.
func (f Form) Factor(on *Subset, most, largest int) matrix.Matrix {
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
