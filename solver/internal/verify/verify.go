// Package verify turns the evidence of a solve into its status. It is the only code that grants one. It
// evaluates the user's own constraints at the point that will be returned, and trusts no scale, floor or
// estimate of an engine.
package verify

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

var infinity = math.Inf(1)

// Status is solver.Status. The empty one means that the solve goes on.
type Status string

// The statuses that a method may claim.
const (
	Optimal        Status = "optimal"
	Converged      Status = "converged"
	IterationLimit Status = "iteration_limit"
	Stalled        Status = "stalled"
	Diverged       Status = "diverged"
	Unbounded      Status = "unbounded"
	Infeasible     Status = "infeasible"
	Unattained     Status = "unattained"
)

// Solved reports whether the status is Optimal or Converged.
func (s Status) Solved() bool { return s == Optimal || s == Converged }

// Record is a point with its value.
type Record struct {
	X []float64
	// Error bounds the rounding of Value, unless that is Approximate.
	Value, Error float64
	Approximate  bool
	// Violation is that of the constraints, and Excess what it may be worth: Σ|u|·violation.
	Violation, Excess float64
}

// Evidence is what a solve has found. Its values are those of F, the objective to minimise without its constant.
type Evidence struct {
	Best Record
	// Lower is the best proven lower bound, apart from the Floor. Estimate is one that would be proven,
	// were some data changed in its last digits.
	Lower, Estimate float64
	// Inside, if not nil, is a point near the best that is meant to meet the inequalities strictly.
	Inside []float64
	// LeastViolation, if positive, is a proven lower bound on a weighted sum of the violations.
	LeastViolation float64
	// NearlyContradicts is what the function of that name has found.
	NearlyContradicts bool
	// Ray is a direction along which F is said to fall without end.
	Ray []float64
}

// Verdict is what the evidence shows.
type Verdict struct {
	Status Status
	// Gap bounds how far the optimum lies below the best value, and with TwoSided also how far above.
	Gap      float64
	TwoSided bool
	// Doubt says why a claim was not granted.
	Doubt string
}

// Evaluate computes at a point, and reports whether that lies inside the domain.
type Evaluate func(model.Evaluator, *model.Point, model.Need) bool

// Verifier judges the solves of one problem.
type Verifier struct {
	*model.Model
	Tolerance float64
	// Objective computes the Model's f.
	Objective model.Evaluator
	Evaluate  Evaluate
	// Context returns that of the evaluations along a ray, and Watch may abandon a factorisation.
	Context func() context.Context
	Watch   form.Watch

	rows         model.Evaluator
	rays         model.Rays
	point, where model.Point
}

// AimAt is the gap to reach at a value of F. It may be less than the tolerance allows, so that the
// objective is accurate too when its constant cancels part of it.
func AimAt(value, constant, tolerance float64) float64 {
	size := math.Abs(value)
	return tolerance * min(size, max(math.Abs(value+constant), 1e-4*size))
}

// Feasible reports whether a point meets the constraints to within the tolerance.
func (v *Verifier) Feasible(p Record) bool { return p.Violation <= v.Tolerance }

// Gap bounds how far a point and its computed value lie above a lower bound, with what its violations
// may have gained. A point that is not feasible has none.
func (v *Verifier) Gap(p Record, lower float64) float64 {
	switch {
	case !v.Feasible(p) || p.Approximate:
		return infinity
	case p.Value <= v.Floor && lower <= v.Floor:
		return p.Error
	}
	lower = max(lower, v.Floor)
	return max(p.Value+p.Excess-lower, p.Excess, lower-p.Value) + p.Error
}

// Judge grants the status that a method claims if the evidence bears it out, and otherwise Stalled.
func (v *Verifier) Judge(claim Status, e *Evidence) Verdict {
	verdict := Verdict{Status: claim, Gap: infinity}
	if len(v.Constraints) > 0 {
		excess := e.Best.Excess
		e.Best = v.Measure(e.Best.X, nil)
		e.Best.Excess = excess
	}
	// The floor alone proves something only when it is reached.
	if e.Lower > -infinity || claim == Optimal {
		verdict.Gap = v.Gap(e.Best, e.Lower)
	}
	allowed := v.Tolerance * math.Abs(e.Best.Value)
	allows := func(gap float64) bool {
		if gap > allowed && gap < infinity {
			allowed = max(allowed, v.Resolution(e.Best.X))
		}
		return gap <= allowed
	}
	switch {
	case claim == Infeasible && v.Feasible(e.Best):
		verdict.Doubt = "the constraints can be met to within the tolerance, but not exactly"
	case claim == Infeasible && !(e.LeastViolation > 0 || e.NearlyContradicts):
		verdict.Doubt = "the constraints seem to contradict each other, but that is not proven"
	case claim == Infeasible:
		verdict.Gap = infinity
	case (claim.Solved() || claim == Unbounded || claim == Unattained) && !v.Feasible(e.Best):
		verdict.Doubt = "no point was found that meets the constraints"
	case claim == Unbounded && !v.IsRay(e.Best.X, e.Ray):
		verdict.Doubt = "the objective seems to improve without end, but that is not proven"
	case claim == Optimal && !allows(verdict.Gap):
		verdict.Doubt = "the proven gap is wider than the tolerance"
	case claim == Converged && len(v.Constraints) > 0 && !allows(v.Gap(e.Best, max(e.Lower, e.Estimate))):
		verdict.Doubt = "no multipliers were found that show the point to be near the optimum"
	}
	if verdict.Doubt != "" {
		verdict.Status = Stalled
	}
	verdict.TwoSided = verdict.Gap < infinity && len(v.Constraints) == 0
	if verdict.Status == Optimal && !verdict.TwoSided {
		for _, x := range [][]float64{e.Inside, e.Best.X} {
			if above := v.ceiling(x) - e.Best.Value; allows(above) {
				verdict.Gap, verdict.TwoSided = max(verdict.Gap, above*(1+4*linear.Unit)), true
				break
			}
		}
	}
	return verdict
}
