// The cosh plugin is a rule: exp(t) + exp(-t) has a curvature that neither term has alone.
package main

import (
	"log"
	"math"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Rules: []curvature.Rule{{
	Name:    "cosh",
	Doc:     "c(t) = 2·sinh(t)/t",
	Pattern: "exp(t) + exp(-t)",
	Facts:   curvature.Facts{Convex: true, Nonnegative: true},
	Curvature: func(t float64) float64 {
		if t == 0 {
			return 2
		}
		return 2 * math.Sinh(t) / t
	},
}}}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
