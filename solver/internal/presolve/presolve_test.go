package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// row is aᵀx + offset, with the range of its multiplier.
type row struct {
	a          []float64
	offset     float64
	multiplier cone.Range
}

var notNegative = cone.Range{Hi: infinity}

func atMost(limit float64, a ...float64) row  { return row{a, -limit, notNegative} }
func atLeast(limit float64, a ...float64) row { return row{a, -limit, cone.Range{Lo: -infinity}} }
func equal(limit float64, a ...float64) row   { return row{a, -limit, cone.Free} }

// programme gives all variables the same bounds, and no cost.
func programme(bounds cone.Range, rows ...row) *conic.Programme {
	n, m := len(rows[0].a), len(rows)
	p := &conic.Programme{
		Dim: n, Cost: make([]float64, n), CostError: make([]float64, n), Read: make([]bool, n),
		Hinges: slices.Repeat([]model.Hinge{{Lower: bounds.Lo, Upper: bounds.Hi}}, n), Outer: slices.Repeat([]cone.Range{bounds}, n),
		A: conic.Matrix{Width: n, Starts: []int{0}}, OffsetError: make([]float64, m), InCone: make([]bool, m), Limits: m,
	}
	for _, r := range rows {
		for j, entry := range r.a {
			if entry != 0 {
				p.A.Columns, p.A.Values = append(p.A.Columns, int32(j)), append(p.A.Values, entry)
			}
		}
		p.A.Starts, p.Offset = append(p.A.Starts, len(p.A.Values)), append(p.Offset, r.offset)
		p.Lo, p.Hi = append(p.Lo, r.multiplier.Lo), append(p.Hi, r.multiplier.Hi)
	}
	return p
}

func reduce(p *conic.Programme) *Reductions { return Reduce(p, func() {}) }

func expect[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, not %v", what, got, want)
	}
}

func boundsOf(r *Reductions) (ends []float64) {
	for _, h := range r.Hinges {
		ends = append(ends, h.Lower, h.Upper)
	}
	return ends
}

func TestRowsOfOneVariableBecomeBoundsInTurn(t *testing.T) {
	r := reduce(programme(cone.Free, atMost(11, 1, 4), atMost(9, 0, 1), equal(6, 2, 0), atLeast(0, 1, 0)))
	expect(t, "bounds", boundsOf(r), 3, 3, -infinity, 2)
	expect(t, "removed rows", slices.Sorted(slices.Values(r.Removed())), 0, 1, 2, 3)

	// These multipliers maximise 6x + 8y.
	u, bounds := make([]float64, 4), []float64{6, 8}
	r.RestoreMultipliers(u, bounds)
	expect(t, "multipliers of the rows", u, 2, 0, 2, 0)
	expect(t, "multipliers of the bounds", bounds, 0, 0)
}

func TestARoundedBoundIsEnclosedByTheSureOne(t *testing.T) {
	r := reduce(programme(cone.Free, equal(1, 3)))
	expect(t, "bounds", boundsOf(r), 1.0/3, 1.0/3)
	if sure := r.Outer[0]; !(math.FMA(3, sure.Lo, -1) < 0 && math.FMA(3, sure.Hi, -1) > 0 && sure.Hi-sure.Lo < 1e-15) {
		t.Errorf("%v does not enclose 1/3 closely", sure)
	}
}

func TestRowsThatOnlyNearlyReduceStay(t *testing.T) {
	const tiny = 0x1p-52
	for name, p := range map[string]*conic.Programme{
		"contradicts a bound": programme(notNegative, atMost(-1, 2)),
		"nearly forcing":      programme(cone.Range{Lo: 1, Hi: 2}, atMost(2+2*tiny, 1, 1)),
		"nearly parallel":     programme(cone.Free, atMost(1, 1, 1), atLeast(1, 1, 1+tiny)),
		"other constants":     programme(cone.Free, atMost(1+tiny, 1, 1), atLeast(1, 1, 1)),
		"nearly opposite":     programme(notNegative, equal(1, 1, -1-tiny)),
	} {
		before := boundsOf(&Reductions{Programme: p})
		r := reduce(p)
		expect(t, name+", removed rows", r.Removed())
		expect(t, name+", bounds", boundsOf(r), before...)
	}
}

func TestAForcingRowFixesItsVariables(t *testing.T) {
	r := reduce(programme(cone.Range{Hi: 4}, atMost(-8, 1, -2, 0)))
	expect(t, "bounds", boundsOf(r), 0, 0, 4, 4, 0, 4)

	// Both variables pull away from their own bounds, and the row takes the stronger pull.
	u, bounds := make([]float64, 1), []float64{3, -10, 0}
	r.RestoreMultipliers(u, bounds)
	expect(t, "multiplier of the row", u, 5)
	expect(t, "multipliers of the bounds", bounds, -2, 0, 0)
}

func TestOppositeRowsBecomeAnEquation(t *testing.T) {
	r := reduce(programme(cone.Free, atMost(3, 1, 2), atMost(-6, -2, -4)))
	if !r.IsEquation(0) || !r.IsAbsent(1) {
		t.Fatalf("the multipliers range from %v to %v", r.Lo, r.Hi)
	}
	for merged, want := range map[float64][]float64{5: {5, 0}, -5: {0, 2.5}} {
		u := []float64{merged, 0}
		r.RestoreMultipliers(u, make([]float64, 2))
		expect(t, "multipliers", u, want...)
	}
}

func TestADifferenceBecomesOneFreeVariable(t *testing.T) {
	for secondCost, want := range map[float64][]float64{-3: {-infinity, infinity, 1, 1}, 3: {1, infinity, 1, infinity}} {
		p := programme(cone.Range{Lo: 1, Hi: infinity}, atLeast(-14, 2, -2))
		p.Cost = []float64{3, secondCost}
		expect(t, "bounds", boundsOf(reduce(p)), want...)
	}
	r, x := reduce(programme(cone.Range{Lo: 1, Hi: infinity}, atLeast(-14, 2, -2))), []float64{-6, 1}
	r.RestorePoint(x)
	expect(t, "point", x, 1, 8)
	expect(t, "direction", r.RestoreDirection([]float64{-2, 0}), 0, 2)
}

func TestAConeWithItsHeadHeldAtZeroBecomesEquations(t *testing.T) {
	for limit, cones := range map[float64]int{0: 0, 1e-30: 1} {
		// ‖(y − z)‖ ≤ x ≤ limit
		p := programme(cone.Free, row{a: []float64{-1, 0, 0}}, row{a: []float64{0, -1, 1}}, atMost(limit, 1, 0, 0))
		p.InCone[0], p.InCone[1], p.Cones = true, true, []conic.Cone{{Cone: cone.SecondOrder{}, End: 2}}
		r := reduce(p)
		if gone := cones == 0; len(r.Cones) != cones || r.InCone[1] == gone || r.IsEquation(1) != gone || r.IsFixed(0) != gone {
			t.Errorf("the limit %g leaves %d cones, the bounds %v and multipliers from %v to %v", limit, len(r.Cones), boundsOf(r), r.Lo, r.Hi)
		}
	}
}
