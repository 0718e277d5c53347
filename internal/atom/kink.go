package atom

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// kinked completes a curve that is linear on each side of 0 from its two slopes.
func kinked(c Curve) *Curve {
	c.Formula = func(t Dual, p []float64) Dual {
		left, right := c.Slopes(p)
		switch {
		case t.Value > 0:
			return t.Scale(right)
		case t.Value == 0:
			return Dual{}
		}
		return t.Scale(left).Shift(0) // adding 0 turns −0 into 0
	}
	// |t| becomes r = √(t² + μ²), written as |t| + μ²/(r + |t|) to keep the digits of the tails.
	c.Smoothed = func(t Dual, p []float64, mu float64) Dual {
		left, right := c.Slopes(p)
		half, r := (right-left)/2, math.Hypot(t.Value, mu)
		excess, second := half*mu*(mu/(r+math.Abs(t.Value))), half*(mu/r)*(mu/r)/r
		if t.Value > 0 {
			return t.Chain(right*t.Value+excess, right-excess/r, second)
		}
		return t.Chain(left*t.Value+excess, left+excess/r, second)
	}
	c.Epigraph = func(g ir.Graph, t, s ir.Expression, p []linear.Vec) {
		left, right := c.SlopesFor(p)
		g.Below(t.Times(left), s)
		g.Below(t.Times(right), s)
	}
	return &c
}

// SlopesFor returns the Slopes for parameters that may differ from entry to entry.
func (c *Curve) SlopesFor(parameters []linear.Vec) (left, right linear.Vec) {
	values := make([]float64, len(parameters))
	at := func(i int) (left, right float64) {
		for k, p := range parameters {
			values[k] = p.At(i)
		}
		return c.Slopes(values)
	}
	varying := slices.IndexFunc(parameters, func(p linear.Vec) bool { return !p.IsUniform() })
	if varying < 0 {
		lo, hi := at(0)
		return linear.Uniform(lo), linear.Uniform(hi)
	}
	n := len(parameters[varying].Values)
	lo, hi := make([]float64, n), make([]float64, n)
	for i := range lo {
		lo[i], hi[i] = at(i)
	}
	return linear.Of(lo), linear.Of(hi)
}

// kinkFacts are shared by the curves with slopes left ≤ 0 ≤ right, at most 1 in size.
func kinkFacts() Facts {
	return Facts{
		Convex: true, Monotone: Valley, Range: Nonnegative, Rough: true, Support: true,
		Limits: Limits{Slope: 1, Smoothness: None, Excess: None, Bend: None},
	}
}
