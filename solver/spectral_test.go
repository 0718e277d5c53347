package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func (p *spectralProblem) fault(r *solver.Result) string {
	isClaim := r.Status.Solved() || slices.Contains([]solver.Status{solver.Infeasible, solver.Unbounded, solver.Unattained}, r.Status)
	switch {
	case p.status == "":
		return p.conicProblem.fault(r)
	case isClaim && r.Status != p.status:
		return "it is " + string(p.status)
	case p.status == solver.Unbounded && r.Gap < math.Inf(1):
		return "it has no bound"
	}
	return ""
}

// priceFault moves the right-hand side. The optimum is convex in that, so a true price gives a bound on it.
func (p *spectralProblem) priceFault(t *testing.T, problem *dsl.Problem, r *solver.Result) string {
	n, price := p.priced, r.Duals["cone"]
	var eigen mat.EigenSym
	if eigen.Factorize(mat.NewSymDense(n, price), false); eigen.RawValues()[0] < -1e-5*(1+floats.Norm(price, 2)) {
		return fmt.Sprintf("its price has the eigenvalue %g", eigen.RawValues()[0])
	}
	shift := p.wholeMatrix(n, n, true)
	shift.Scale(1.0/64, shift)
	moved, err := problem.With(map[string]any{"shift": shift})
	if err != nil {
		t.Fatal(err)
	}
	after, foreseen := solve(t, moved, solver.Settings{}), floats.Dot(price, shift.RawMatrix().Data)
	if change := after.Objective - p.optimum; after.Status == solver.Optimal && change < foreseen-1e-6*(p.size+math.Abs(foreseen)) {
		return fmt.Sprintf("its price foresees a rise of at least %g, which is %g", foreseen, change)
	}
	return ""
}

func TestPlantedProblemsOverSpectralFunctions(t *testing.T) {
	first, total := fromEnvironment("LCDC_SEED", 0), trials(240, 40)
	statuses, decided := map[string]map[solver.Status]int{}, 0
	for seed := first; seed < first+total; seed++ {
		p := plantSpectral(seed)
		problem, err := dsl.Compile(p.source(), dsl.Options{Extensions: []curvature.Extension{onlyConvex}})
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, p.source())
		}
		result, err := solver.Solve(t.Context(), problem, solver.Settings{})
		if err != nil {
			t.Errorf("seed %d, %s: %v\n%s", seed, p.kind, err, p.source())
			continue
		}
		fault := p.fault(result)
		if fault == "" && p.priced > 0 && result.Status.Solved() {
			fault = p.priceFault(t, problem, result)
		}
		if fault != "" {
			t.Errorf("seed %d, %s: %s, but %s\n%s", seed, p.kind, result.Status, fault, p.source())
		}
		if statuses[p.kind] == nil {
			statuses[p.kind] = map[solver.Status]int{}
		}
		statuses[p.kind][result.Status]++
		isDecided := result.Status == solver.Optimal || result.Status == p.status
		if isDecided {
			decided++
		}
		if !isDecided || total == 1 {
			t.Logf("seed %d, %s: %s, for the optimum %v\n%s", seed, p.kind, result.Status, p.optimum, p.source())
		}
	}
	t.Log(statuses)
	if total >= 240 && decided < total*90/100 {
		t.Errorf("only %d of %d are proven", decided, total)
	}
}
