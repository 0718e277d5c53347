package presolve

import (
	"math"
	"slices"
)

// RestorePoint turns a point of the reduced programme into one of the original.
func (r *Reductions) RestorePoint(x []float64) {
	for j, outer := range r.Outer {
		x[j] = min(max(x[j], outer.Lo), outer.Hi)
	}
	for _, m := range r.mirrors {
		if shortfall := m.lower - x[m.kept]; shortfall > 0 {
			x[m.kept], x[m.held] = m.lower, x[m.held]+shortfall
		}
	}
}

// RestoreDirection does the same for a direction, and returns it.
func (r *Reductions) RestoreDirection(d []float64) []float64 {
	for _, m := range r.mirrors {
		if d[m.kept] < 0 {
			d[m.kept], d[m.held] = 0, -d[m.kept]
		}
	}
	return d
}

// RestoreMultipliers hands the multipliers of the bounds that rows gave back to those rows. A bound's
// multiplier is that of x − limit, so it is negative at a lower one.
func (r *Reductions) RestoreMultipliers(u, bounds []float64) {
	for at, s := range slices.Backward(r.steps) {
		if s.twin >= 0 {
			within := min(max(u[s.twin], s.lo), s.hi)
			u[s.row], u[s.twin] = (u[s.twin]-within)/s.ratio, within
			continue
		}
		// The row takes the least that frees every variable from the bound that it gave.
		columns, values := r.A.Row(s.row)
		taken, freed := 0.0, -1
		for k, j := range columns {
			owns := bounds[j] < 0 && int(r.lower[j]) == at+1 || bounds[j] > 0 && int(r.upper[j]) == at+1
			if wanted := bounds[j] / values[k]; owns && math.Abs(wanted) > math.Abs(taken) {
				taken, freed = wanted, int(j)
			}
		}
		if freed >= 0 {
			u[s.row] = taken
			r.A.AddRow(bounds, -taken, s.row)
			bounds[freed] = 0
		}
	}
}

// Removed lists the rows that went.
func (r *Reductions) Removed() []int {
	rows := make([]int, len(r.steps))
	for k, s := range r.steps {
		rows[k] = s.row
	}
	return rows
}
