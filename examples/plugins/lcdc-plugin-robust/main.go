// The robust plugin adds two losses with kinks.
package main

import (
	"log"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Name: "robust", Losses: []curvature.Loss{{
	Name:       "berhu",
	Doc:        "|t| up to M, and (t² + M²)/2M beyond",
	Parameters: []curvature.Parameter{{Name: "M", Min: 1e-12, Max: math.Inf(1)}},
	Facts:      curvature.Facts{Convex: true, Nonnegative: true, LeastAtZero: true},
	Kinks:      []string{"0"},
	Formula: func(t autodiff.Dual, p []float64) autodiff.Dual {
		m := p[0]
		if math.Abs(t.Value) <= m {
			return autodiff.Abs(t)
		}
		return t.Mul(t).Shift(m * m).Scale(0.5 / m)
	},
}, {
	Name:       "insensitive",
	Doc:        "max(|t| − eps, 0)",
	Parameters: []curvature.Parameter{{Name: "eps", Min: 0, Max: math.Inf(1)}},
	Facts:      curvature.Facts{Convex: true, Nonnegative: true, LeastAtZero: true},
	Kinks:      []string{"-eps", "eps"},
	Formula: func(t autodiff.Dual, p []float64) autodiff.Dual {
		return autodiff.Max(autodiff.Abs(t).Shift(-p[0]), autodiff.Const(0))
	},
}}}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
