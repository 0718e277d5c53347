package verify

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// A convex function that has not risen at the far end of a ray never rises on the way. The ends are so
// far out that no scaling of a bounded problem puts its minimiser beyond them.
const distant, farther, Farthest = 1e100, 1e150, 1e200

// Still is the share of the sizes of its terms within which an argument counts as unchanged along a
// direction that was computed.
const Still = 1e-11

// A row that rises at all along a ray rises by more than this share of the length, or of distant if that is less.
const visible = 1e-50

// Rays returns the evaluator that follows directions.
func (v *Verifier) Rays() model.Rays {
	if v.rays == nil {
		v.rays = v.Original().Open().(model.Rays)
	}
	return v.rays
}

// Far returns F along a ray, which is +Inf where a constraint has moved towards its limit.
func (v *Verifier) Far(x, ray []float64, length, tolerance float64) model.FarValue {
	v.Watch.Check()
	far, err := v.Rays().Far(v.Context(), x, ray, length, tolerance)
	if err != nil {
		diagnose.Raise(err)
	}
	end := slices.Clone(x)
	kernel.Axpy(length, ray, end)
	far.Value, far.Error = far.Value+v.Penalty.Value(end), far.Error+v.Penalty.Error(end)
	holds, risen := true, visible*min(length, distant)
	for k, values := range far.Rows {
		rows := v.Original().Rows[k]
		if rows.Order > 0 && length > 0 {
			holds = holds && nearlyKeepsMatrix(values.T, rows.Order, length)
		}
		for i, t := range values.T {
			holds = holds && (length == 0 || (rows.Hi.At(i) == 0 || t < risen) && (rows.Lo.At(i) == 0 || t > -risen))
		}
	}
	if !v.Split.All(holds) || tolerance > 0 && !v.keepsMatrices(ray) {
		far.Value = infinity
	}
	return far
}

// NeverRises reports whether F is as low at the far end as at the level.
func NeverRises(level, far model.FarValue) bool {
	return far.Value <= level.Value+level.Error+far.Error && far.Value+far.Error < infinity
}

// Falls reports whether F falls without end if the arguments that are Still are held so. It tells a
// logarithm, which falls equally over equal ratios of length, and anything faster, from a small negative
// power that is still on the way to its limit.
func (v *Verifier) Falls(x, ray []float64) bool {
	const leastRatio = 0.6 // log(log(t)) has 0.71
	level, last := v.Far(x, ray, 0, 0), v.Far(x, ray, Farthest, Still)
	if v.Floor > -infinity || !NeverRises(level, last) {
		return false
	}
	first, middle := v.Far(x, ray, distant, Still), v.Far(x, ray, farther, Still)
	fall := middle.Value - middle.Error - (last.Value + last.Error)
	return fall > 0 && fall >= leastRatio*(first.Value-middle.Value)
}

// IsRay reports whether the problem is unbounded from a feasible x: F Falls along the direction, and
// one very near to it leaves exactly unchanged all that was held still.
func (v *Verifier) IsRay(x, ray []float64) bool {
	const exactWork = 200_000
	for j := 0; v.Penalty != nil && j < len(ray); j++ {
		if h := &v.Penalty.Hinges[j]; ray[j] > 0 && h.Upper < infinity || ray[j] < 0 && h.Lower > -infinity {
			return false
		}
	}
	if ray == nil || !v.keepsAffineRows(ray) || !v.Falls(x, ray) {
		return false
	}
	e, spread := newEquations(v.Dim), false
	for _, m := range v.Rays().Arguments() {
		change, rounding, mass := linear.Make(m.N), linear.Make(m.N), linear.Make(m.N)
		m.ApplyPrecisely(change, rounding, mass, ray, linear.Vec{})
		exactRows := m.ExactRows(ray)
		for i := range change {
			if mass[i] == 0 || math.Abs(change[i]) > Still*mass[i] {
				continue
			}
			if m.Split == nil {
				e.add(m, i, change[i], rounding[i], func(sum *exact.Sum) { exactRows(sum, i) })
				continue
			}
			var sum exact.Sum
			exactRows(&sum, i)
			spread = spread || !sum.IsZero()
		}
	}
	limits := linear.Make(v.Dim)
	for j, entry := range ray {
		limits[j] = Still / 2 * math.Abs(entry)
	}
	if !v.Split.All(!spread) {
		return false
	}
	radius := e.radius(limits, v.Watch, exactWork)
	return radius != nil && (v.Split == nil || kernel.Sum(radius) == 0 || !slices.ContainsFunc(v.Rays().Arguments(), isSplit))
}

// keepsAffineRows reports whether none moves towards its limit along the ray, however slowly, unless it is Still.
func (v *Verifier) keepsAffineRows(ray []float64) bool {
	keeps := true
	for _, rows := range v.Original().Rows {
		if !rows.Affine || rows.Order > 0 {
			continue
		}
		change, rounding, mass := linear.Make(rows.N), linear.Make(rows.N), linear.Make(rows.N)
		rows.Map.ApplyPrecisely(change, rounding, mass, ray, linear.Vec{})
		for i, t := range change {
			keeps = keeps && (math.Abs(t) <= Still*mass[i] || rows.Violation(i, t) == 0)
		}
	}
	return v.Split.All(keeps)
}

func isSplit(m *linear.Map) bool { return m.Split != nil }
