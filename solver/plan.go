package solver

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Plan says in words what Auto will do with a problem.
type Plan struct {
	// Step describes the step and how its system is solved.
	Step string
	// Provable says whether a proven gap is to be expected, and Proof why or why not.
	Provable bool
	Proof    string
}

var strategyWords = map[strategy]string{
	factored:  "R = ∇²f − C exactly, by an equilibrated Cholesky factor (QR if that loses the digits)",
	sampled:   "R from sampled rows, corrected by secant updates",
	lowRank:   "R = ∇²f − C exactly, as a diagonal plus a matrix of low rank",
	iterative: "R = ∇²f − C, by preconditioned conjugate gradients",
}

// PlanFor looks at the structure of a problem at one typical point, without solving it.
func PlanFor(ctx context.Context, problem Problem) (plan Plan, err error) {
	defer diagnose.Catch(&err)
	m, err := modelOf(problem)
	if err != nil {
		return plan, err
	}
	start := make([]float64, m.Dim)
	for j := range start {
		start[j] = 1e-3 * (1.5 + math.Sin(float64(j)))
	}
	n := newNewton(newRun(ctx, m, Settings{Start: start, Tolerance: 1e-8}))
	n.begin()
	return Plan{Step: n.describeStep()}.withProof(n), nil
}

func (n *newton) describeStep() string {
	const typicalWorkingSet = 500
	k := n.Dim
	if n.Penalty != nil {
		k = min(k, typicalWorkingSet)
	}
	parts := []string{"−(C + R)⁻¹g under a line search, with " + strategyWords[n.chooseStrategy(n.here.Hessian, k)]}
	if n.Penalty != nil {
		parts = append(parts, "bounds and kinks on single variables are met exactly, on a working set")
	}
	if n.Kinked {
		parts = append(parts, "kinks are smoothed ever more narrowly, with multipliers")
	}
	return strings.Join(parts, "; ")
}

func (p Plan) withProof(n *newton) Plan {
	c := n.here.Curvature
	switch {
	case len(c.Terms) == 0:
		p.Proof = "none, because C = 0; the gap will be estimated. A penalty such as sum_squares(x) would give one"
	case n.prover.bound(n.here, byQR) < infinity:
		p.Provable, p.Proof = true, "f(x) − f* ≤ ½gᵀC⁻¹g, since C is positive definite at a typical point"
	case n.Penalty != nil && c.Rank() > 1:
		p.Proof = "only if C is positive definite on the variables that end up off their kinks and bounds; otherwise the gap will be estimated"
	default:
		p.Proof = "none, because " + n.whyUnprovable() + "; the gap will be estimated. A penalty such as sum_squares(…) on every variable would give one"
	}
	if len(n.Assumes) > 0 {
		p.Proof += "; all of this rests on the claims of " + strings.Join(n.Assumes, " and ")
	}
	return p
}

func (n *newton) whyUnprovable() string {
	diagonal := n.here.Curvature.Diagonal()
	for _, v := range n.Variables {
		if slices.Max(diagonal[v.Offset:][:v.Length]) == 0 {
			return "C is 0 on " + v.Name
		}
	}
	if n.Dim > largestFactor {
		return "C is too large to factor"
	}
	return "C is singular"
}
