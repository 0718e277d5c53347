package curvature_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

func orFatal[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A solver.Oracle gives the derived C(x) as numbers. For fourth powers it is a third of the Hessian.
func Example_matrix() {
	problem := orFatal(dsl.Compile(`
		data A = [[1, 0], [0, 1], [1, 1]]
		minimize sum((A*x)^4)`, dsl.Options{}))
	oracle := orFatal(solver.NewOracle(context.Background(), problem))
	x := []float64{1, 2}
	at := orFatal(oracle.At(x))
	c, hessian := at.Curvature(), orFatal(at.Hessian())
	fmt.Printf("C = %.4g\n", mat.Formatted(orFatal(c.Matrix()), mat.FormatPython()))
	fmt.Printf("H = %.4g\n", mat.Formatted(orFatal(hessian.Matrix()), mat.FormatPython()))
	fmt.Printf("C·x = %.4g\n", orFatal(c.MulVec(x)))
	fmt.Printf("C⁻¹∇f = %.4g\n", orFatal(c.Solve(0, at.Gradient)))

	// The first row stands for all three.
	first := orFatal(orFatal(oracle.Batch([]int{0})).At(x))
	fmt.Printf("C of a batch = %.4g\n", mat.Formatted(orFatal(first.Curvature().Matrix()), mat.FormatPython()))
	// Output:
	// C = [[40, 36], [36, 52]]
	// H = [[120, 108], [108, 156]]
	// C·x = [112 140]
	// C⁻¹∇f = [1 2]
	// C of a batch = [[12, 0], [0, 0]]
}
