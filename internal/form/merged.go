package form

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Rows with this many products for each entry are merged, and may then have mergedShare times as many products as triplets.
const leastMergedProducts, mergedShare = 4, 16

// addMerged adds AᵀWA to a definite assembly with one triplet for each entry, since long rows mostly meet in the same
// ones. It adds nothing and returns false if the rows are short or unsorted, or give more than mostTriplets.
func (a *Assembly) addMerged(rows *matrix.CSR, weights linear.Vec, mostTriplets int) bool {
	n, width := rows.Dims()
	if longestAffordable(rows, leastMergedProducts*rows.Stored()) == math.MaxInt32 || longestAffordable(rows, mergedShare*mostTriplets) < math.MaxInt32 {
		return false
	}
	// A row waits in the list of its next column, of which cursor is the place.
	head, next, cursor := memory.Repeat[int32](-1, width), memory.Make[int32](n), memory.Make[int32](n)
	wait := func(i int32) {
		if columns, _ := rows.Row(int(i)); int(cursor[i]) < len(columns) {
			next[i], head[columns[cursor[i]]] = head[columns[cursor[i]]], i
		}
	}
	for i := range int32(n) {
		if columns, _ := rows.Row(int(i)); !ascends(columns) {
			return false
		}
		if weights.At(int(i)) != 0 {
			wait(i)
		}
	}
	sums, seenIn := linear.Make(width), memory.Repeat[int32](-1, width)
	first, mostTerms := len(a.Values), 0
	var places []int32
	var entries []float64
	for j := range int32(width) {
		places, entries = places[:0], entries[:0]
		terms := 0
		for i := head[j]; i >= 0; terms++ {
			columns, values := rows.Row(int(i))
			columns, values = columns[cursor[i]:], values[cursor[i]:]
			scale, following := weights.At(int(i))*values[0], next[i]
			for q, column := range columns {
				if seenIn[column] != j {
					seenIn[column], places = j, append(places, column)
				}
				sums[column] += scale * values[q]
			}
			cursor[i]++
			wait(i)
			i = following
		}
		for _, column := range places {
			entries, sums[column] = append(entries, sums[column]), 0
		}
		a.addColumn(j, 1, places, entries)
		mostTerms = max(mostTerms, terms)
		if len(a.Values)-first > mostTriplets {
			a.Rows, a.Columns, a.Values = a.Rows[:first], a.Columns[:first], a.Values[:first]
			return false
		}
	}
	// The sums lose at most γ·|A|ᵀW|A|, whose norm relative to its diagonal is at most the length of a row.
	a.Rounding += float64(rows.LongestRow()) * float64(mostTerms+1) * linear.Unit * 1.01
	return true
}

func ascends(columns []int32) bool {
	for k := 1; k < len(columns); k++ {
		if columns[k] <= columns[k-1] {
			return false
		}
	}
	return true
}
