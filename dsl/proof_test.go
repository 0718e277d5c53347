package dsl

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/local-curvature/lcdc/solver"
)

// lowestNear searches the objective as written, without derivatives, from a point.
func lowestNear(p *Problem, start []float64) float64 {
	value := func(x []float64) float64 {
		if values, err := p.checked.Objective.ValueAt(x); err == nil && !math.IsNaN(values[0]) {
			return values[0]
		}
		return math.Inf(1)
	}
	lowest := value(start)
	for _, size := range []float64{0.1, 1e-4} {
		found, _ := optimize.Minimize(optimize.Problem{Func: value}, start, &optimize.Settings{FuncEvaluations: 400}, &optimize.NelderMead{SimplexSize: size})
		lowest = min(lowest, found.F)
	}
	return lowest
}

func TestRandomExpressionsGetNoFalseProof(t *testing.T) {
	tried, ended := 0, map[solver.Status]int{}
	for seed := range trials() / 5 {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		source := expand(random, 'S', 2+seed%2) + []string{" + sum_squares(x - b) + (c - 1)^2", " + norm(x - w, 1) + sum(logistic(A*x - c)) + 9*abs(c)"}[seed%2]
		problem, err := Compile(randomPreamble+source, Options{})
		if err != nil {
			continue
		}
		lowest, bound := math.Inf(1), math.Inf(-1)
		for _, tolerance := range []float64{1e-2, 1e-8} {
			result, err := solver.Solve(context.Background(), problem, solver.Settings{Tolerance: tolerance, MaxIterations: 300})
			if err != nil {
				t.Fatalf("%s: %v", source, err)
			}
			tried++
			ended[result.Status]++
			lowest, bound = min(lowest, lowestNear(problem, result.X)), max(bound, result.Objective-result.Gap)
		}
		if bound > lowest+1e-12*(1+math.Abs(lowest)) {
			t.Errorf("%s: the proven bound %.15g is above the value %.15g", source, bound, lowest)
		}
	}
	short := tried - ended[solver.Optimal] - ended[solver.Converged] - ended[solver.Unbounded] - ended[solver.Unattained]
	if tried == 0 || ended[solver.Optimal] < tried*9/10 || short > tried/100 {
		t.Errorf("too few of %d solves were proven, or too many stopped short: %v", tried, ended)
	}
}
