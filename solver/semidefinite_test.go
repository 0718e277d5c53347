package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// With -v, a single trial prints its problem.
func TestPlantedSemidefiniteProblems(t *testing.T) {
	first, total := fromEnvironment("LCDC_SEED", 0), trials(300, 60)
	counts, regular, missed := map[string]int{}, 0, 0
	for seed := first; seed < first+total; seed++ {
		p := plantMatrices(chance{rand.New(rand.NewPCG(uint64(seed), 28))})
		if total == 1 {
			t.Logf("\n# %s: %s at %v\n%s", p.kind, p.status, p.optimum, p.source())
		}
		result := solve(t, compile(t, p.source(), nil), solver.Settings{})
		name := fmt.Sprintf("seed %d, %s, standard form %t, with %q: %s after %d iterations", seed, p.kind, p.isStandard, p.extra, result.Status, result.Iterations)
		if complaint := p.judge(result); complaint != "" {
			t.Errorf("%s, but %s", name, complaint)
		}
		counts[p.kind+": "+string(result.Status)]++
		if slices.Contains(regularKinds, p.kind) {
			regular++
			if result.Status != p.status && result.Status != solver.Converged {
				missed++
				t.Log(name, result.Notes)
			}
		}
	}
	t.Log(counts)
	if missed > 1+regular/20 {
		t.Errorf("%d of %d regular problems have no answer", missed, regular)
	}
}

func (p *plantedMatrices) judge(r *solver.Result) string {
	const tolerance, rounding = 1e-8, 1e-11
	above, claims := r.Objective-p.optimum, []solver.Status{solver.Infeasible, solver.Unbounded, solver.Unattained}
	switch size := 1 + math.Abs(p.optimum); {
	case r.Status != p.status && (slices.Contains(claims, r.Status) || r.Status.Solved() && p.status != solver.Optimal):
		return "it is " + string(p.status)
	case p.status != solver.Optimal && r.Gap < math.Inf(1):
		return "it has a gap"
	case p.status != solver.Optimal:
		return ""
	case above > r.Gap+rounding*size || r.TwoSided && -above > r.Gap+rounding*size:
		return fmt.Sprintf("the gap %g is false: the objective is %g above the optimum", r.Gap, above)
	case r.Status.Solved() && above > 1e3*tolerance*size:
		return fmt.Sprintf("the objective is %g above the optimum", above)
	case r.Status.Solved():
		return p.judgePrices(r)
	}
	return ""
}

// judgePrices needs no unique ones: they must be semidefinite, meet the dual equations, and vanish on the planted point.
func (p *plantedMatrices) judgePrices(r *solver.Result) string {
	const tolerance = 1e-3
	n := p.s.RawMatrix().Rows
	price, slack := mat.NewDense(n, n, r.Duals["cone"]), p.s
	size, miss := 1+mat.Norm(price, 2), 0.0
	if p.isStandard {
		rest := combined(1, p.f[0], -1, price)
		for i, f := range p.f[1:] {
			rest = combined(1, rest, -r.Duals[fmt.Sprint("e", i+1)][0], f)
		}
		miss, slack = mat.Norm(rest, 2), p.u
	}
	for i := 0; i < len(p.c) && !p.isStandard; i++ {
		miss = max(miss, math.Abs(inner(p.f[i+1], price)-p.c[i])/(1+mat.Norm(p.f[i+1], 2)))
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(n, r.Duals["cone"]), false)
	least, product := eigen.Values(nil)[0], inner(price, slack)/(1+mat.Norm(slack, 2))
	if !(miss <= tolerance*size && least >= -tolerance*size && product <= tolerance*size) {
		return fmt.Sprintf("the prices miss the dual equations by %g, with the least eigenvalue %g and the product %g", miss, least, product)
	}
	return ""
}

// The iterates tend to a ray on which the objective is constant, with other entries of 1e-69 that break an equation.
func TestAnEntryOfARayIsNeverTooSmallToCount(t *testing.T) {
	result := solve(t, compile(t, `var X[4, 4] symmetric
		minimize 4*X[3, 4] - 3*X[3, 3] - 3*X[4, 4]
		subject to X >> 0, X[3, 3] + X[4, 4] == 0, X[3, 4] == 0`, nil), solver.Settings{})
	if result.Status == solver.Unbounded || math.Abs(result.Objective) > 1e-8 {
		t.Errorf("%s at %g, where the optimum is 0", result.Status, result.Objective)
	}
}

// A partition's multiplier has eᵀU·e = 0, so none is definite. A test that forgets its own rounding passes all the same.
func TestNothingIsProvenWhereNoMultiplierIsDefinite(t *testing.T) {
	for seed := range uint64(6) {
		random, n := chance{rand.New(rand.NewPCG(seed, 29))}, 8+8*int(seed)
		laplacian := mat.NewDense(n, n, nil)
		for range 2 * n {
			edge := mat.NewVecDense(n, nil)
			edge.SetVec(random.IntN(n/2), 1)
			edge.SetVec(n/4+random.IntN(n-n/4), -1)
			laplacian.RankOne(laplacian, 1, edge, edge)
		}
		source := fmt.Sprintf("var x[%d]\nvar t\nminimize sum(x)\nsubject to diag(x) + t*J + L >> 0", n)
		values := map[string]any{"L": laplacian, "J": mat.NewDense(n, n, ones(n*n))}
		result := solve(t, compile(t, source, values), solver.Settings{Tolerance: 1e-6})
		if result.Status != solver.Converged || !math.IsInf(result.Gap, 1) {
			t.Errorf("order %d: %s with the gap %g %q", n, result.Status, result.Gap, result.Notes)
		}
	}
}

func TestPricesOfMatricesThatAreNotUniqueAreMarked(t *testing.T) {
	for _, c := range []struct {
		constraints string
		marked      int
	}{
		{"cone: t*I >> [[2, 1, 0], [1, 2, 0], [0, 0, 1]]", 0},
		{"cone: t*I >> [[2, 1, 0], [1, 2, 0], [0, 0, 3]]", 9},
		{"cone: X >> 0, tied: diag(X) == t - 1", 12},
	} {
		source := "let I = diag(ones(3))\nvar t\nvar X[3, 3] symmetric\nminimize t + sum_squares(X)\nsubject to " + c.constraints
		result := solve(t, compile(t, source, nil), solver.Settings{})
		if marked := len(result.NotUnique["cone"]) + len(result.NotUnique["tied"]); result.Status != solver.Optimal || marked != c.marked {
			t.Errorf("%s: %s, with the marks %v", c.constraints, result.Status, result.NotUnique)
		}
	}
}
