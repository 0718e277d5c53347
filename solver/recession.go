package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// A convex function that has not risen at the far end of a ray never rises on the way. The
// ends are so far out that no scaling of a bounded problem puts its minimiser beyond them.
const farther, farthest = 1e100, 1e200

// An argument counts as unchanged along a ray within these shares of the sizes of its terms.
// The second allows for a direction that was computed, and can only show Unattained.
const roundingShare, computedShare = 64 * linear.Unit, 1e-11

// escape returns Unbounded or Unattained if the step, the way from the start, or the main
// part of either, leads along a ray that shows it. Otherwise it returns "".
func (r *run) escape(here *model.Point, step []float64) Status {
	telescope, ok := r.evaluator.(model.Telescope)
	if !ok || r.lower > -infinity || r.coercive() {
		return ""
	}
	travelled := slices.Clone(here.X)
	kernel.Axpy(-1, r.origin.x, travelled)
	var tried [][]float64
	for _, direction := range [][]float64{travelled, step, mainPart(step, 1e-4), mainPart(step, 0.3), mainPart(travelled, 1)} {
		direction = r.feasibleRay(direction)
		if direction == nil || slices.ContainsFunc(tried, func(old []float64) bool { return slices.Equal(old, direction) }) {
			continue
		}
		if status := r.look(telescope, here, direction); status != "" {
			return status
		}
		tried = append(tried, direction)
	}
	return ""
}

// coercive reports whether the penalty alone bounds every variable.
func (r *run) coercive() bool {
	return r.Penalty != nil && r.Floor > -infinity && !slices.ContainsFunc(r.Penalty.Hinges, func(h model.Hinge) bool {
		return h.Left == 0 && math.IsInf(h.Lower, 0) || h.Right == 0 && math.IsInf(h.Upper, 0)
	})
}

func mainPart(step []float64, share float64) []float64 {
	part, least := slices.Clone(step), share*linear.Of(step).Magnitude(nil)
	for j, value := range part {
		if math.Abs(value) < least {
			part[j] = 0
		}
	}
	return part
}

// feasibleRay drops the entries that would meet a bound and scales the rest, or returns nil.
func (r *run) feasibleRay(direction []float64) []float64 {
	ray := slices.Clone(direction)
	for j := 0; r.Penalty != nil && j < len(ray); j++ {
		if h := r.Penalty.Hinges[j]; ray[j] > 0 && h.Upper < infinity || ray[j] < 0 && h.Lower > -infinity {
			ray[j] = 0
		}
	}
	size := linear.Of(ray).Magnitude(nil)
	if len(ray) == 0 || !(size > 0) || !allFinite(ray) {
		return nil
	}
	_, exponent := math.Frexp(size)
	for j := range ray {
		ray[j] = math.Ldexp(ray[j], -exponent)
	}
	return ray
}

func (r *run) look(telescope model.Telescope, here *model.Point, ray []float64) Status {
	end := make([]float64, r.Dim)
	far := func(length, tolerance float64) model.Sight {
		r.Check()
		sight, err := telescope.Far(r.ctx, here.X, ray, length, tolerance)
		if err != nil {
			diagnose.Raise(err)
		}
		copy(end, here.X)
		kernel.Axpy(length, ray, end)
		penalty := r.Penalty.Value(end)
		return model.Sight{Value: sight.Value + penalty, Error: sight.Error + 8*linear.Unit*penalty, Strict: sight.Strict}
	}
	level := far(0, 0)
	neverRises := func(s model.Sight) bool {
		return s.Value <= level.Value+level.Error+s.Error && s.Value+s.Error < infinity
	}
	if !neverRises(far(farthest, 0)) {
		return ""
	}
	near, last := far(farther, roundingShare), far(farthest, roundingShare)
	drop := (near.Value - near.Error) - (last.Value + last.Error)
	if r.Floor == -infinity && neverRises(last) && drop > 0 {
		r.note("the objective improves without end; add a penalty, such as 1e-3*sum_squares(x), or a bound, and check the signs")
		return Unbounded
	}
	if last = far(farthest, computedShare); neverRises(last) && last.Strict && last.Value >= near.Value-near.Error-last.Error-math.Abs(near.Value) {
		r.note("no point attains the best value: the objective keeps improving as the coefficients grow, as it does when classes " +
			"can be separated; add a penalty, such as 1e-3*sum_squares(x)")
		return Unattained
	}
	return ""
}
