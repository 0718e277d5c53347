package atom

import (
	"context"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Position is a value of an argument that may depend on the parameters.
type Position func(p []float64) float64

// For returns the position for parameters that may differ from entry to entry.
func (at Position) For(parameters []linear.Vec) linear.Vec {
	p := make([]float64, len(parameters))
	var values []float64
	for i := range entriesOf(parameters) {
		for k, column := range parameters {
			p[k] = column.At(i)
		}
		values = append(values, at(p))
	}
	return columnOf(values, parameters)
}

// entriesOf returns how many sets of values the parameters have.
func entriesOf(parameters []linear.Vec) int {
	for _, p := range parameters {
		if !p.IsUniform() {
			return len(p.Values)
		}
	}
	return 1
}

// columnOf wraps one number for each set of the parameters' values. Its form does not depend on
// the numbers, so all processes agree on it.
func columnOf(values []float64, parameters []linear.Vec) linear.Vec {
	if slices.ContainsFunc(parameters, func(p linear.Vec) bool { return !p.IsUniform() }) {
		return linear.Of(append([]float64{}, values...))
	}
	return linear.Uniform(values[0])
}

// Argument is an argument of an extension's loss that may depend on the variables.
type Argument struct {
	Name string
	// Min and Max are the ends of its domain, or nil.
	Min, Max Position
	Monotone Monotone
}

// Argument returns argument j. All entries of a row share one.
func (c *Curve) Argument(j int) Argument {
	if len(c.Arguments) == 0 {
		return Argument{Name: "t"}
	}
	return c.Arguments[min(j, len(c.Arguments)-1)]
}

// HasDomain reports whether some of the Arguments is limited.
func (c *Curve) HasDomain() bool {
	return slices.ContainsFunc(c.Arguments, func(a Argument) bool { return a.Min != nil || a.Max != nil })
}

// Ends returns the domain of argument j.
func (c *Curve) Ends(j int, p []float64) (lo, hi float64) {
	a := c.Argument(j)
	lo, hi = -None, None
	if a.Min != nil {
		lo = a.Min(p)
	}
	if a.Max != nil {
		hi = a.Max(p)
	}
	return lo, hi
}

// IsInterior reports whether row i of a batch lies inside the domain, and not on its edge.
func (c *Curve) IsInterior(batch *ir.Batch, i int) bool {
	p := batch.ParametersOf(i, nil)
	for j, t := range batch.Row(i) {
		if lo, hi := c.Ends(j, p); !(lo < t && t < hi) {
			return false
		}
	}
	return true
}

// within returns some number between two ends.
func within(lo, hi float64) float64 {
	switch {
	case lo == -None && hi == None:
		return 0
	case lo == -None:
		return hi - 1 - math.Abs(hi)
	case hi == None:
		return lo + 1 + math.Abs(lo)
	}
	return lo/2 + hi/2
}

// Confined returns a function that is NaN outside the curve's domain, and never calls eval there.
func (c *Curve) Confined(eval func(context.Context, *ir.Batch) error) func(context.Context, *ir.Batch) error {
	return func(ctx context.Context, batch *ir.Batch) error {
		var outside []int
		var p []float64
		inner := *batch
		for i := range batch.Rows() {
			p = batch.ParametersOf(i, p)
			for j, t := range batch.Row(i) {
				lo, hi := c.Ends(j, p)
				if lo <= t && t <= hi {
					continue
				}
				if outside == nil {
					inner.T = slices.Clone(batch.T)
				}
				inner.Row(i)[j] = within(lo, hi)
				outside = append(outside, i)
			}
		}
		err := eval(ctx, &inner)
		for _, column := range [][]float64{batch.Value, batch.Slope, batch.Second, batch.Curvature} {
			for _, i := range outside {
				size := len(column) / batch.Rows()
				linear.Uniform(math.NaN()).Expand(column[i*size:][:size], 0)
			}
		}
		return err
	}
}
