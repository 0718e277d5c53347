package curvature_test

import (
	"fmt"
	"log"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
)

func ExampleStep() {
	problem, err := dsl.Compile(`
		data A = [[1, 0], [0, 1], [1, 1]]
		data b = [1, 2, 4]
		param lambda = 0.1
		minimize mean(square(abs(A*x - b))) + lambda*norm(x,3)^3`, dsl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	step, err := problem.Explain()
	if err != nil {
		log.Fatal(err)
	}
	for _, term := range step.Parts {
		fmt.Printf("%s: C = %s, L_C = %g\n", term.Expression, term.Curvature, term.LC)
	}
	// Output:
	// mean(square(abs(A*x - b))): C = (2/n)·AᵀA, L_C = 0
	// lambda*norm(x,3)^3: C = 3λ·diag|x|, L_C = +Inf
}

// The second derivative of t⁴ is no lower curvature, and the check finds out.
func ExampleLoss() {
	for _, factor := range []float64{4, 12} {
		quartic := curvature.Loss{
			Name:      "quartic",
			Facts:     curvature.Facts{Convex: true, Nonnegative: true},
			Formula:   func(t autodiff.Dual, _ []float64) autodiff.Dual { return autodiff.Pow(t, 4) },
			Curvature: func(t float64, _ []float64) float64 { return factor * t * t },
		}
		err := dsl.CheckExtension(curvature.Extension{Name: "mine", Losses: []curvature.Loss{quartic}})
		fmt.Printf("c = %gt² holds: %v\n", factor, err == nil)
	}
	// Output:
	// c = 4t² holds: true
	// c = 12t² holds: false
}
