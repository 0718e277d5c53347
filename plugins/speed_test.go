//go:build unix

package plugins

import (
	"math"
	"testing"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
)

// softplus is the logistic loss as a user would write it.
var softplus = curvature.Loss{
	Name:  "softplus",
	Facts: curvature.Facts{Convex: true, Increasing: true, Nonnegative: true, Smoothness: 0.25},
	Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual {
		if t.Value > 0 {
			return t.Add(autodiff.Log1p(autodiff.Exp(t.Neg())))
		}
		return autodiff.Log1p(autodiff.Exp(t))
	},
}

// BenchmarkLogistic solves one logistic regression with the loss in each of three places.
func BenchmarkLogistic(b *testing.B) {
	values := regressionData(200_000, 20)
	delete(values, "w")
	for i, target := range values["b"].([]float64) {
		values["b"].([]float64)[i] = math.Copysign(1, target+8*math.Sin(float64(i)))
	}
	run := func(name, header, loss string, options dsl.Options) {
		b.Run(name, func(b *testing.B) {
			options.Values = values
			problem, err := dsl.Compile(header+"minimize mean("+loss+"(-b .* (A*x))) + 0.001*sum_squares(x)", options)
			must(b, err)
			solve(b, problem) // the first solve also learns about the matrix
			for b.Loop() {
				b.ReportMetric(float64(solve(b, problem).Passes), "passes")
			}
		})
	}
	run("built-in", "", "logistic", dsl.Options{})
	run("in-process", "", "softplus", dsl.Options{Extensions: []curvature.Extension{extensionOf(softplus)}})
	run("plugin", "plugin \"softplus\"\n", "softplus", dsl.Options{Plugins: hostOf(b, "softplus")})
}
