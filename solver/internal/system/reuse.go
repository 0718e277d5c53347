package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// Reusable returns the variables of the last dense metric, if that was dear to form and has all
// the given ones. Otherwise it returns nil.
func (c *Chooser) Reusable(members []int) []int {
	if c.own == nil || slices.ContainsFunc(members, func(j int) bool { return c.working.Position[j] < 0 }) {
		return nil
	}
	return c.working.Members
}

// Reuse returns the last dense metric, with the diagonal terms of h in place of its own. It is
// nil if the metric has lost touch with the function.
func (c *Chooser) Reuse(h form.Form) Metric {
	m, own := &c.dense, c.diagonalTerms(h)
	for i, entry := range own {
		if m.Row(i)[i] += entry - c.own[i]; !(m.Row(i)[i] > Tiny) {
			c.own = nil
			return nil
		}
	}
	c.own, c.Strategy, c.formed.Terms = own, ByCholesky, nil
	return m.again()
}

func (c *Chooser) diagonalTerms(h form.Form) []float64 {
	own, _ := h.Separate()
	return c.working.Gather(own.Diagonal())
}

// Observe corrects the last dense metric by the change of the gradient over a step, as BFGS does.
// A step that the metric explains badly ends its reuse.
func (c *Chooser) Observe(from, to *model.Point) {
	const agreement = 1.5
	if c.own == nil {
		return
	}
	m, on := &c.dense, c.working
	step, change, image := on.Gather(to.X), on.Gather(to.Gradient), make([]float64, m.K)
	kernel.Axpy(-1, on.Gather(from.X), step)
	kernel.Axpy(-1, on.Gather(from.Gradient), change)
	m.Mul(image, step)
	expected, seen := kernel.Dot(step, image), kernel.Dot(step, change)
	if !(seen < agreement*expected && expected < agreement*seen) {
		c.own = nil
		return
	}
	if seen < 1e3*kernel.AbsDot(step, on.Gather(to.GradientError)) {
		return // the change is mostly rounding
	}
	for i := range step {
		kernel.Axpy(change[i]/seen, change, m.Row(i))
		kernel.Axpy(-image[i]/expected, image, m.Row(i))
	}
	c.formed.Terms = nil
}

// Successor returns a chooser for the next problem of a path, with the last dense metric.
func (c *Chooser) Successor() Chooser {
	return Chooser{dense: c.dense, working: c.working, own: c.own, heavyRows: c.heavyRows}
}
