// The likelihoods plugin adds a loss with a domain, one of two arguments, and one of each row of a matrix.
package main

import (
	"log"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

var extension = curvature.Extension{Name: "likelihoods", Losses: []curvature.Loss{{
	Name:       "poisson_identity",
	Doc:        "t − y·log t, for a count y with mean t",
	Arguments:  []curvature.Argument{{Name: "t", Min: "0"}},
	Parameters: []curvature.Parameter{{Name: "y", Min: 0, Max: math.Inf(1)}},
	Facts:      curvature.Facts{Convex: true},
	Formula:    poissonIdentity,
}, {
	Name:         "scaled_normal",
	Doc:          "(b·y − a)²/2 − log b, for a normal y with mean a/b and standard deviation 1/b",
	Arguments:    []curvature.Argument{{Name: "a"}, {Name: "b", Min: "0"}},
	Parameters:   []curvature.Parameter{{Name: "y"}},
	Facts:        curvature.Facts{Convex: true},
	JointFormula: scaledNormal,
}, {
	Name:         "multinomial",
	Doc:          "log Σⱼ exp(T[j]) − T[y], for the class y of each row",
	Rowwise:      true,
	Arguments:    []curvature.Argument{{Name: "T"}},
	Parameters:   []curvature.Parameter{{Name: "y", Index: true}},
	Facts:        curvature.Facts{Convex: true, Nonnegative: true},
	JointFormula: multinomial,
}}}

func poissonIdentity(t autodiff.Dual, p []float64) autodiff.Dual {
	if p[0] == 0 { // 0·log 0 is 0
		return t
	}
	return t.Sub(autodiff.Log(t).Scale(p[0]))
}

func scaledNormal(t []autodiff.Dual, p []float64) autodiff.Dual {
	a, b := t[0], t[1]
	residual := b.Scale(p[0]).Sub(a)
	return residual.Mul(residual).Scale(0.5).Sub(autodiff.Log(b))
}

// multinomial takes the largest score out of the sum, which then neither overflows nor loses digits.
func multinomial(t []autodiff.Dual, p []float64) autodiff.Dual {
	top := 0
	for j := range t {
		if t[j].Value > t[top].Value {
			top = j
		}
	}
	var others autodiff.Dual
	for j := range t {
		if j != top {
			others = others.Add(autodiff.Exp(t[j].Sub(t[top])))
		}
	}
	return autodiff.Log1p(others).Add(t[top].Sub(t[int(p[0])-1]))
}

func main() {
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
