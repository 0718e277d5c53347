package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// equations are affine rows that a point nearly makes 0. They are to be made exactly 0 by a small change.
type equations struct {
	// rows holds their coefficients, residuals their values, and errors bounds on the rounding of those.
	rows              conic.Matrix
	writer            *conic.Writer
	residuals, errors []float64
	// exactly adds the value of each without rounding.
	exactly []func(*exact.Sum)
}

func newEquations(dim int) *equations {
	e := &equations{}
	e.writer = conic.NewWriter(&e.rows, dim)
	return e
}

func (e *equations) add(m *linear.Map, i int, residual, rounding float64, exactly func(*exact.Sum)) {
	e.writer.Add(m, i)
	e.rows.Starts = append(e.rows.Starts, len(e.rows.Values))
	e.residuals, e.errors, e.exactly = append(e.residuals, residual), append(e.errors, rounding), append(e.exactly, exactly)
}

func (e *equations) isZero(i int) bool {
	var sum exact.Sum
	if math.Abs(e.residuals[i]) > e.errors[i] {
		return false
	}
	e.exactly[i](&sum)
	return sum.IsZero()
}

// radius proves that the rows are 0 at some point within the limits of this one, and returns how far
// each variable may lie from it. It returns nil if it cannot. The exact solve, which it falls back on,
// may take about so many operations on fractions.
func (e *equations) radius(limits []float64, watch form.Watch, exactWork int) []float64 {
	radius, solved := make([]float64, len(limits)), true
	for i := 0; solved && i < len(e.residuals); i++ {
		solved = e.isZero(i)
	}
	if solved {
		return radius
	}
	// Substitution needs no factor, but its bounds may grow along a chain of equations.
	pivots, core := e.peel(limits)
	solvesCore := e.solveByFactor(radius, limits, core, watch)
	if solvesCore && e.substitute(radius, limits, pivots) {
		return radius
	}
	for _, p := range pivots {
		core = append(core, p.row)
	}
	if solvesCore && e.solveByFactor(radius, limits, core, watch) {
		return radius
	}
	return e.solveExactly(limits, exactWork)
}

// solveByFactor finds the radius for some rows, and reports whether it is within the limits.
func (e *equations) solveByFactor(radius, limits []float64, rows []int, watch form.Watch) bool {
	share := e.leastChange(limits, rows, watch)
	clear(radius)
	for _, i := range rows {
		columns, _ := e.rows.Row(i)
		for _, j := range columns {
			radius[j] = share * limits[j]
		}
	}
	return share < 1
}

// leastChange bounds the 2-norm of the least change, in units of the limits.
func (e *equations) leastChange(limits []float64, rows []int, watch form.Watch) float64 {
	// A variable that is in very many rows would make their normal matrix dense, and is held still.
	const longestColumn = 300
	var kept []int
	var moving conic.Matrix
	moving.Width, moving.Starts = len(limits), []int{0}
	counts, entries := make([]int32, len(limits)), 0
	for _, i := range rows {
		columns, _ := e.rows.Row(i)
		for _, j := range columns {
			counts[j]++
		}
		entries += len(columns)
	}
	moving.Reserve(entries)
	for _, i := range rows {
		columns, values := e.rows.Row(i)
		for k, j := range columns {
			if limits[j] > 0 && counts[j] <= longestColumn {
				moving.Columns, moving.Values = append(moving.Columns, j), append(moving.Values, values[k])
			}
		}
		if len(moving.Values) > moving.Starts[len(kept)] {
			kept, moving.Starts = append(kept, i), append(moving.Starts, len(moving.Values))
		} else if !e.isZero(i) {
			return infinity
		}
	}
	residuals, errors := make([]float64, len(kept)), make([]float64, len(kept))
	for at, i := range kept {
		residuals[at], errors[at] = e.residuals[i], e.errors[i]
	}
	byColumns := moving.Transposed(len(kept))
	dependence := dependentRows{e, kept, byColumns}
	return proof.LeastChange(byColumns.Map(len(limits)), limits, residuals, errors, proof.Dependence{Whole: dependence.isWhole, Equations: func([]float64) []exact.Equation { return nil }}, watch)
}

// dependentRows verifies that a combination of the kept equations is 0, in its value too.
type dependentRows struct {
	*equations
	kept      []int
	byColumns *conic.Matrix
}

func (d dependentRows) isWhole(combination []float64) bool {
	var sum, value exact.Sum
	for j := range len(d.byColumns.Starts) - 1 {
		rows, values := d.byColumns.Row(j)
		for k, at := range rows {
			sum.AddProduct(combination[at], values[k])
		}
		if !sum.IsZero() {
			return false
		}
	}
	for at, factor := range combination {
		if factor != 0 {
			value.Reset()
			d.exactly[d.kept[at]](&value)
			sum.AddScaled(factor, &value)
		}
	}
	return sum.IsZero()
}

// solveExactly eliminates in fractions.
func (e *equations) solveExactly(limits []float64, mostWork int) []float64 {
	if len(e.rows.Values) > mostWork {
		return nil
	}
	rows := make([]exact.Equation, len(e.residuals))
	for i := range rows {
		rows[i].Columns, rows[i].Values = e.rows.Row(i)
		rows[i].Constant = new(exact.Sum)
		e.exactly[i](rows[i].Constant)
	}
	change, solved := exact.Solve(rows, limits, mostWork)
	radius := make([]float64, len(limits))
	for j, entry := range change {
		radius[j] = math.Abs(entry)*(1+4*linear.Unit) + math.SmallestNonzeroFloat64
		solved = solved && radius[j] <= limits[j]
	}
	if !solved {
		return nil
	}
	return radius
}
