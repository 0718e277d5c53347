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
		Facts: always(Facts{
			Convex: true, Monotone: Increasing, Range: Reals, Rectifies: true, Flat: true, Rough: true, Support: true,
			Limits: Limits{Slope: 1, Smoothness: None, Excess: None, Bend: None},
		}),
	},
	Eval: func(call *ir.Gathering) { largest(call, false) },
}

// largest evaluates the maximum, over both v and −v if mirrored.
func largest(call *ir.Gathering, mirrored bool) {
	signs := []float64{1, -1}
	if !mirrored {
		signs = signs[:1]
	}
	top := greatest(call, signs)
	call.Value, call.Coupling = top, 0
	clear(call.Slope)
	clear(call.Second)
	clear(call.Curvature)
	if call.Mu > 0 {
		smoothLargest(call, signs, top)
		return
	}
	ties := 0.0
	for _, sign := range signs {
		for i, t := range call.T {
			if sign*t == top {
				call.Slope[i] += sign
				ties++
			}
		}
	}
	linear.Uniform(1/call.Split.SumOf(ties)).Multiply(call.Slope, call.Slope, 0)
}

func greatest(call *ir.Gathering, signs []float64) float64 {
	top := math.Inf(-1)
	for _, sign := range signs {
		for _, t := range call.T {
			top = max(top, sign*t)
		}
	}
	return call.Split.MaxOf(top)
}

// smoothLargest evaluates the least τ + Σ m²/(τ − vᵢ) over τ > max v, for m = μ/√n. Its slopes
// (m/(τ − vᵢ))² sum to 1, and unlike those of log-sum-exp they fade slowly, so that Newton's
// method sees the entries that are about to matter.
func smoothLargest(call *ir.Gathering, signs []float64, top float64) {
	m := call.Mu / math.Sqrt(float64(call.Total()))
	// With τ = top + m·level, Newton's method on (Σ slopes)^(−1/2) = 1 rises to the root from 1.
	level, sums := 1.0, make([]float64, 3)
	for range 50 {
		clear(sums)
		for _, sign := range signs {
			for i, t := range call.T {
				u := 1 / (level + (top-sign*t)/m)
				call.Second[i], sums[0], sums[2] = u*u, sums[0]+u, sums[2]+u*u*u
			}
			sums[1] += linear.PreciseSum(call.Second)
		}
		call.Split.Sum(sums)
		change := sums[1] * (math.Sqrt(sums[1]) - 1) / sums[2]
		if !(change > 4*linear.Unit*level) {
			break
		}
		level += change
	}
	clear(call.Second)
	call.Value, call.Coupling, call.Coupled = top+m*(level+sums[0]), -m/(2*sums[2]), make([]float64, len(call.T))
	for _, sign := range signs {
		for i, t := range call.T {
			u := 1 / (level + (top-sign*t)/m)
			call.Slope[i] += sign * u * u / sums[1]
			call.Second[i] += 2 * u * u * u / m
			call.Coupled[i] += sign * 2 * u * u * u / m
		}
	}
}
