// The probit plugin adds probit(t) = −log Φ(t), the loss of probit regression.
package main

import (
	"log"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Losses: []curvature.Loss{{
	Name:    "probit",
	Doc:     "−log Φ(t), where Φ is the standard normal distribution function",
	Facts:   curvature.Facts{Convex: true, Decreasing: true, Nonnegative: true, Smoothness: 1},
	Formula: probit,
}}}

func probit(t autodiff.Dual, _ []float64) autodiff.Dual {
	switch {
	case t.Value > 0: // Φ(t) rounds to 1, but Φ(−t) keeps its digits
		return autodiff.Log1p(autodiff.Erfc(t.Scale(1 / math.Sqrt2)).Scale(-0.5)).Neg()
	case t.Value > -4:
		return autodiff.Log(autodiff.Erfc(t.Scale(-1 / math.Sqrt2)).Scale(0.5)).Neg()
	}
	// Φ(t) underflows and h″ cancels. Laplace's continued fraction gives r = φ(t)/Φ(t) + t.
	x, r := -t.Value, 0.0
	for k := 40.0; k > 0; k-- {
		r = k / (x + r)
	}
	return t.Chain(x*x/2+math.Log(math.Sqrt(2*math.Pi)*(x+r)), -(x + r), (x+r)*r)
}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
