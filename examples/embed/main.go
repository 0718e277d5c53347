// Command embed shows the compiler as a library: it fits a lasso path on its own matrix,
// compiling once and starting each solve from the last solution.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

const lasso = `
param lambda = 1
var   w[], c
minimize mean(square(A*w + c - b)) + lambda*norm(w, 1)`

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	err := fitPath(ctx, []float64{4, 1, 0.01})
	cancel()
	if err != nil {
		log.Fatal(err)
	}
}

func fitPath(ctx context.Context, lambdas []float64) error {
	a, b := measurements()
	problem, err := dsl.Compile(lasso, dsl.Options{Name: "lasso", Values: map[string]any{"A": a, "b": b}})
	if err != nil {
		return err
	}
	var start []float64
	for _, lambda := range lambdas {
		if problem, err = problem.With(map[string]any{"lambda": lambda}); err != nil {
			return err
		}
		result, err := solver.Solve(ctx, problem, solver.Settings{Start: start})
		if err != nil {
			return err
		}
		fmt.Printf("lambda %-4g  %s  w %.2f  c %.2f\n", lambda, result.Status, result.Variables["w"], result.Variables["c"][0])
		start = result.X
	}
	return nil
}

// measurements returns four waves, and a target made of two of them and a constant.
func measurements() (*mat.Dense, []float64) {
	const rows, cols = 200, 4
	a, b := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range rows {
		for j := range cols {
			a.Set(i, j, math.Sin(2*math.Pi*float64(i*(j+1))/rows))
		}
		b[i] = 3*a.At(i, 0) - 0.5*a.At(i, 2) + 1
	}
	return a, b
}
