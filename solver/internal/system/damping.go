package system

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// Damping blends the secant metric into the Hessian while steps overshoot, as Levenberg and
// Marquardt do with the identity. The zero value adds nothing.
type Damping struct {
	weight float64
	arena  linear.Arena
}

// Active reports whether Metric is more than the Hessian.
func (d *Damping) Active() bool { return d.weight > 0 }

// Weight is the multiple of the secant metric that is added.
func (d *Damping) Weight() float64 { return d.weight }

// Reset returns to the Hessian.
func (d *Damping) Reset() { d.weight = 0 }

// Metric returns the damped Hessian, which is valid until the next call. If the damping is active,
// the point must have been evaluated with Need.Damping.
func (d *Damping) Metric(at *model.Point) form.Form {
	// A one-sided loss has no secant on its flat side, where a step may yet leave it.
	const leastSecant = 0.1
	if !d.Active() {
		return at.Hessian
	}
	return at.Hessian.Damped(d.weight, at.Damping, leastSecant, &d.arena)
}

// ShortStep is the share of a Newton step below which the damping rises.
const ShortStep = 0.1

// Adapt follows a line search that took the given multiple of the step.
func (d *Damping) Adapt(length float64) {
	const good, stretched = 0.5, 2
	const factor, least, most = 10, 1e-6, 1e12
	// After a very short step the weight rises at once to firstWeight/length, or to 1.
	const firstWeight = 1e-3
	switch {
	case length < ShortStep:
		jump := min(firstWeight/length, 1)
		d.weight = min(max(factor*d.weight, jump), most)
	case length > stretched:
		d.weight /= factor * length
	case length >= good:
		d.weight /= factor
	}
	if d.weight < least {
		d.Reset()
	}
}
