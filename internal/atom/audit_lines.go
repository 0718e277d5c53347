package atom

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/local-curvature/lcdc/internal/ir"
)

// Line is a function of several arguments along Base + t·Direction. All claims about such a
// function are claims about its lines.
type Line struct {
	*Curve
	Base, Direction []float64
}

// String names the line in a counterexample.
func (l Line) String() string {
	return fmt.Sprintf("along the arguments %.6g + t·%.6g", l.Base, l.Direction)
}

// Lines returns count oblique lines of a function of width arguments, and lines along its axes.
// Of the many axes of a row, it takes count.
func (c *Curve) Lines(width int, parameters []float64, count int) []Line {
	seed := uint64(width)
	for _, p := range parameters {
		seed = 31*seed + math.Float64bits(p)
	}
	random := rand.New(rand.NewPCG(seed, 1))
	axes := random.Perm(width)
	if c.Rowwise {
		axes = axes[:min(width, count)]
	}
	var lines []Line
	for n := range len(axes) + count {
		base, direction := make([]float64, width), make([]float64, width)
		for j := range base {
			base[j] = pointBetween(random, c, j, parameters)
			if n >= len(axes) {
				direction[j] = math.Round(200*random.Float64()-100) / 100
			}
		}
		facts := c.Facts(nil)
		facts.Monotone, facts.Limits = Unordered, Unlimited
		if n < len(axes) {
			direction[axes[n]], facts.Monotone = 1, c.Argument(axes[n]).Monotone
		}
		lines = append(lines, Line{c.along(base, direction, parameters, facts), base, direction})
	}
	return lines
}

func pointBetween(random *rand.Rand, c *Curve, j int, parameters []float64) float64 {
	lo, hi := c.Ends(j, parameters)
	share := float64(5+random.IntN(90)) / 100
	switch {
	case hi-lo < None:
		return lo + share*(hi-lo)
	case lo > -None:
		return lo + 3*share
	case hi < None:
		return hi - 3*share
	}
	return 6*share - 3
}

func (c *Curve) along(base, direction, parameters []float64, facts Facts) *Curve {
	// Further out, the rounding of sums of arguments would pass for a broken claim.
	const reach, margin = 10, 0.999
	k := len(base)
	first, last := -float64(reach), float64(reach)
	for j, step := range direction {
		if lo, hi := c.Ends(j, parameters); step != 0 {
			a, b := margin*(lo-base[j])/step, margin*(hi-base[j])/step
			first, last = max(first, min(a, b)), min(last, max(a, b))
		}
	}
	ends := Argument{Min: func([]float64) float64 { return first }, Max: func([]float64) float64 { return last }}
	line := &Curve{Header: Header{Name: c.Name, Origin: c.Origin, Facts: always(facts)}, Arguments: []Argument{ends}}
	line.Vectorized = func(ctx context.Context, batch *ir.Batch) error {
		n := len(batch.T)
		whole := &ir.Batch{Width: k, Parameters: batch.Parameters, Value: batch.Value, Slope: make([]float64, n*k), Second: make([]float64, n*k*k)}
		for _, t := range batch.T {
			for j := range k {
				whole.T = append(whole.T, base[j]+t*direction[j])
			}
		}
		err := c.Eval(ctx, whole, 0)
		for i := range n {
			batch.Slope[i], batch.Second[i] = 0, 0
			for a, step := range direction {
				batch.Slope[i] += step * whole.Slope[i*k+a]
				for b, other := range direction {
					batch.Second[i] += step * other * whole.Second[(i*k+a)*k+b]
				}
			}
		}
		return err
	}
	return line
}
