package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// boundBelow is the proof of package proof, with all variables coupled. For M = H + AᵀWA and the
// gradient g of the Lagrangian L, put G = ½gᵀM⁻¹g. If each multiplier has the dual slack √(2G·w), weak
// duality gives the bound L − G − √(2G·Σw·t²), or without the G where H is 0.
type boundBelow struct {
	normal *proof.Normal
	// weights are those of the factor, which is of the given revision, or of none if that is negative.
	weights  []float64
	revision int
	// choice is the weighting that served last.
	choice int
	// slacks holds the dual slacks, and counts the entries of each column.
	slacks, terms, counts []float64
}

// The weightings are the largest weight of an inequality and of an equation, in units of the row's scale.
// The first stays valid whatever binds, and the last ones suit multipliers that are near the edge of a cone.
var weightings = [...][2]float64{{0, 1}, {1, 1}, {1e-5, 1e-5}, {1e-10, 1e-10}}

func (v *Explicit) prepareBelow(watch form.Watch) bool {
	b := &v.below
	b.weights, b.slacks, b.terms, b.counts = linear.Make(v.Rows()), linear.Make(v.Rows()), linear.Make(v.Dim), linear.Make(v.Dim)
	for _, j := range v.A.Columns {
		b.counts[j]++
	}
	b.normal = proof.NewNormal(v.Rows(), v.Dim, entriesOf(&v.A, func(int) bool { return true }), &v.Squares, watch)
	b.revision = -1
	return b.normal != nil
}

// raiseLower uses multipliers at the point that was measured last.
func (v *Explicit) raiseLower(u []float64) {
	b := &v.below
	if !v.findSlacks(u) {
		return
	}
	lagrangian, goal := v.lagrangian(u), v.Aim(v.Best.Value)/2
	suffices := func() bool {
		cost := v.cost()
		if lower := lagrangian - cost; lower > v.Lower {
			v.Lower = lower - 4*linear.Unit*(math.Abs(lagrangian)+cost)
		}
		return cost <= goal
	}
	if b.revision == v.Revision && suffices() {
		return
	}
	for k := range weightings {
		choice := (b.choice + k) % len(weightings)
		v.weigh(weightings[choice], max(proof.BudgetOfRows(v.Rows()+1, goal), proof.LeastBudget))
		b.revision = -1
		if !b.normal.Factor(v.A.Values, b.weights, v.rounding) {
			continue
		}
		b.revision = v.Revision
		if suffices() {
			b.choice = choice
			return
		}
	}
}

// findSlacks reports whether all multipliers lie where they must.
func (v *Explicit) findSlacks(u []float64) bool {
	slacks, valid := v.below.slacks, true
	for i := range slacks {
		slacks[i] = min(v.Hi[i]-u[i], u[i]-v.Lo[i])
		valid = valid && (v.InCone[i] || slacks[i] >= 0)
	}
	for k := range v.Cones {
		cone := &v.Cones[k]
		valid = valid && cone.Room(cone.Of(slacks), cone.Of(u))
	}
	return valid
}

// lagrangian returns a lower bound on its value, and completes its gradient.
func (v *Explicit) lagrangian(u []float64) float64 {
	gradient, errors, terms := v.at.Gradient, v.at.GradientError, v.below.terms
	var value linear.Wide
	value.Add(v.at.Value)
	mass, rounding := v.at.Value, v.at.Error+underflow
	for j, cost := range v.Cost {
		terms[j] = math.Abs(gradient[j]) + math.Abs(cost)
		gradient[j] += cost
		value.Add(cost * v.at.X[j])
		mass, rounding = mass+math.Abs(cost*v.at.X[j]), rounding+v.CostError[j]*math.Abs(v.at.X[j])
	}
	for i, multiplier := range u {
		if multiplier == 0 {
			continue
		}
		value.Add(multiplier * v.T[i])
		mass, rounding = mass+math.Abs(multiplier*v.T[i]), rounding+math.Abs(multiplier)*v.errors[i]
		columns, values := v.A.Row(i)
		for k, j := range columns {
			gradient[j] += multiplier * values[k]
			terms[j] += math.Abs(multiplier * values[k])
		}
	}
	for j, count := range v.below.counts {
		errors[j] += v.CostError[j] + ((count+4)*linear.Unit+2*v.rounding)*terms[j]
	}
	return value.Value() - rounding*(1+1e-6) - 4*linear.Unit*mass
}

func (v *Explicit) weigh(most [2]float64, budget float64) {
	const offsetCost = 4
	b := &v.below
	for i, slack := range b.slacks {
		largest, offset := most[0], math.Abs(v.T[i])+v.errors[i]
		if slack == infinity {
			largest = most[1]
		}
		b.weights[i] = min(largest*v.scales.Rows[i], slack*slack/(2*budget), offsetCost*budget/(offset*offset))
		if !b.normal.Takes(i) || !(b.weights[i] > 0) {
			b.weights[i] = 0
		}
	}
}

// cost returns how far the optimum may lie below the Lagrangian, by the factor at hand.
func (v *Explicit) cost() float64 {
	const safety = 1 + 1e-6
	b := &v.below
	// bearable is the largest G for which the dual slacks suffice.
	bearable, offsets := infinity, 0.0
	for i, weight := range b.weights {
		if weight > 0 {
			offset := math.Abs(v.T[i]) + v.errors[i]
			bearable, offsets = min(bearable, b.slacks[i]/weight*b.slacks[i]/2), offsets+max(weight*offset*offset, min(offset, underflow))
		}
	}
	if !(bearable > 0) {
		return infinity
	}
	energy := safety * b.normal.Energy(v.at.Gradient, v.at.GradientError)
	if !(energy <= bearable) {
		return infinity
	}
	cost := safety * math.Sqrt(2*energy) * math.Sqrt(offsets)
	if len(v.Squares.Variables) > 0 {
		cost += energy
	}
	return cost
}
