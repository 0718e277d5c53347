package solver_test

import (
	"math"
	"math/big"

	"github.com/local-curvature/lcdc/solver"
	"gonum.org/v1/gonum/floats"
)

// linearRow is Σ a·x ≤ limit, or an equation.
type linearRow struct {
	a        []float64
	limit    float64
	equation bool
}

// linearProgramme minimises cost·x over rows and bounds.
type linearProgramme struct {
	cost, lower, upper []float64
	rows               []linearRow
}

// inequalities returns all limits as rows a·x ≤ limit.
func (p linearProgramme) inequalities() (all []linearRow) {
	negated := func(a []float64) []float64 { return floats.ScaleTo(make([]float64, len(a)), -1, a) }
	for _, row := range p.rows {
		if all = append(all, row); row.equation {
			all = append(all, linearRow{a: negated(row.a), limit: -row.limit})
		}
	}
	for j := range p.cost {
		unit := make([]float64, len(p.cost))
		if unit[j] = 1; !math.IsInf(p.upper[j], 0) {
			all = append(all, linearRow{a: unit, limit: p.upper[j]})
		}
		if !math.IsInf(p.lower[j], 0) {
			all = append(all, linearRow{a: negated(unit), limit: -p.lower[j]})
		}
	}
	return all
}

// dictionary is the simplex method in fractions: basic[i] = table[i][0] + Σ table[i][k]·nonbasic[k]. The
// last two rows are the objective and that of the first phase, both to maximise.
type dictionary struct {
	table           [][]*big.Rat
	basic, nonbasic []int
}

func (d *dictionary) pivot(row, column int) {
	pivot := d.table[row]
	factor := new(big.Rat).Inv(pivot[column])
	for k := range pivot {
		pivot[k] = new(big.Rat).Mul(pivot[k], new(big.Rat).Neg(factor))
	}
	pivot[column] = factor
	for i, other := range d.table {
		share := other[column]
		if i == row || share.Sign() == 0 {
			continue
		}
		other[column] = new(big.Rat)
		for k := range other {
			other[k] = new(big.Rat).Add(other[k], new(big.Rat).Mul(share, pivot[k]))
		}
	}
	d.basic[row], d.nonbasic[column] = d.nonbasic[column], d.basic[row]
}

// maximise follows Bland's rule, and reports whether the objective is bounded. The variables from first on may enter.
func (d *dictionary) maximise(objective, first int) bool {
	for {
		column, row := 0, -1
		for k := 1; k < len(d.nonbasic); k++ {
			if d.nonbasic[k] >= first && d.table[objective][k].Sign() > 0 && (column == 0 || d.nonbasic[k] < d.nonbasic[column]) {
				column = k
			}
		}
		if column == 0 {
			return true
		}
		var least *big.Rat
		for i, variable := range d.basic {
			if d.table[i][column].Sign() >= 0 {
				continue
			}
			ratio := new(big.Rat).Quo(d.table[i][0], new(big.Rat).Neg(d.table[i][column]))
			if row < 0 || ratio.Cmp(least) < 0 || ratio.Cmp(least) == 0 && variable < d.basic[row] {
				row, least = i, ratio
			}
		}
		if row < 0 {
			return false
		}
		d.pivot(row, column)
	}
}

// solveExactly returns Optimal with the optimum, or Infeasible or Unbounded. Variable 0 loosens all rows in
// the first phase, and each x is a difference of two.
func (p linearProgramme) solveExactly() (solver.Status, *big.Rat) {
	rows, d, worst := p.inequalities(), &dictionary{nonbasic: []int{-1}}, 0
	write := func(constant, loosening float64, a []float64) {
		row := []*big.Rat{rational(constant), rational(loosening)}
		for _, entry := range a {
			row = append(row, rational(-entry), rational(entry))
		}
		d.table = append(d.table, row)
	}
	for k := range 1 + 2*len(p.cost) {
		d.nonbasic = append(d.nonbasic, k)
	}
	for i, row := range rows {
		write(row.limit, 1, row.a)
		if d.basic = append(d.basic, len(d.nonbasic)+i); row.limit < rows[worst].limit {
			worst = i
		}
	}
	write(0, 0, p.cost)
	write(0, -1, make([]float64, len(p.cost)))
	if rows[worst].limit < 0 {
		d.pivot(worst, 1)
		if d.maximise(len(rows)+1, 0); d.table[len(rows)+1][0].Sign() < 0 {
			return solver.Infeasible, nil
		}
	}
	if !d.maximise(len(rows), 1) {
		return solver.Unbounded, nil
	}
	return solver.Optimal, new(big.Rat).Neg(d.table[len(rows)][0])
}
