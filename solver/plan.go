package solver

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/newton"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// Plan says in words what Auto will do with a problem.
type Plan struct {
	// Step describes the step and how its system is solved. The name of a cheaper route, if one is
	// tried first, stands before a colon.
	Step string
	// Provable says whether a proven gap is to be expected, and Proof why or why not.
	Provable bool
	Proof    string
}

var strategyWords = map[system.Strategy]string{
	system.ByCholesky:     "the exact Hessian, by an equilibrated Cholesky factor (QR if that loses the digits)",
	system.BySample:       "a Hessian from sampled rows, corrected by secant updates",
	system.ByLowRank:      "the exact Hessian, as a diagonal plus a matrix of low rank",
	system.ByIteration:    "products with the Hessian, by preconditioned conjugate gradients",
	system.BySparseFactor: "the exact Hessian, by a sparse LDLᵀ factor",
}

var routeWords = map[run.Route]string{
	run.RoundedKinks:        "Newton's method on kinks that are rounded off finds the rows near their kink, and only those keep it; on them, or on all if that gives no proof, ",
	run.SampleScreening:     "the solution on a sample finds the rows near their kink, and only those keep it; on them, or on all if that gives no proof, ",
	run.CoordinateAscent:    "each step moves the multiplier of one row, with no factor; if that gives no proof, ",
	run.MethodOfMultipliers: "Newton's method on an augmented Lagrangian, with no factor of the constraints; if that gives no proof, ",
	run.Sifting:             "a few rounds on an augmented Lagrangian find a working set of variables and kinks, which grows until the others are proven idle; on it, or on all if that gives no proof, ",
	run.SquaredHingeAscent:  "coordinate ascent on the multipliers of the rows gives the first step; then ",
}

// PlanFor looks at the structure of a problem at one typical point, without solving it.
func PlanFor(ctx context.Context, problem Problem) (plan Plan, err error) {
	defer diagnose.Catch(&err)
	m, err := modelOf(problem)
	if err != nil {
		return plan, err
	}
	x := make([]float64, m.Dim)
	for j := range x {
		x[j] = 1e-3 * (1.5 + math.Sin(float64(j)))
	}
	r := run.New(ctx, m, run.Limits{Tolerance: 1e-8})
	engine, start := auto.Choose(r, x, nil)
	plan.Step = describeStep(r, engine, start) + "; C serves in the proof, and steers only lcd1, lcd2 and lcd3"
	if route := auto.RouteFor(r, engine, start); route != run.Direct {
		plan.Step = string(route) + ": " + routeWords[route] + plan.Step
	}
	if plan.Provable, plan.Proof = describeProof(r, engine, start); len(m.Assumes) > 0 {
		plan.Proof += "; all of this rests on the claims of " + strings.Join(m.Assumes, " and ")
	}
	return plan, nil
}

func describeStep(r *run.Run, engine auto.Engine, start *model.Point) string {
	if engine == auto.Interior {
		step := "a primal-dual interior method, with a multiplier for each kink, bound and constraint; it ends on their active set"
		if r.Lift(auto.Liftings(r.Model)[0]).Smoothed > 0 {
			step += "; kinks that no rows describe are smoothed ever more narrowly"
		}
		return step
	}
	if engine == auto.Groupwise {
		return "proximal Newton steps on a working set of groups, by block coordinate descent and Newton steps on the face; norms, kinks and bounds are met exactly"
	}
	step := "Newton's step −(∇²f)⁻¹g under a line search, with " + strategyWords[newton.Strategy(r, start)]
	if r.Penalty != nil {
		step += "; bounds and kinks on single variables are met exactly, on a working set"
	}
	return step
}

func describeProof(r *run.Run, engine auto.Engine, start *model.Point) (provable bool, words string) {
	const unless = "; this fails only if F is nearly flat along some direction, or has minimisers without end"
	switch {
	case engine == auto.Interior:
		return true, "f(x) − f* ≤ the products of the rows with their multipliers + ½gᵀC⁻¹g, where C counts the dual slack of each multiplier and slope" + unless
	case engine == auto.Groupwise:
		return true, "f(x) − f* ≤ the duality gap of each group, at a point where the norm of its gradient is within its weight, + ½gᵀC⁻¹g on the other variables" + unless
	case !start.Approximate && len(start.Curvature.Terms) > 0 && isPositiveDefinite(r, start):
		return true, "f(x) − f* ≤ ½gᵀC⁻¹g, since C is positive definite at a typical point"
	case r.Program == nil:
		return false, "none, because " + whySingular(r, start) + "; the gap will be estimated"
	}
	return true, "f(x) − f* ≤ ½gᵀC⁻¹g, with curvature that need hold only as far as each row must move, since " + whySingular(r, start) + unless
}

func isPositiveDefinite(r *run.Run, start *model.Point) bool {
	bound := r.ProveByCurvature(start, proof.QR)
	return bound.Cost < infinity && !bound.Flat && (r.Penalty == nil || slices.Min(start.Curvature.Diagonal()) > 0 && start.Curvature.Rank() == r.Dim)
}

func whySingular(r *run.Run, start *model.Point) string {
	diagonal := start.Curvature.Diagonal()
	for _, v := range r.Variables {
		if slices.Max(diagonal[v.Offset:][:v.Length]) == 0 {
			return "C is 0 on " + v.Name
		}
	}
	return "C is singular, or too large to factor"
}
