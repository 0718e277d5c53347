// The pnorm plugin gives the paper's two curvature mappings for the square of a p-norm.
package main

import (
	"context"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Name: "pnorm", Rules: []curvature.Rule{{
	Name:       "pnorm",
	Doc:        "C = 2·diag(|t|/‖t‖ₚ)ᵖ⁻², or C = 2·∇‖t‖ₚ·∇‖t‖ₚᵀ",
	Pattern:    "norm(t, p)^2",
	Parameters: []curvature.Parameter{{Name: "p", Min: 2, Max: math.Inf(1)}},
	Diagonal: entrywise(func(share, p float64) float64 {
		return 2 * math.Pow(math.Abs(share), p-2)
	}),
	RankOne: entrywise(func(share, p float64) float64 {
		return math.Sqrt2 * math.Copysign(math.Pow(math.Abs(share), p-1), share)
	}),
}}}

// entrywise makes a mapping from a function of tᵢ/‖t‖ₚ. At t = 0 it is 0.
func entrywise(entry func(share, p float64) float64) func(context.Context, *curvature.Batch) error {
	return func(_ context.Context, batch *curvature.Batch) error {
		p, largest := batch.Parameters[0][0], floats.Norm(batch.T, math.Inf(1))
		clear(batch.Curvature)
		if largest == 0 {
			return nil
		}
		sum := 0.0
		for _, t := range batch.T {
			sum += math.Pow(math.Abs(t)/largest, p)
		}
		norm := largest * math.Pow(sum, 1/p)
		for i, t := range batch.T {
			batch.Curvature[i] = entry(t/norm, p)
		}
		return nil
	}
}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
