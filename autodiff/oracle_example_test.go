package autodiff_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func check[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

const leastSquares = `
	data A = [[1, 0], [0, 1], [1, 1], [1, -1]]
	data b = [1, 2, 4, 0]
	minimize mean(square(A*x - b))`

// A solver.Oracle gives the derivatives of a compiled problem at any point.
func Example_derivatives() {
	problem := check(dsl.Compile(leastSquares, dsl.Options{}))
	oracle := check(solver.NewOracle(context.Background(), problem))
	at := check(oracle.At([]float64{1, 1}))
	fmt.Println("f =", at.Objective, "and ∇f =", at.Gradient)

	hessian := check(at.Hessian())
	fmt.Println(mat.Formatted(check(hessian.Matrix())))
	fmt.Println("H·v =", check(hessian.MulVec([]float64{2, 0})))
	fmt.Printf("(H + ½I)⁻¹∇f = %.2f\n", check(hessian.Solve(0.5, at.Gradient)))
	// Output:
	// f = 1.25 and ∇f = [-1 -1.5]
	// ⎡1.5    0⎤
	// ⎣  0  1.5⎦
	// H·v = [3 0]
	// (H + ½I)⁻¹∇f = [-0.50 -0.75]
}

// The batches of a partition average to the whole.
func Example_batch() {
	problem := check(dsl.Compile(leastSquares, dsl.Options{}))
	oracle := check(solver.NewOracle(context.Background(), problem))
	for _, rows := range [][]int{{0, 1}, {2, 3}} {
		at := check(check(oracle.Batch(rows)).At([]float64{1, 1}))
		fmt.Println("rows", rows, "have f =", at.Objective, "and ∇f =", at.Gradient)
	}
	// Output:
	// rows [0 1] have f = 0.5 and ∇f = [0 -1]
	// rows [2 3] have f = 2 and ∇f = [-2 -2]
}
