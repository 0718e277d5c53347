package verify

import (
	"math"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// ceiling returns a proven upper bound on the optimum, or +Inf. It shows that some point near x meets
// all constraints exactly: a small change removes the residuals of the equations, and the inequalities
// have the slack to bear it. An affine inequality without slack counts as an equation.
func (v *Verifier) ceiling(x []float64) float64 {
	// A row has no slack within so many roundings of its terms, and a variable may move by so many.
	const tight, movable, exactWork = 1e2, 1e6, 2000
	if x == nil {
		return infinity
	}
	e, program := newEquations(v.Dim), v.Original()
	taken, limits := make([][]bool, len(program.Rows)), linear.Uniform(infinity).Expand(linear.Make(v.Dim), 0)
	// The rows of a running sum hold far more entries than a product with them reads.
	spread, mostEntries, inEquations := false, 1<<20, 0
	for _, rows := range program.Rows {
		for _, block := range rows.Map.Blocks {
			if block.Source.RunningSum() != nil {
				continue
			}
			mostEntries += int(block.Entries(rows.Extent))
			if !rows.Lo.IsZero() && rows.Split == nil {
				inEquations += int(block.Entries(rows.Extent))
			}
		}
	}
	e.rows.Reserve(inEquations)
	for k, values := range v.constraints(x, model.Need{Sizes: true}) {
		rows := &program.Rows[k]
		taken[k] = make([]bool, rows.N)
		exactRows := sync.OnceValue(func() func(*exact.Sum, int) { return rows.Map.ExactRows(x) })
		for i, t := range values.T {
			noise := linear.Unit*values.Size[i] + values.Error[i]
			if !rows.Affine || rows.Hi.At(i) == 0 || rows.Lo.At(i) == 0 && t < -tight*noise {
				continue
			}
			spread = spread || rows.Split != nil || v.Split != nil && slices.ContainsFunc(rows.Map.Blocks, hasOrigin)
			if spread {
				break
			}
			taken[k][i] = true
			if len(e.rows.Values) > mostEntries {
				return infinity
			}
			e.add(rows.Map, i, t, values.Error[i], func(sum *exact.Sum) {
				exactRows()(sum, i)
				sum.Add(rows.Offset.At(i))
			})
			columns, entries := e.rows.Row(len(e.residuals) - 1)
			for q, j := range columns {
				if noise > 0 {
					limits[j] = min(limits[j], movable*noise/math.Abs(entries[q]))
				}
			}
		}
	}
	if !v.Split.All(!spread) {
		return infinity
	}
	for j := range limits {
		if limits[j] == infinity {
			limits[j] = 0
		}
		if v.Penalty != nil {
			h := &v.Penalty.Hinges[j]
			limits[j] = min(limits[j], (h.Upper-x[j])/2, (x[j]-h.Lower)/2)
		}
	}
	radius := e.radius(limits, v.Watch, exactWork)
	if radius == nil {
		return infinity
	}
	holds := true
	for k, values := range v.constraints(x, model.Need{Radius: radius}) {
		if program.Rows[k].Order > 0 {
			holds = holds && slackOf(values.T, values.Error).IsSemidefinite()
		}
		for i, t := range values.T {
			holds = holds && (taken[k][i] || program.Rows[k].Hi.At(i) == 0 || t+values.Error[i] <= 0)
		}
	}
	if !v.Split.All(holds) {
		return infinity
	}
	record := v.closeValue(x, radius)
	for j := 0; v.Penalty != nil && j < v.Dim; j++ {
		record.Error += radius[j] * (v.Penalty.Hinges[j].Right - v.Penalty.Hinges[j].Left)
	}
	return record.Value + record.Error + 2*linear.Unit*math.Abs(record.Value)
}

// hasOrigin reports whether a block is a sum over rows, which all processes must add up together.
func hasOrigin(block linear.Block) bool { return block.Origin != nil }
