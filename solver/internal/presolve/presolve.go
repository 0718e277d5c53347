// Package presolve removes from a programme what leaves it no interior, or its multipliers no slack.
// Rows and variables keep their places: a row that goes becomes absent, and a variable that goes is
// fixed. No reduction raises the optimum, rounding included, so a bound on the result holds for the
// original. Rows that contradict each other stay, for the interior method to prove that.
package presolve

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

var infinity = math.Inf(1)

// Reductions records what Reduce did, so that it can be undone.
type Reductions struct {
	*conic.Programme
	// Noise is what a row may miss by and yet count as met.
	Noise float64
	// steps are in the order in which they were taken.
	steps   []step
	mirrors []mirror
	// lower and upper hold the step that gave each variable its bound, counted from 1.
	lower, upper []int32
}

// step is a row that went. If twin is negative, it became bounds. Otherwise it is ratio times that row.
type step struct {
	row, twin int
	lo, hi    float64
	ratio     float64
}

// Reduce changes the programme. It calls check now and then, which may raise an error.
func Reduce(p *conic.Programme, check func()) *Reductions {
	const mostPasses = 20
	r := &Reductions{Programme: p, lower: make([]int32, p.Dim), upper: make([]int32, p.Dim)}
	r.Noise = verify.Noise(largestConstant(p)) / 2
	written := slices.Repeat([]bool{true}, p.Rows())
	for _, b := range p.Blocks {
		clear(written[b.First:][:b.N])
	}
	for pass, changed := 0, true; changed && pass < mostPasses; pass++ {
		check()
		changed = false
		for i, isWritten := range written {
			if isWritten && !p.InCone[i] && !p.IsAbsent(i) && !p.IsKink(i) && r.reduceRow(i) {
				changed = true
			}
		}
		changed = r.reduceCones(written) || changed
		if !changed || pass == mostPasses-1 {
			changed = r.mergeTwins(written)
		}
	}
	check()
	r.mergeMirrors()
	return r
}

func largestConstant(p *conic.Programme) (largest float64) {
	for _, offset := range p.Offset {
		largest = max(largest, math.Abs(offset))
	}
	for _, outer := range p.Outer {
		for _, bound := range []float64{outer.Lo, outer.Hi} {
			if !math.IsInf(bound, 0) {
				largest = max(largest, math.Abs(bound))
			}
		}
	}
	return largest
}

// remove makes a row absent.
func (r *Reductions) remove(s step) {
	s.lo, s.hi = r.Lo[s.row], r.Hi[s.row]
	r.steps = append(r.steps, s)
	r.Lo[s.row], r.Hi[s.row] = 0, 0
}

// reduced is a row with its fixed variables in the constant.
type reduced struct {
	// rounding bounds the error of the constant, and size is the sum of the magnitudes of its terms.
	constant, rounding, size float64
	// count is that of the other variables. The last of them has the coefficient, with its error.
	count, variable               int
	coefficient, coefficientError float64
}

func (r *Reductions) substitute(i int) (row reduced) {
	columns, values := r.A.Row(i)
	var sum linear.Wide
	sum.Add(r.Offset[i])
	row.rounding, row.size = r.OffsetError[i], math.Abs(r.Offset[i])
	for k, j := range columns {
		if !r.IsFixed(int(j)) {
			row.count, row.variable, row.coefficient, row.coefficientError = row.count+1, int(j), values[k], r.A.Error(i, k)
			continue
		}
		x, outer := r.Hinges[j].Lower, r.Outer[j]
		before := sum
		sum.AddProduct(values[k], x)
		if _, lost := before.Parts(); lost != 0 {
			row.rounding += 4 * linear.Unit * math.Abs(lost)
		}
		reach := max(outer.Hi-x, x-outer.Lo)
		row.size += math.Abs(values[k] * x)
		row.rounding += math.Abs(values[k])*reach + r.A.Error(i, k)*(math.Abs(x)+reach)
	}
	constant, lost := sum.Parts()
	row.constant, row.rounding = constant, (row.rounding+math.Abs(lost))*(1+1e-6)
	return row
}

func (r *Reductions) reduceRow(i int) bool {
	// A limit beyond this stands for none, and its square would overflow.
	const farthest, roundings = 1e100, 4
	switch row := r.substitute(i); {
	case row.count == 0 && r.Violation(i, row.constant) <= r.Noise+row.rounding+roundings*linear.Unit*row.size,
		math.Abs(row.constant) > farthest && r.Violation(i, row.constant) == 0:
		r.remove(step{row: i, twin: -1})
		return true
	case row.count == 1:
		return r.toBounds(i, row)
	case row.count > 1:
		return r.Hi[i] == infinity && r.force(i, 1) || r.Lo[i] == -infinity && r.force(i, -1)
	}
	return false
}

// toBounds turns a row of one variable into bounds, unless they contradict those that it has.
func (r *Reductions) toBounds(i int, row reduced) bool {
	a, j := row.coefficient, row.variable
	limit := 0 - row.constant/a
	reach := (math.Abs(math.FMA(a, limit, row.constant)) + row.rounding + row.coefficientError*math.Abs(limit)) / (math.Abs(a) - row.coefficientError)
	if !(reach >= 0 && reach <= 1e-9*math.Abs(limit)) || math.IsInf(limit, 0) {
		return false
	}
	outer := cone.Range{Lo: limit, Hi: limit}
	if reach > 0 {
		outer = cone.Range{Lo: math.Nextafter(limit-1.01*reach, -infinity), Hi: math.Nextafter(limit+1.01*reach, infinity)}
	}
	below, above := r.Lo[i] == -infinity, r.Hi[i] == infinity
	if a < 0 {
		below, above = above, below
	}
	h := &r.Hinges[j]
	if miss := r.Noise / math.Abs(a); below && outer.Lo > r.Outer[j].Hi+miss || above && outer.Hi < r.Outer[j].Lo-miss {
		return false
	}
	r.remove(step{row: i, twin: -1})
	if below && limit > h.Lower {
		h.Lower, r.lower[j] = min(limit, h.Upper), int32(len(r.steps))
		r.Outer[j].Lo = min(max(r.Outer[j].Lo, min(outer.Lo, h.Lower)), r.Outer[j].Hi)
	}
	if above && limit < h.Upper {
		h.Upper, r.upper[j] = max(limit, h.Lower), int32(len(r.steps))
		r.Outer[j].Hi = max(min(r.Outer[j].Hi, max(outer.Hi, h.Upper)), r.Outer[j].Lo)
	}
	return true
}

// force fixes the variables of sign·t ≤ 0 if its least value within the bounds is exactly 0.
func (r *Reductions) force(i int, sign float64) bool {
	columns, values := r.A.Row(i)
	end := func(k int) float64 {
		if sign*values[k] > 0 {
			return r.Outer[columns[k]].Lo
		}
		return r.Outer[columns[k]].Hi
	}
	least, size := r.Offset[i], math.Abs(r.Offset[i])
	for k := range columns {
		least, size = least+values[k]*end(k), size+math.Abs(values[k]*end(k))
		if !(size < infinity) || r.A.Error(i, k) > 0 && (end(k) != 0 || r.A.Error(i, k) >= math.Abs(values[k])) {
			return false
		}
	}
	if math.Abs(least) > 1e-9*size || r.OffsetError[i] > 0 {
		return false
	}
	var sum exact.Sum
	sum.Add(r.Offset[i])
	for k := range columns {
		sum.AddProduct(values[k], end(k))
	}
	if !sum.IsZero() {
		return false
	}
	r.remove(step{row: i, twin: -1})
	for k, j := range columns {
		x, h := end(k), &r.Hinges[j]
		if h.Lower != h.Upper && sign*values[k] > 0 {
			r.upper[j] = int32(len(r.steps))
		} else if h.Lower != h.Upper {
			r.lower[j] = int32(len(r.steps))
		}
		h.Lower, h.Upper, r.Outer[j] = x, x, cone.Range{Lo: x, Hi: x}
	}
	return true
}
