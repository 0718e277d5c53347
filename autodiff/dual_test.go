package autodiff_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/local-curvature/lcdc/autodiff"
)

func Example() {
	// log cosh t = t + log(1 + e⁻²ᵗ) − log 2
	t := autodiff.Variable(1)
	h := t.Add(autodiff.Log1p(autodiff.Exp(t.Scale(-2)))).Shift(-math.Ln2)
	fmt.Printf("h = %.4f, h′ = %.4f, h″ = %.4f\n", h.Value, h.Slope, h.Second)
	// Output: h = 0.4338, h′ = 0.7616, h″ = 0.4200
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	type dual = autodiff.Dual
	for name, f := range map[string]func(dual) dual{
		"Abs": autodiff.Abs, "Sqrt": autodiff.Sqrt, "Exp": autodiff.Exp, "Expm1": autodiff.Expm1, "Log": autodiff.Log,
		"Log1p": autodiff.Log1p, "Tanh": autodiff.Tanh, "Erfc": autodiff.Erfc, "Neg": dual.Neg,
		"Pow": func(a dual) dual { return autodiff.Pow(a, 2.5) },
		"Div": func(a dual) dual { return a.Sub(autodiff.Const(3)).Div(a.Mul(a)) },
		"Max": func(a dual) dual { return autodiff.Max(a, a.Mul(a)) },
	} {
		for _, at := range []float64{0.3, 1.2} {
			const h = 1e-6
			inner := func(at float64) dual { return f(autodiff.Variable(at).Mul(autodiff.Variable(at))) }
			here, above, below := inner(at), inner(at+h), inner(at-h)
			if slope, second := (above.Value-below.Value)/(2*h), (above.Slope-below.Slope)/(2*h); math.Abs(slope/here.Slope-1) > 1e-6 || math.Abs(second-here.Second) > 1e-6*(1+math.Abs(second)) {
				t.Errorf("%s at %g: %+v, but differences give %g and %g", name, at, here, slope, second)
			}
		}
	}
}

func TestAZeroSeedWinsOverAnInfiniteSlope(t *testing.T) {
	if root := autodiff.Sqrt(autodiff.Const(0)); root != (autodiff.Dual{}) {
		t.Errorf("√0 = %+v", root)
	}
}
