package atom

import "math"

// LogNormCDF is log Φ(t). With the hazard λ = φ/Φ, h′ = λ and h″ = −λ(t + λ), which lies in (−1, 0).
var LogNormCDF = &Curve{
	Header: Header{
		Name: "log_normcdf", Doc: "log Φ(t), for the standard normal distribution function Φ",
		Facts: always(Facts{
			Concave: true, Monotone: Increasing, Range: Nonpositive, Strict: true,
			Limits: Limits{Slope: None, Smoothness: 1, Excess: 1, Bend: None},
		}),
	},
	Formula: func(t Dual, _ []float64) Dual {
		if x := -t.Value; x > normalTail {
			excess := hazardExcess(x)
			return t.Chain(-x*x/2-math.Log((x+excess)*math.Sqrt2*math.SqrtPi), x+excess, -(x+excess)*excess)
		}
		// φ and Φ see the same rounded argument z, so that their quotient keeps its digits.
		z := min(t.Value/math.Sqrt2, erfcUnderflow)
		square := float64(z * z)
		density, tail := math.Exp(-square)*(1-math.FMA(z, z, -square))/(math.Sqrt2*math.SqrtPi), math.Erfc(math.Abs(z))/2
		if z < 0 {
			return t.Chain(math.Log(tail), density/tail, -density/tail*(t.Value+density/tail))
		}
		hazard := density / (1 - tail)
		return t.Chain(math.Log1p(-tail), hazard, -hazard*(z*math.Sqrt2+hazard))
	},
}

const (
	// Left of −normalTail, t + λ would cancel, and fractionDepth terms give it to the last digit.
	normalTail, fractionDepth = 4, 48
	// Beyond erfcUnderflow, both erfc(z) and exp(−z²) are 0.
	erfcUnderflow = 30
)

// hazardExcess returns φ(x)/Φ(−x) − x by Laplace's continued fraction 1/(x + 2/(x + 3/(x + …))).
func hazardExcess(x float64) (excess float64) {
	for k := float64(fractionDepth); k >= 1; k-- {
		excess = k / (x + excess)
	}
	return excess
}
