package proof

import (
	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Dependence verifies, without rounding, that a computed null vector stands for a true one.
type Dependence struct {
	// Whole reports whether a vector of whole numbers is one.
	Whole func(direction []float64) bool
	// Equations returns those that any null vector with the entries of this one must meet, or nil if
	// equations do not tell.
	Equations func(direction []float64) []exact.Equation
}

// holds reports whether some true null vector moves the variable, and none that v leaves alone.
func (d Dependence) holds(v []float64, variable int) bool {
	const mostWork = 50_000
	if whole := exact.Integers(v); whole != nil && whole[variable] != 0 && d.Whole(whole) {
		return true
	}
	equations := d.Equations(v)
	return equations != nil && v[variable] != 0 && exact.HasNullVector(equations, int32(variable), linear.Magnitudes(v), mostWork)
}

// symmetry is the dependence of the directions along which the lower model is exactly constant. One
// of their variables may be held still, and its entry of the gradient does not matter.
type symmetry struct {
	*attempt
	weighting
	// slopes are those of the lines that stand in for the hinges.
	slopes []float64
}

func (s symmetry) dependence() Dependence { return Dependence{s.isWhole, s.equations} }

func (s symmetry) isWhole(direction []float64) bool {
	var slope exact.Sum
	for j, entry := range direction {
		if entry != 0 && s.deficit != nil && s.deficit[j] > 0 {
			return false // it is paid for only within the bounds
		}
		slope.AddProduct(s.slopes[j], entry)
		if s.Cost != nil {
			slope.AddProduct(s.Cost[j], entry)
		}
	}
	for k, rows := range s.Rows[s.Evaluated:] {
		if !addSlope(&slope, rows, direction, s.weights[s.Evaluated+k]) {
			return false
		}
	}
	if s.isLinearAlong(direction) || s.Rays == nil {
		return s.isLinearAlong(direction) && slope.IsZero()
	}
	if s.symmetries == nil {
		s.symmetries = s.Rays()
	}
	multipliers := make([][]float64, s.Evaluated)
	for k := range multipliers {
		multipliers[k] = s.Rows[k].U
	}
	return s.symmetries.AddSlope(&slope, direction, multipliers, s.weights) && slope.IsZero()
}

// isLinearAlong reports whether the direction moves no variable that the evaluator reads.
func (s symmetry) isLinearAlong(direction []float64) bool {
	for j, entry := range direction {
		if entry != 0 && (s.Read == nil || s.Read[j]) {
			return false
		}
	}
	return true
}

// addSlope adds that of uᵀt along a direction, for affine rows. It reports whether no row with a weight changes.
func addSlope(slope *exact.Sum, rows Rows, direction, weights []float64) bool {
	var change exact.Sum
	add := rows.Jacobian.ExactRows(direction)
	for i, u := range rows.U {
		change.Reset()
		add(&change, i)
		if weights[i] != 0 && !change.IsZero() {
			return false
		}
		if u != 0 {
			slope.AddScaled(u, &change)
		}
		if rows.Low != nil && rows.Low[i] != 0 {
			slope.AddScaled(rows.Low[i], &change)
		}
	}
	return true
}

// equations says that no row changes which has a weight or a multiplier, and nor does the cost.
func (s symmetry) equations(direction []float64) (equations []exact.Equation) {
	if !s.isLinearAlong(direction) {
		return nil
	}
	var row exact.Equation
	add := func(j int, value float64) {
		if direction[j] != 0 && value != 0 {
			row.Columns, row.Values = append(row.Columns, int32(j)), append(row.Values, value)
		}
	}
	end := func() {
		if row.Columns != nil {
			equations, row = append(equations, row), exact.Equation{}
		}
	}
	for k, rows := range s.Rows[s.Evaluated:] {
		for i, u := range rows.U {
			if u != 0 || s.weights[s.Evaluated+k][i] != 0 {
				rows.Jacobian.EachEntry(i, add)
				end()
			}
		}
	}
	for _, slopes := range [][]float64{s.Cost, s.slopes} {
		for j, slope := range slopes {
			add(j, slope)
		}
		end()
	}
	return append(equations, row)
}
