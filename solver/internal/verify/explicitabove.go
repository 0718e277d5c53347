package verify

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// boundAbove is the mirror image of boundBelow. For the equations E with the residual r, and
// M = E·W·Eᵀ, some change removes r and moves no variable by more than √(w·rᵀM⁻¹r). If the inequalities
// and cones bear that, the objective there bounds the optimum from above.
type boundAbove struct {
	normal    *proof.Normal
	equations []int
	// weights are 0 for the variables that are held. They are those of the factor, as in boundBelow.
	weights  []float64
	revision int
	// residuals and errors have an entry for each equation, radius for each variable, and
	// changes and slacks for each row.
	residuals, errors, radius, changes, slacks []float64
}

func (v *Explicit) prepareAbove(watch form.Watch) bool {
	b := &v.above
	places := slices.Repeat([]int32{-1}, v.Rows())
	for i := range places {
		if _, defines := slices.BinarySearch(v.Definitions, i); v.IsEquation(i) && !defines {
			places[i], b.equations = int32(len(b.equations)), append(b.equations, i)
		}
	}
	b.residuals, b.errors, b.revision = linear.Make(len(b.equations)), linear.Make(len(b.equations)), -1
	b.weights, b.radius, b.changes, b.slacks = linear.Make(v.Dim), linear.Make(v.Dim), linear.Make(v.Rows()), linear.Make(v.Rows())
	if len(b.equations) == 0 {
		return true
	}
	entries := entriesOf(&v.A, func(i int) bool { return places[i] >= 0 })
	for k, e := range entries {
		entries[k].Row, entries[k].Column = e.Column, places[e.Row]
	}
	b.normal = proof.NewNormal(v.Dim, len(b.equations), entries, nil, watch)
	return b.normal != nil
}

// ceiling returns a proven upper bound on the optimum, or +Inf, for the point that was measured last.
func (v *Explicit) ceiling(at Record) float64 {
	const safety = 1 + 1e-6
	b := &v.above
	if !v.findRadius() {
		return infinity
	}
	for _, i := range v.Definitions {
		columns, _ := v.A.Row(i)
		own := columns[len(columns)-1]
		b.radius[own] = 0
		b.radius[own] = safety * (math.Abs(v.T[i]) + v.errors[i] + v.change(i))
	}
	rise := kernel.AbsDot(v.Cost, b.radius) + kernel.Dot(v.CostError, b.radius) + v.Rise(b.radius)
	for i, t := range v.T {
		lo, hi := v.Lo[i], v.Hi[i]
		if v.IsEquation(i) {
			continue
		}
		b.changes[i] = safety * (v.errors[i] + v.change(i))
		switch {
		case hi-lo < infinity:
			rise += max(-lo, hi) * b.changes[i]
		case hi == infinity && !(t+b.changes[i] <= 0), lo == -infinity && !(t-b.changes[i] >= 0):
			return infinity
		}
	}
	if !v.conesBear(b.changes) {
		return infinity
	}
	return at.Value + safety*(at.Error+rise) + 2*linear.Unit*math.Abs(at.Value)
}

// change bounds that of row i within the radius.
func (v *Explicit) change(i int) (sum float64) {
	columns, values := v.A.Row(i)
	for k, j := range columns {
		sum += math.Abs(values[k]) * v.above.radius[j]
	}
	return sum * (1 + v.rounding)
}

// findRadius holds the variables that lie on a bound. So long as it can, it holds also those that did
// before, which lets a factor serve many solves.
func (v *Explicit) findRadius() bool {
	b := &v.above
	for at, i := range b.equations {
		b.residuals[at], b.errors[at] = v.T[i], v.errors[i]
	}
	clear(b.radius)
	if kernel.AbsSum(b.residuals)+kernel.Sum(b.errors) == 0 {
		return true
	}
	isCurrent := !v.holdBounded() && b.revision == v.Revision
	if b.revision >= 0 && (isCurrent || v.factorAbove()) && v.removesResiduals() {
		return true
	}
	for j, scale := range v.scales.Variables[:v.Dim] {
		b.weights[j] = 0
		if b.normal.Takes(j) {
			b.weights[j] = 1 / scale
		}
	}
	v.holdBounded()
	return v.factorAbove() && v.removesResiduals()
}

// holdBounded reports whether there were more to hold.
func (v *Explicit) holdBounded() (more bool) {
	for i := range v.T {
		if j, _ := v.Single(i); j >= 0 && v.above.weights[j] != 0 && v.IsInequality(i) && v.IsTight(i) {
			v.above.weights[j], more = 0, true
		}
	}
	return more
}

func (v *Explicit) factorAbove() bool {
	b := &v.above
	b.revision = -1
	if b.normal.Factor(v.A.Values, b.weights, v.rounding) {
		b.revision = v.Revision
	}
	return b.revision >= 0
}

func (v *Explicit) removesResiduals() bool {
	b := &v.above
	squared := 2 * b.normal.Energy(b.residuals, b.errors) * (1 + 1e-6)
	for j, weight := range b.weights {
		b.radius[j] = math.Sqrt(squared) * math.Sqrt(weight)
	}
	return squared < infinity
}

func (v *Explicit) conesHold() bool { return v.conesBear(v.errors) }

// conesBear reports whether the slacks stay in their cones if each row changes by so much.
func (v *Explicit) conesBear(changes []float64) bool {
	for k := range v.Cones {
		of := &v.Cones[k]
		slacks := of.Of(v.above.slacks)
		kernel.Scale(slacks, -1, of.Of(v.T))
		if !of.Cone.(cone.Encloser).Encloses(slacks, of.Of(changes)) {
			return false
		}
	}
	return true
}
