package presolve

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// reduceCones turns a cone into scalar rows where entries that are held at 0 leave only a face of it.
func (r *Reductions) reduceCones(written []bool) (changed bool) {
	var ranges []cone.Range
	r.Cones = slices.DeleteFunc(r.Cones, func(k conic.Cone) bool {
		if !written[k.End-1] || k.Split() != nil {
			return false
		}
		ranges = ranges[:0]
		for i := k.First; i < k.End; i++ {
			ranges = append(ranges, r.slackRange(i))
		}
		if !k.Face(ranges) {
			for at, of := range ranges {
				changed = of.Lo >= 0 && r.implyBound(k.First+at) || changed
			}
			return false
		}
		for at, of := range ranges {
			i := k.First + at
			r.InCone[i] = false
			if of.Lo >= 0 {
				r.Hi[i] = infinity
			}
			if of.Hi <= 0 {
				r.Lo[i] = -infinity
			}
		}
		changed = true
		return true
	})
	return changed
}

// slackRange returns the signs that −t can have within the bounds, if no term of it can have another.
func (r *Reductions) slackRange(i int) cone.Range {
	signs := cone.Zero
	include := func(term float64) {
		if term > 0 {
			signs.Lo = -infinity
		} else if term < 0 {
			signs.Hi = infinity
		}
	}
	row := r.substitute(i)
	include(row.constant - row.rounding)
	include(row.constant + row.rounding)
	columns, values := r.A.Row(i)
	for k, j := range columns {
		switch {
		case r.IsFixed(int(j)):
		case r.A.Error(i, k) >= math.Abs(values[k]):
			return cone.Free
		default:
			include(math.Copysign(1, values[k]) * r.Outer[j].Lo)
			include(math.Copysign(1, values[k]) * r.Outer[j].Hi)
		}
	}
	return signs
}

// implyBound narrows the Outer bounds by a multiple of one variable that a cone keeps from being negative.
func (r *Reductions) implyBound(i int) (changed bool) {
	columns, values := r.A.Row(i)
	if len(columns) != 1 || r.Offset[i] != 0 || r.OffsetError[i] != 0 || r.A.Error(i, 0) >= math.Abs(values[0]) {
		return false
	}
	outer, h := &r.Outer[columns[0]], &r.Hinges[columns[0]]
	if outer.Lo > 0 || outer.Hi < 0 {
		return false
	}
	before := *outer
	if values[0] < 0 {
		outer.Lo = 0
	} else {
		outer.Hi = 0
	}
	if *outer == cone.Zero {
		h.Lower, h.Upper = 0, 0
	}
	return *outer != before
}
