package verify

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
)

// pivot is an equation with a variable of its own: no equation that is peeled after it reads that one.
type pivot struct{ row, place int }

// peel takes off such equations, one after the other. It returns them, and the others.
func (e *equations) peel(limits []float64) (pivots []pivot, core []int) {
	// A variable must be able to move its row by this share of what any other can.
	const leastShare = 1e-2
	// Where one row is left in a column, its sum is that row.
	counts, sums := make([]int32, len(limits)), make([]int, len(limits))
	for i := range e.residuals {
		columns, _ := e.rows.Row(i)
		for _, j := range columns {
			counts[j], sums[j] = counts[j]+1, sums[j]+i
		}
	}
	var single []int32
	for j, count := range counts {
		if count == 1 {
			single = append(single, int32(j))
		}
	}
	peeled, reaches := make([]bool, len(e.residuals)), e.reaches(limits)
	for next := 0; next < len(single); next++ {
		own := single[next]
		if counts[own] != 1 {
			continue
		}
		i := sums[own]
		columns, values := e.rows.Row(i)
		place, _ := slices.BinarySearch(columns, own)
		if !(math.Abs(values[place])*limits[own] > leastShare*reaches[i]) {
			continue
		}
		pivots, peeled[i] = append(pivots, pivot{i, place}), true
		for _, j := range columns {
			counts[j], sums[j] = counts[j]-1, sums[j]-i
			if counts[j] == 1 {
				single = append(single, j)
			}
		}
	}
	for i, isPeeled := range peeled {
		if !isPeeled {
			core = append(core, i)
		}
	}
	return pivots, core
}

// reaches returns the most that one variable can move each row.
func (e *equations) reaches(limits []float64) []float64 {
	reaches := linear.Make(len(e.residuals))
	for i := range reaches {
		columns, values := e.rows.Row(i)
		for k, j := range columns {
			reaches[i] = max(reaches[i], math.Abs(values[k])*limits[j])
		}
	}
	return reaches
}

// substitute gives each pivot the radius that solves its equation, wherever the other variables lie
// within theirs. It reports whether that is within the limits.
func (e *equations) substitute(radius, limits []float64, pivots []pivot) bool {
	for _, p := range slices.Backward(pivots) {
		columns, values := e.rows.Row(p.row)
		change := math.Abs(e.residuals[p.row]) + e.errors[p.row]
		for k, j := range columns {
			change += (math.Abs(values[k]) + e.rows.Error(p.row, k)) * radius[j]
		}
		own, coefficient := columns[p.place], math.Abs(values[p.place])-e.rows.Error(p.row, p.place)
		radius[own] = change / coefficient * (1 + 1e-6)
		if !(coefficient > 0 && radius[own] <= limits[own]) {
			return false
		}
	}
	return true
}
