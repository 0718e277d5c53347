package atom

import (
	"context"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/ir"
)

// Dual is the number that formulas are written over.
type Dual = autodiff.Dual

// Curve is an elementwise function h(t).
type Curve struct {
	Header
	Formula func(t Dual, p []float64) Dual
	// Lower is c(t), with h(s) ≥ h(t) + h′(t)(s − t) + ½c(t)(s − t)² for all s.
	Lower func(t float64, p []float64) float64
	// Smoothed is a smooth convex S of width mu, with S(t) − S(0) ≤ h(t).
	Smoothed func(t Dual, p []float64, mu float64) Dual
	// Slopes are those of a function that is linear on each side of 0.
	Slopes func(p []float64) (left, right float64)
	// Asymptotes, if set, give the function a perspective with no smoothing.
	Asymptotes ir.Asymptotes
	// Vectorized, if set, is a faster way to Formula and Lower.
	Vectorized func(ctx context.Context, batch *ir.Batch) error
	// Remote marks a Vectorized with a large cost for each call.
	Remote bool

	// These describe the loss of an extension. A Joint one has several Arguments, or one for all
	// entries of a row if it is Rowwise. SmoothPart is the result of WithoutKinks.
	Arguments      []Argument
	Joint, Rowwise bool
	Kinks          []Position
	SmoothPart     *Curve
	// Rounding, which may be nil, is that of an ir.Node.
	Rounding func(t float64) float64
}

func asymptotes(left, right float64) ir.Asymptotes {
	return func([]float64) (float64, float64) { return left, right }
}

// Costly implements ir.Elementwise.
func (c *Curve) Costly() bool { return c.Remote }

// Eval implements ir.Elementwise.
func (c *Curve) Eval(ctx context.Context, batch *ir.Batch, mu float64) error {
	smooth := mu > 0 && c.Smoothed != nil
	if c.Vectorized != nil && !smooth {
		return c.Vectorized(ctx, batch)
	}
	p := make([]float64, len(batch.Parameters))
	for i, t := range batch.T {
		for k, column := range batch.Parameters {
			p[k] = column[min(i, len(column)-1)]
		}
		if smooth {
			store(batch, i, c.Smoothed(autodiff.Variable(t), p, mu).Shift(-c.Smoothed(Dual{}, p, mu).Value))
		} else {
			store(batch, i, c.Formula(autodiff.Variable(t), p))
		}
		if batch.Curvature != nil {
			batch.Curvature[i] = 0
			if c.Lower != nil {
				batch.Curvature[i] = c.Lower(t, p)
			}
		}
	}
	return nil
}

func store(batch *ir.Batch, i int, h Dual) {
	if batch.Value != nil {
		batch.Value[i] = h.Value
	}
	if batch.Slope != nil {
		batch.Slope[i] = h.Slope
	}
	if batch.Second != nil {
		batch.Second[i] = h.Second
	}
}
