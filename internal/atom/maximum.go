package atom

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Maximum is the largest entry of a vector.
var Maximum = &Reduction{
	Header: Header{
		Name: "max", Doc: "the largest entry",
		Epigraph: func(g ir.Graph, t, s ir.Expression, _ []linear.Vec) {
			g.Below(t, g.Spread(s))
		},
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Reals, Rectifies: true, Translates: true, Flat: true, Rough: true, Support: true,
			Limits: Limits{Slope: 1, Smoothness: None, Excess: None, Bend: None},
		}),
	},
	Eval: largest,
}

// largest shares the slope among ties. Its smoothing is m·log mean exp(vᵢ/m).
func largest(call *ir.Gathering) {
	if call.Mu > 0 {
		softMaximum(call, call.Mu)
		call.Room, call.Shares = call.Slope, true
		for group, count := range sizes(call) {
			call.Value[group] -= call.Mu * math.Log(count)
		}
		return
	}
	call.Value = call.Groups.Max(call.T, call.Arena)
	call.Groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			if call.T[i] == call.Value[group] {
				call.Slope[i] = 1
			}
		}
	})
	ties := call.Groups.Sum(call.Slope, call.Arena)
	call.Groups.Runs(func(group, lo, hi int) {
		linear.Uniform(1/ties[group]).Multiply(call.Slope[lo:hi], call.Slope[lo:hi], 0)
	})
}

// sizes counts the entries of each group.
func sizes(call *ir.Gathering) []float64 {
	return call.Groups.Sum(linear.One.Expand(call.Arena.Floats(len(call.T)), 0), call.Arena)
}

// largestMagnitude is the maximum of the rᵢ − μ, for rᵢ = √(vᵢ² + μ²).
func largestMagnitude(call *ir.Gathering) {
	t, r := call.T, radii(call)
	call.T = r
	largest(call)
	call.T, call.Room = t, nil
	for i, radius := range r {
		lean := 0.0
		if radius > 0 {
			lean = t[i] / radius
			call.Second[i] = call.Second[i]*lean*lean + call.Slope[i]*(call.Mu/radius)*(call.Mu/radius)/radius
		}
		call.Slope[i] *= lean
	}
	for group := range call.Value {
		call.Value[group] -= call.Mu
	}
	couple(call, func(int) float64 { return -1 / call.Mu })
}

func radii(call *ir.Gathering) []float64 {
	r := call.Arena.Floats(len(call.T))
	for i, t := range call.T {
		if r[i] = math.Abs(t); call.Mu > 0 {
			r[i] = math.Hypot(t, call.Mu)
		}
	}
	return r
}

// couple sets Rest so that each group's Hessian is diag(Second) + coupling·Slope·Slopeᵀ.
func couple(call *ir.Gathering, coupling func(group int) float64) {
	terms := call.Arena.Zeros(len(call.T))
	for i, second := range call.Second {
		if second > 0 {
			terms[i] = call.Slope[i] / second * call.Slope[i]
		}
	}
	for group, mass := range call.Groups.Sum(terms, call.Arena) {
		if call.Rest[group] = 1; mass > 0 {
			call.Rest[group] = max(1+coupling(group)*mass, 0)
		}
	}
}
