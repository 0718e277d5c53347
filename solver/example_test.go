package solver_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func ExampleSolve() {
	problem, err := dsl.Compile("var x\nminimize (x - 1)^2 + abs(x)^3", dsl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{Method: solver.LCD2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at x = %.3f, gap below 1e-8: %v\n", result.Status, result.X[0], result.Gap < 1e-8)
	// Output: optimal at x = 0.549, gap below 1e-8: true
}

// f(x) = x⁴ − 4x has the lower curvature 4x², a third of its second derivative.
func ExampleFunction() {
	f := solver.Function{
		Dim:               1,
		Func:              func(x []float64) float64 { return x[0]*x[0]*x[0]*x[0] - 4*x[0] },
		Grad:              func(g, x []float64) { g[0] = 4*x[0]*x[0]*x[0] - 4 },
		DiagonalCurvature: func(c, x []float64) { c[0] = 4 * x[0] * x[0] },
	}
	result, err := solver.Solve(context.Background(), f, solver.Settings{Start: []float64{3}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.6f\n", result.Status, result.Objective)
	// Output: optimal -3.000000
}

// newton is a method of one's own: Newton's, with a shift that vanishes with the gradient.
type newton struct{}

func (newton) Step(_ context.Context, state solver.State) ([]float64, error) {
	hessian, err := state.Point.Hessian()
	if err != nil {
		return nil, err
	}
	return state.Point.Prox(hessian, floats.Norm(state.Point.Gradient, 2))
}

func ExampleStepper() {
	problem, err := dsl.Compile("var x\nminimize exp(x) + x^2", dsl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := solver.Compare(context.Background(), problem, solver.CompareSettings{
		Methods: []solver.Settings{{Method: "newton", Stepper: newton{}}, {Method: solver.LCD2}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range comparison.Runs {
		fmt.Printf("%s: %s at x = %.3f\n", run.Method, run.Result.Status, run.Result.X[0])
	}
	// Output:
	// newton: optimal at x = -0.352
	// lcd2: optimal at x = -0.352
}
