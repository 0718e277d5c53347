package dsl_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func ExampleCompile() {
	A := mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	b := []float64{1, 2, 4}
	problem, err := dsl.Compile("minimize mean(square(abs(A*x - b))) + lambda*norm(x,3)^3",
		dsl.Options{Values: map[string]any{"A": A, "b": b, "lambda": 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.5f %.3f\n", result.Status, result.Objective, result.X)
	// Output: optimal 1.10391 [1.279 1.706]
}

// A path of solves compiles once, and starts each solve from the last solution.
func ExampleProblem_With() {
	problem, err := dsl.Compile("param lambda = 0\nminimize sum_squares(x - [3, 1])/2 + lambda*norm(x, 1)", dsl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var start []float64
	for _, lambda := range []float64{4, 2, 0.5} {
		changed, err := problem.With(map[string]any{"lambda": lambda})
		if err != nil {
			log.Fatal(err)
		}
		result, err := solver.Solve(context.Background(), changed, solver.Settings{Start: start})
		if err != nil {
			log.Fatal(err)
		}
		start = result.X
		fmt.Printf("%g: %.2f\n", lambda, result.Variables["x"])
	}
	// Output:
	// 4: [0.00 0.00]
	// 2: [1.00 0.00]
	// 0.5: [2.50 0.50]
}

func ExampleEvaluate() {
	const source = "var w[], c\nminimize sum_squares(A*w + c - b)"
	solution := map[string][]float64{"w": {2}, "c": {1}}
	predictions, err := dsl.Evaluate(source, "A*w + c", solution, dsl.Options{Values: map[string]any{"A": mat.NewDense(2, 1, []float64{10, 20})}})
	fmt.Println(predictions.Entries, err)
	// Output: [21 41] <nil>
}

func ExampleTable() {
	problem, err := dsl.Compile(`
		var make[plants] >= 0
		minimize sum(plants.cost[p]*make[p] for p in plants)
		subject to sum(make) == 80
		  capacity: make[p] <= plants.capacity[p] for p in plants`,
		dsl.Options{Values: map[string]any{"plants": dsl.Table{Key: []string{"plant"}, Columns: map[string]any{
			"plant": []string{"Lille", "Brno"}, "capacity": []float64{60, 50}, "cost": []float64{14, 12},
		}}}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	keys := problem.Variables()[0].Keys
	for i, amount := range result.Variables["make"] {
		fmt.Printf("%v makes %.0f\n", keys.Row(i)[0], amount)
	}
	fmt.Printf("more capacity in %v is worth %.0f\n", problem.ConstraintKeys("capacity").Row(1)[0], -result.Duals["capacity"][1])
	// Output:
	// Lille makes 30
	// Brno makes 50
	// more capacity in Brno is worth 2
}
