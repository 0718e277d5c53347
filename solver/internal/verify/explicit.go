package verify

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/slots"
)

// underflow bounds what products near 0 may lose in all.
const underflow = 1e-303

// Explicit judges the solves of a programme whose pattern stays, and allocates nothing. It grants only
// Optimal, and only to a point that meets the rows all but exactly. The scales steer the weights of its
// proofs, which hold for any weights.
type Explicit struct {
	*slots.Programme
	tolerance float64
	scales    equilibrate.Scales
	// Best is the last point that was offered, and Lower the best bound since Begin.
	Best  Record
	Lower float64
	// T holds the rows at that point, errors bounds their rounding, and sizes adds up their terms.
	T, errors, sizes []float64
	at               *model.Point
	// rounding is the largest relative error of an entry of A.
	rounding float64
	below    boundBelow
	above    boundAbove
}

// NewExplicit analyses the proofs. It returns nil if one is too large.
func NewExplicit(p *slots.Programme, tolerance float64, scales equilibrate.Scales, watch form.Watch) *Explicit {
	v := &Explicit{Programme: p, tolerance: tolerance, scales: scales, at: model.NewPoint(p.Dim)}
	v.T, v.errors, v.sizes = linear.Make(p.Rows()), linear.Make(p.Rows()), linear.Make(p.Rows())
	if !v.prepareBelow(watch) || !v.prepareAbove(watch) {
		return nil
	}
	return v
}

// entriesOf lists those of some rows.
func entriesOf(a *conic.Matrix, takes func(i int) bool) (entries []proof.Entry) {
	for i := range len(a.Starts) - 1 {
		for at := a.Starts[i]; at < a.Starts[i+1] && takes(i); at++ {
			entries = append(entries, proof.Entry{Row: int32(i), Column: a.Columns[at], Source: int32(at)})
		}
	}
	return entries
}

// Begin starts a solve, with the bound that the signs of the terms give.
func (v *Explicit) Begin() {
	v.Best, v.Lower, v.rounding = Record{Value: infinity, Violation: infinity}, 0, 0
	for j, cost := range v.Cost {
		if cost != 0 || v.CostError[j] != 0 {
			v.Lower = -infinity
		}
	}
	for i, lo := range v.Lo {
		if lo > 0 || v.Hi[i] < 0 {
			v.Lower = -infinity
		}
	}
	for k, rounding := range v.A.Errors {
		if rounding > 0 {
			v.rounding = max(v.rounding, rounding/math.Abs(v.A.Values[k]))
		}
	}
}

// Offer measures a point, and raises the bound by its multipliers. It reports whether the point is proven.
func (v *Explicit) Offer(x, u []float64) bool {
	v.Best = v.measure(x)
	for i, t := range v.T {
		v.Best.Excess += v.Violation(i, t) * math.Abs(u[i])
	}
	if !v.isProven() {
		v.raiseLower(u)
	}
	return v.isProven()
}

func (v *Explicit) gap() float64 {
	p := v.Best
	return max(p.Value+p.Excess-v.Lower, p.Excess, v.Lower-p.Value) + p.Error
}

func (v *Explicit) isProven() bool { return v.Best.Violation <= v.tolerance && v.allows(v.gap()) }

// Aim is the gap that the tolerance allows at a value, with or without the constant.
func (v *Explicit) Aim(value float64) float64 { return AimAt(value, v.Constant, v.tolerance) }

// allows also grants what rounding the point does to the squares, if they are all there is.
func (v *Explicit) allows(gap float64) bool {
	const roundings = 8
	if gap <= max(v.Aim(v.Best.Value), 100*underflow) {
		return gap < infinity
	}
	level, s := 0.0, &v.Squares
	for k, j := range s.Variables {
		term := s.Scales[k] * v.Best.X[j]
		change := roundings * linear.Unit * math.Abs(term)
		level += s.Weights[k] * s.Diagonal(k) * change * (change + math.Abs(term+v.Shifts[k]))
	}
	return gap <= level
}

// measure evaluates the objective and the rows.
func (v *Explicit) measure(x []float64) Record {
	copy(v.at.X, x)
	_ = v.Evaluate(context.Background(), v.at, model.Need{}) // it cannot fail
	var value linear.Wide
	value.Add(v.at.Value)
	record, mass := Record{X: x, Error: v.at.Error + underflow}, v.at.Value
	for j, cost := range v.Cost {
		value.Add(cost * x[j])
		mass, record.Error = mass+math.Abs(cost*x[j]), record.Error+v.CostError[j]*math.Abs(x[j])
	}
	largest := v.measureRows(x)
	for i, t := range v.T {
		if lo, hi := v.Lo[i], v.Hi[i]; hi-lo < infinity {
			value.Add(max(lo*t, hi*t))
			mass, record.Error = mass+max(-lo, hi)*math.Abs(t), record.Error+max(-lo, hi)*v.errors[i]
		} else if violation := v.Violation(i, t); violation > 0 {
			record.Violation = max(record.Violation, v.relative(i, violation, largest))
		}
	}
	record.Value, record.Error = value.Value(), record.Error+4*linear.Unit*mass
	if !(record.Error+largest < infinity) || !v.conesHold() {
		record.Violation = infinity
	}
	return record
}

// measureRows works in twice the precision, and returns the largest size of a row.
func (v *Explicit) measureRows(x []float64) (largest float64) {
	for i, offset := range v.Offset {
		columns, values := v.A.Row(i)
		size, rounding := math.Abs(offset), v.OffsetError[i]
		if len(columns) == 1 {
			v.T[i], size = math.FMA(values[0], x[columns[0]], offset), size+math.Abs(values[0]*x[columns[0]])
		} else {
			sum, mass := linear.WideDot(offset, columns, values, x)
			size += mass
			v.T[i], rounding = sum.Value(), rounding+linear.WideRounding(len(columns))*size
		}
		for k := 0; k < len(columns) && v.A.Errors != nil; k++ {
			rounding += v.A.Error(i, k) * math.Abs(x[columns[k]])
		}
		v.errors[i], v.sizes[i], largest = rounding+linear.Unit*math.Abs(v.T[i]), size, max(largest, size)
	}
	return largest
}

// relative is a violation as a share of its row's terms. It is +Inf unless that is far within the
// tolerance, also of what a unit of one variable does, or is the noise of larger rows.
func (v *Explicit) relative(i int, violation, largest float64) float64 {
	const share = 1.0 / 64
	_, values := v.A.Row(i)
	unit := min(v.sizes[i], 1)
	for _, value := range values {
		if value != 0 {
			unit = min(unit, math.Abs(value))
		}
	}
	switch {
	case len(values) == 0:
		return infinity
	case violation <= Noise(largest):
		return violation / largest
	case violation <= share*v.tolerance*unit:
		return violation / v.sizes[i]
	}
	return infinity
}

// Verdict returns that on a proven point. Inside is a point near it that is meant to meet the
// inequalities of several variables strictly, or nil if the point itself does.
func (v *Explicit) Verdict(inside []float64) Verdict {
	verdict, record := Verdict{Status: Optimal, Gap: v.gap()}, v.Best
	if inside != nil {
		record = v.measure(inside)
	}
	if above := v.ceiling(record) - v.Best.Value; v.allows(above) {
		verdict.Gap, verdict.TwoSided = max(verdict.Gap, above*(1+4*linear.Unit)), true
	}
	return verdict
}

// IsTight reports whether row i is 0 but for rounding, at the last point that was measured.
func (v *Explicit) IsTight(i int) bool {
	const roundings = 1e3
	return math.Abs(v.T[i]) <= roundings*(linear.Unit*v.sizes[i]+v.errors[i])
}
