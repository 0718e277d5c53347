package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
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

const graphicalLasso = "var X[rows(S), rows(S)] symmetric\nminimize trace(S*X) - log_det(X) + lambda*sum(abs(X))"

// plantPrecision returns a sparse definite X, and the S = X⁻¹ − λ·signs for which that is optimal.
func plantPrecision(random chance, n int, lambda float64) (x, s *mat.Dense) {
	x, s = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		x.Set(i, i, x.At(i, i)+random.decades(-2, 0))
		for range 3 {
			edge := mat.NewVecDense(n, nil)
			edge.SetVec(random.IntN(n), pick(random, -1.0, 1))
			edge.SetVec(i, 1)
			x.RankOne(x, random.decades(-0.5, 0.5), edge, edge)
		}
	}
	_ = s.Inverse(x)
	for i := range n {
		for j := range i + 1 {
			sign := math.Copysign(1, x.At(i, j))
			if x.At(i, j) == 0 {
				sign = random.Float64() - 0.5
			}
			s.Set(i, j, s.At(i, j)-lambda*sign)
			s.Set(j, i, s.At(i, j))
		}
	}
	return x, s
}

// The orders are large enough for conjugate gradients on the faces.
func TestPlantedGraphicalLassos(t *testing.T) {
	for seed := range trials(6, 2) {
		random := chance{rand.New(rand.NewPCG(uint64(seed), 5))}
		n, lambda := 50+random.IntN(20), random.decades(-4, -2)
		x, s := plantPrecision(random, n, lambda)
		logDet, _ := mat.LogDet(x)
		r := solve(t, compile(t, graphicalLasso, map[string]any{"S": s, "lambda": lambda}), solver.Settings{})
		if above := r.Objective - (float64(n) - logDet); r.Status != solver.Optimal || math.Abs(above) > r.Gap+1e-10 || r.Iterations > 40 {
			t.Errorf("seed %d: %s after %d steps, %g above the optimum, with the gap %g", seed, r.Status, r.Iterations, above, r.Gap)
		}
		if !floats.EqualApprox(r.Variables["X"], x.RawMatrix().Data, 1e-2) {
			t.Errorf("seed %d: the matrix is not the planted one", seed)
		}
	}
}

func TestTheInverseOfASingularCovarianceIsNoSuccess(t *testing.T) {
	for _, n := range []int{3, 8, 30} {
		var s mat.Dense
		rows := synthetic(1, n-1, n, false)["A"].(*mat.Dense)
		s.Mul(rows.T(), rows)
		r := solve(t, compile(t, graphicalLasso, map[string]any{"S": &s, "lambda": 0.0}), solver.Settings{MaxIterations: 500})
		if r.Status != solver.Stalled && r.Status != solver.Unbounded {
			t.Errorf("order %d: %s after %d steps", n, r.Status, r.Iterations)
		}
	}
}
