package form

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Factor returns a matrix B with a row for each member and a column for each weighted row of
// the terms, so that B·Bᵀ = f on the subset. If there are more than most such rows it takes the
// heaviest, and B·Bᵀ ⪯ f. It returns nil if the rows are not all at hand, or if B would
// store more than largest entries.
func (f Form) Factor(on *Subset, most, largest int) matrix.Matrix {
	if b := f.factorByColumns(on, most, largest); b != nil {
		return b
	}
	f.Terms = slices.Clone(f.Terms)
	for t, term := range f.Terms {
		if nested, ok := term.(*Nested); ok && len(nested.Order)*len(on.Members) <= largest {
			f.Terms[t] = nested.written(on)
		}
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
	columns, stored := make([]sparseColumn, len(on.Members)), 0
	for _, block := range g.Map.Blocks {
		roots := make([]float64, g.Map.N)
		for i := range roots {
			roots[i] = math.Sqrt(max(g.Weights.At(i), 0)) * block.Rows.At(i)
		}
		own, first := on.within(block.Core)
		for a, j := range own {
			c := &columns[first+a]
			if c.roots = roots; block.Row != nil {
				c.scale, c.rows, c.values = block.Row[j], matrix.Range(0, g.Map.N), slices.Repeat([]float64{1}, g.Map.N)
			} else {
				c.scale = block.ColumnScale(j)
				c.rows, c.values = block.Source.Transposed().Row(j)
			}
			stored += len(c.rows)
		}
	}
	if stored > largest {
		return nil
	}
	starts := make([]int, len(columns)+1)
	parallel.Rows(len(columns), 2*stored, func(lo, hi int) {
		for at := lo; at < hi; at++ {
			starts[at+1] = columns[at].count()
		}
	})
	for at := range columns {
		starts[at+1] += starts[at]
	}
	places, entries := make([]int32, starts[len(columns)]), linear.Make(starts[len(columns)])
	parallel.Rows(len(columns), 4*stored, func(lo, hi int) {
		for at := lo; at < hi; at++ {
			columns[at].write(places[starts[at]:starts[at+1]], entries[starts[at]:starts[at+1]])
		}
	})
	return matrix.NewCSR(len(columns), g.Map.N, starts, places, entries)
}

// sparseColumn has the entry scale·roots[i]·values[p] in each row i = rows[p].
type sparseColumn struct {
	scale         float64
	rows          []int32
	values, roots []float64
}

// isWeighted is 1 if the row's root is not 0. It has no branch to mispredict.
func (c *sparseColumn) isWeighted(row int32) int {
	magnitude := math.Float64bits(c.roots[row]) << 1
	return int((magnitude | -magnitude) >> 63)
}

func (c *sparseColumn) count() (weighted int) {
	for _, i := range c.rows {
		weighted += c.isWeighted(i)
	}
	return weighted
}

func (c *sparseColumn) write(places []int32, entries []float64) {
	for p, at := 0, 0; at < len(places); p++ {
		i := c.rows[p]
		places[at], entries[at] = i, c.scale*c.roots[i]*c.values[p]
		at += c.isWeighted(i)
	}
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
