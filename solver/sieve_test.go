package solver_test

import (
	"context"
	"math"
	"testing"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

var wideObjectives = []string{
	"mean(square(A*x - b))/2 + lambda*norm(x, 1)",
	"mean(logistic(-b .* (A*x + c))) + lambda*norm(x, 1) + lambda*sum_squares(x - 0.1)",
	"3*sum((2 + b) .* huber(2*(A*x) - b, 1))/2000 + lambda*sum(pinball(x, 0.3)) + c^2",
}

func wideProblem(objective string) string {
	return "param lambda = 0.2\nvar x[cols(A)], c\nminimize 0*c + " + objective
}

func TestASievedGradientIsExactWhereItMatters(t *testing.T) {
	values := synthetic(8, 150, 7100, true)
	for _, objective := range wideObjectives {
		problem := compile(t, wideProblem(objective), values)
		m, _ := problem.Model()
		x := solve(t, problem, solver.Settings{Tolerance: 1e-2}).X
		x[5] = 0.3 // so that some variables want to leave their kinks
		at := func(need model.Need) *model.Point {
			p := model.NewPoint(m.Dim)
			copy(p.X, x)
			if err := m.Open().Evaluate(context.Background(), p, need); err != nil {
				t.Fatal(err)
			}
			return p
		}
		exact, sieved, coarse := at(model.Need{Gradient: true, Precise: true}), at(model.Need{Gradient: true, Sieve: m.Penalty}), 0
		for j, g := range exact.Gradient {
			residual, _ := m.Penalty.Hinges[j].Residual(x[j], g)
			off, wide := math.Abs(sieved.Gradient[j]-g), sieved.GradientError[j] > 1e-9
			if off > sieved.GradientError[j]+exact.GradientError[j] || wide && (residual != 0 || x[j] != 0) {
				t.Fatalf("%s: entry %d is off by %g, with the bound %g", objective, j, off, sieved.GradientError[j])
			}
			if wide {
				coarse++
			}
		}
		if 2*coarse < m.Dim || math.Abs(exact.Value-sieved.Value) > exact.Error+sieved.Error {
			t.Errorf("%s: %d entries are coarse, and the value is %v for %v", objective, coarse, sieved.Value, exact.Value)
		}
	}
}

func TestAPathOnWideDataAgreesWithSingleSolves(t *testing.T) {
	values := synthetic(9, 150, 7100, true)
	for _, objective := range wideObjectives {
		problem, path := compile(t, wideProblem(objective), values), new(solver.Path)
		for step := range 8 {
			problem, _ = problem.With(map[string]any{"lambda": 0.2 * math.Pow(0.8, float64(step))})
			along := solve(t, problem, solver.Settings{Path: path})
			if step < 7 {
				continue
			}
			alone := solve(t, problem, solver.Settings{})
			if along.Status != solver.Optimal || math.Abs(along.Objective-alone.Objective) > along.Gap+alone.Gap {
				t.Errorf("%s: the path ends %s at %v ± %g, and one solve at %v ± %g", objective, along.Status, along.Objective, along.Gap, alone.Objective, alone.Gap)
			}
		}
	}
}
