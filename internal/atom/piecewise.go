package atom

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Jump is a kink's share Up·pos(t − At) + Down·pos(At − t) of a convex h, or of −h for a concave
// one. Up is the part of the jump in slope that lies above 0, and Down the part below. So all
// shares vanish where h is least, and the smooth rest rises and falls where h does.
type Jump struct {
	At, Up, Down linear.Vec
	// Gap is how far from At the slopes were taken, since a formula may misplace its kink by rounding.
	Gap linear.Vec
}

// jumpColumns is the number of parameters that each Jump adds to a smooth part.
const jumpColumns = 4

// Parameters returns what the jump adds to the parameters of the curve's SmoothPart.
func (j Jump) Parameters() []linear.Vec { return []linear.Vec{j.At, j.Up, j.Down, j.Gap} }

// Sign is −1 for a concave function, and otherwise 1.
func (f Facts) Sign() float64 {
	if f.Concave {
		return -1
	}
	return 1
}

// kinkAt returns the position of kink k, and a gap that holds no other kink and no end of the
// domain. The gap is 0 for a kink that repeats an earlier one or is not inside the domain.
func (c *Curve) kinkAt(k int, p []float64) (at, gap float64) {
	const relativeGap, absoluteGap = 0x1p-46, 0x1p-50
	at = c.Kinks[k](p)
	lo, hi := c.Ends(0, p)
	if !(lo < at && at < hi) {
		return within(lo, hi), 0
	}
	gap = min(relativeGap*math.Abs(at)+absoluteGap, (at-lo)/4, (hi-at)/4)
	for other, position := range c.Kinks {
		distance := math.Abs(position(p) - at)
		if distance <= 4*relativeGap*math.Abs(at) && other < k {
			return at, 0
		}
		if distance > 4*relativeGap*math.Abs(at) {
			gap = min(gap, distance/4)
		}
	}
	return at, gap
}

// Jumps measures the Kinks of a convex or concave curve.
func (c *Curve) Jumps(ctx context.Context, parameters []linear.Vec) ([]Jump, error) {
	n, sign := entriesOf(parameters), c.Facts(nil).Sign()
	column := func() []float64 { return make([]float64, n) }
	var columns [][]float64
	for _, p := range parameters {
		columns = append(columns, p.Expand(column(), 0))
	}
	var jumps []Jump
	for k := range c.Kinks {
		at, up, down, gap := column(), column(), column(), column()
		left := &ir.Batch{T: column(), Parameters: columns, Value: column(), Slope: column()}
		right := &ir.Batch{T: column(), Parameters: columns, Value: column(), Slope: column()}
		var p []float64
		for i := range n {
			p = left.ParametersOf(i, p)
			at[i], gap[i] = c.kinkAt(k, p)
			left.T[i], right.T[i] = at[i]-gap[i], at[i]+gap[i]
		}
		for _, side := range []*ir.Batch{left, right} {
			if err := c.Eval(ctx, side, 0); err != nil {
				return nil, err
			}
		}
		for i := range n {
			if gap[i] == 0 {
				continue
			}
			before, after := sign*left.Slope[i], sign*right.Slope[i]
			if jump := after - before; !(jump >= -1e-9*math.Abs(before) && jump < None) {
				return nil, fmt.Errorf("plugin %s: the slope of %s goes from %g to %g at its kink t = %g, against its claim to be convex or concave",
					c.Origin, c.Name, left.Slope[i], right.Slope[i], at[i])
			}
			up[i] = max(max(after, 0)-max(before, 0), 0)
			down[i] = max(min(after, 0)-min(before, 0), 0)
		}
		jumps = append(jumps, Jump{columnOf(at, parameters), columnOf(up, parameters), columnOf(down, parameters), columnOf(gap, parameters)})
	}
	return jumps, nil
}

// WithoutKinks returns the differentiable rest of a curve. Its parameters are the curve's, and then
// those of each Jump. No lower curvature carries over, since a kink may be what provides it.
func (c *Curve) WithoutKinks() *Curve {
	facts := c.Facts(nil)
	facts.Curved, facts.Absolute, facts.Strict, facts.Flat = false, false, false, true
	rest := &Curve{Header: c.Header, Arguments: c.Arguments, Remote: c.Remote}
	rest.Facts = always(facts)
	rest.Vectorized = func(ctx context.Context, batch *ir.Batch) error {
		whole := c.besideKinks(batch)
		if err := c.Eval(ctx, whole, 0); err != nil {
			return err
		}
		clear(batch.Curvature)
		subtractJumps(batch, whole, facts.Sign())
		return nil
	}
	return rest
}

// besideKinks turns a call of the smooth part into one of the curve, with no argument in a gap.
func (c *Curve) besideKinks(batch *ir.Batch) *ir.Batch {
	own := len(c.Parameters)
	whole := &ir.Batch{T: slices.Clone(batch.T), Parameters: batch.Parameters[:own], Value: batch.Value, Slope: batch.Slope, Second: batch.Second}
	if whole.Value == nil {
		whole.Value = make([]float64, len(batch.T))
	}
	if whole.Slope == nil {
		whole.Slope = make([]float64, len(batch.T))
	}
	for jump := range slices.Chunk(batch.Parameters[own:], jumpColumns) {
		for i, t := range batch.T {
			if at, gap := entry(jump[0], i), entry(jump[3], i); math.Abs(t-at) < gap {
				whole.T[i] = at + math.Copysign(gap, t-at)
			}
		}
	}
	return whole
}

// subtractJumps works in the outputs that the two batches share. What is left of a value or slope
// that cancels to rounding is 0, so that the rest of a piecewise linear function is exactly flat.
func subtractJumps(batch, whole *ir.Batch, sign float64) {
	const rounding = 4 * linear.Unit
	jumps := batch.Parameters[len(whole.Parameters):]
	for i, t := range whole.T {
		value, slope := 0.0, 0.0
		for k := 0; k < len(jumps); k += jumpColumns {
			beyond := t - entry(jumps[k], i)
			weight := entry(jumps[k+1], i)
			if beyond < 0 {
				weight = -entry(jumps[k+2], i)
			}
			value += sign * weight * beyond
			slope += sign * weight
		}
		whole.Value[i] -= value
		whole.Slope[i] -= slope
		if math.Abs(whole.Slope[i]) < rounding*math.Abs(slope) {
			whole.Slope[i] = 0
		}
		if math.Abs(whole.Value[i]) < rounding*math.Abs(value) {
			whole.Value[i] = 0
		}
		if t != batch.T[i] && whole.Slope[i] != 0 {
			whole.Value[i] += whole.Slope[i] * (batch.T[i] - t)
		}
	}
}

// entry broadcasts a scalar parameter.
func entry(column []float64, i int) float64 { return column[min(i, len(column)-1)] }
