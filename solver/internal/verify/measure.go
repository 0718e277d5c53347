package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// Measure evaluates the problem as the user wrote it, at a point inside the bounds. The multipliers of
// the constraints, which may be nil, give the Excess.
func (v *Verifier) Measure(x []float64, multipliers [][]float64) Record {
	record := v.closeValue(x, nil)
	if len(v.Constraints) == 0 && record.Value < infinity && (v.Original == nil || !v.Original().Limited) {
		return record
	}
	rows := v.constraints(x, model.Need{Sizes: true, Grain: true})
	if record.Value == infinity {
		record.Violation = infinity
	}
	worst, largest := 0.0, v.largestSize(rows)
	for k, values := range rows {
		of, excess := &v.Original().Rows[k], 0.0
		if of.Order > 0 {
			var u []float64
			if k < len(multipliers) {
				u = multipliers[k]
			}
			violation, worth := v.measureMatrix(of, &values, x, u, largest)
			worst, record.Excess = max(worst, violation), record.Excess+worth
			continue
		}
		reader := termReader{Rows: of, x: x, bounds: v.Penalty}
		for i, t := range values.T {
			violation := of.Violation(i, t)
			switch {
			case math.IsNaN(t) || violation == infinity:
				worst = infinity
			case violation > 0:
				worst = max(worst, v.relative(violation, entry{&reader, &values, i}, largest))
				if k < len(multipliers) {
					excess += violation * math.Abs(multipliers[k][i])
				}
			}
		}
		record.Excess += of.Split.SumOf(excess)
	}
	record.Violation = max(record.Violation, v.Split.MaxOf(worst))
	if len(v.Constraints) == 0 && record.Value < infinity { // only the domain of a term that dropped out can be missed
		if !v.Feasible(record) {
			return Record{X: x, Value: infinity, Violation: infinity}
		}
		record.Violation = 0
	}
	return record
}

// largestSize returns that of the terms of any constraint.
func (v *Verifier) largestSize(rows []model.RowValues) (largest float64) {
	for k, values := range rows {
		for i, size := range values.Size {
			if of := &v.Original().Rows[k]; (of.Hi.At(i) != 0 || of.Order > 0) && size > largest && size < infinity {
				largest = size
			}
		}
	}
	return v.Split.MaxOf(largest)
}

// closeValue is value, in twice the precision if the tolerance needs that.
func (v *Verifier) closeValue(x, radius []float64) Record {
	const share = 1.0 / 64
	if record := v.value(x, model.Need{Radius: radius}); record.Value < infinity && record.Error <= share*v.Tolerance*math.Abs(record.Value) {
		return record
	}
	return v.value(x, model.Need{Precise: true, Radius: radius})
}

// value returns F, which is +Inf outside the domain.
func (v *Verifier) value(x []float64, need model.Need) Record {
	v.point.X = x
	if !v.Evaluate(v.Objective, &v.point, need) || !(v.point.Error < infinity) {
		return Record{X: x, Value: infinity}
	}
	return RecordOf(v.Penalty, &v.point)
}

// RecordOf describes an evaluated point of a problem without constraints. It shares p's X.
func RecordOf(penalty *model.Penalty, p *model.Point) Record {
	return Record{X: p.X, Value: p.Value + penalty.Value(p.X), Error: ErrorOf(penalty, p), Approximate: p.Approximate}
}

// ErrorOf bounds the rounding error of F at an evaluated point.
func ErrorOf(penalty *model.Penalty, p *model.Point) float64 {
	if penalty == nil {
		return p.Error
	}
	return p.Error + penalty.Error(p.X) + linear.Unit*math.Abs(p.Value)
}

// constraints evaluates them and the domains, in twice the precision.
func (v *Verifier) constraints(x []float64, need model.Need) []model.RowValues {
	if v.Original == nil {
		return nil
	}
	if v.rows == nil {
		v.rows = v.Original().OpenRows()
	}
	v.where.X, need.Precise = x, true
	v.Evaluate(v.rows, &v.where, need)
	return v.where.Rows
}

// entry is one row of a constraint.
type entry struct {
	*termReader
	values *model.RowValues
	i      int
}

// Noise is the most that a row may miss by for no other reason than that far larger terms are rounded.
func Noise(largest float64) float64 {
	const most, roundings = 1e-11, 1e3
	return min(most, roundings*linear.Unit*largest)
}

// relative measures a violation against the terms of its row. If it passes for small only because large
// terms cancel, it is measured again: less their rounding, and against what a unit of one variable does.
func (v *Verifier) relative(violation float64, row entry, largest float64) float64 {
	size := row.values.Size[row.i]
	// Terms that all vanish, or a constant that is noise from elsewhere, leave nothing to measure against.
	if violation <= Noise(largest) && (row.Affine && size > 2*math.Abs(row.Offset.At(row.i)) || row.terms(row.i).coefficients > 0) {
		return violation / largest
	}
	terms := row.terms(row.i)
	if !row.Affine {
		sensitivity := row.values.Error[row.i] / (8 * linear.Unit)
		size, terms.rounded, terms.unit = max(size, sensitivity), sensitivity, 1
	}
	if plain := violation / size; plain > v.Tolerance {
		return plain
	}
	if hidden := (violation - terms.excused()) / terms.unit; hidden > v.Tolerance {
		return min(hidden, 1)
	}
	return violation / size
}

// Rounding is what F may change by at x when its terms, or x itself, are rounded. Beside a pole that is
// huge, but no limit to the accuracy, so a better point near x counts too.
func (v *Verifier) Rounding(x []float64) float64 {
	const smallest = 1e-300
	need := model.Need{Precise: true, Grain: true}
	record := v.value(x, need)
	if record.Value == infinity {
		return 0
	}
	if record.Error > v.Tolerance*math.Abs(record.Value)/16 {
		if near := v.value(v.downhill(x), need); near.Value < record.Value {
			record.Error = min(record.Error, near.Error)
		}
	}
	return 2*record.Error + smallest
}

// downhill moves each variable against its slope, by many units in its last place.
func (v *Verifier) downhill(x []float64) []float64 {
	const units = 1 << 20
	at := model.NewPoint(v.Dim)
	copy(at.X, x)
	if v.Evaluate(v.Objective, at, model.Need{Gradient: true}) {
		for j, slope := range at.Gradient {
			if slope != 0 {
				at.X[j] -= math.Copysign(units*linear.Unit*x[j], slope)
			}
		}
		v.Penalty.Clip(at.X)
	}
	return at.X
}

// Resolution is the gap that counts as rounding at x. Where F is 0, its own terms may all vanish. A variable
// is then known no better than the constraints that read it, and the one that costs least sets the level.
func (v *Verifier) Resolution(x []float64) float64 {
	const own, inherited = 4, 1e3
	level := own * v.Rounding(x)
	if len(v.Constraints) == 0 {
		return level
	}
	reach := linear.Uniform(infinity).Expand(linear.Make(v.Dim), 0)
	for k, values := range v.constraints(x, model.Need{Sizes: true}) {
		v.Original().Rows[k].Map.LowerToRatios(reach, values.Size)
	}
	kernel.Scale(reach, -1, reach) // for the maximum over processes
	v.Split.Max(reach)
	at, least := model.NewPoint(v.Dim), infinity
	copy(at.X, x)
	if !v.Evaluate(v.Objective, at, model.Need{Gradient: true}) {
		return level
	}
	for j, g := range at.Gradient {
		slope := math.Abs(g)
		if v.Penalty != nil {
			slope += v.Penalty.Hinges[j].Right - v.Penalty.Hinges[j].Left
		}
		if slope > 0 {
			least = min(least, -slope*reach[j])
		}
	}
	least = inherited * linear.Unit * least
	if least < infinity && math.Abs(at.Value+v.Penalty.Value(x)) <= least {
		return max(level, least)
	}
	if at.Value == 0 {
		return max(level, v.slopeRounding(at))
	}
	return level
}

// slopeRounding is the least that the rounding of one entry of the gradient is worth, δ²/H. It has an
// absolute limit, since that entry may be a prohibitive cost.
func (v *Verifier) slopeRounding(at *model.Point) float64 {
	const roundings, most = 1e3, 1e-20
	if !v.Evaluate(v.Objective, at, model.Need{Gradient: true, Hessian: true}) {
		return 0
	}
	least := infinity
	for j, curvature := range at.Hessian.Diagonal() {
		if change := roundings * linear.Unit * at.Gradient[j]; change != 0 && curvature > 0 {
			least = min(least, change*change/curvature)
		}
	}
	if least == infinity {
		return 0
	}
	return min(least, most)
}
