// The expectile plugin adds the asymmetric square, a loss with a parameter and a curvature.
package main

import (
	"log"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Losses: []curvature.Loss{{
	Name:       "expectile",
	Doc:        "τt² for t ≥ 0, and (1 − τ)t² below",
	Parameters: []curvature.Parameter{{Name: "tau", Min: 0, Max: 1}},
	Facts:      curvature.Facts{Convex: true, Nonnegative: true, Smoothness: 2},
	Formula: func(t autodiff.Dual, p []float64) autodiff.Dual {
		if t.Value >= 0 {
			return t.Mul(t).Scale(p[0])
		}
		return t.Mul(t).Scale(1 - p[0])
	},
	Curvature: func(_ float64, p []float64) float64 { return 2 * min(p[0], 1-p[0]) },
}}}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
