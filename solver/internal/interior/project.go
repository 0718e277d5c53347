package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// projection removes the residuals of some rows by the least change relative to the variables, where
// each row counts relative to its own terms. So it is as accurate on the smallest as on the largest.
type projection struct {
	*finisher
	x, t []float64
	// targets holds what the rows that are to be met must come to, and NaN for the others.
	targets []float64
}

// factor weighs each other row by its slack.
func (p *projection) factor() {
	// A constraint may miss by this share of its terms, and a kink by more.
	const ofConstraint, ofKink, least = 3e-7, 1e-4, 1e-100
	z, s := p.here, p.system
	p.undisturb()
	p.disturbed = true
	// The weights are in units of energy, which the Hessian must not exceed.
	mu, energy := cmp.Or(z.mu(), 1), 0.0
	for j, curvature := range s.values.Form.Diagonal() {
		energy = max(energy, curvature*p.x[j]*p.x[j])
	}
	energy += mu
	scale, rowScale, sizes := slices.Clone(s.Scale), slices.Clone(s.RowScale), p.sizes()
	for j, x := range p.x {
		scale[j] = energy / max(x*x, least)
		s.values.Diagonal[j] = scale[j]
	}
	for j := z.Dim; j < len(scale); j++ {
		s.values.Diagonal[j] *= energy / mu
	}
	for i, size := range sizes {
		d, isMet := &s.values.D[i], !math.IsNaN(p.targets[i])
		rowScale[i] = energy / max(size*size, least)
		switch {
		case z.IsAbsent(i) || size == 0 && !z.InCone[i]:
			*d = infinity
		case z.InCone[i]:
			*d = max(*d*mu/energy, ofConstraint*ofConstraint/rowScale[i])
		case isMet && i >= z.Limits:
			*d = least / rowScale[i]
		case isMet && z.IsKink(i):
			*d = ofKink * ofKink / rowScale[i]
		case isMet:
			*d = ofConstraint * ofConstraint / rowScale[i]
		default:
			*d = max(p.t[i]*p.t[i]/energy, ofConstraint*ofConstraint/rowScale[i])
		}
	}
	values := s.values
	values.Scale, values.RowScale, values.Definite, values.Accuracy = scale, rowScale, true, infinity
	s.Factor(values)
}

// sizes returns the sum of the magnitudes of each row's terms.
func (p *projection) sizes() []float64 {
	z, magnitudes := p.here, linear.Magnitudes(p.x)
	sizes := linear.Make(z.Rows())
	for i := range sizes {
		sizes[i] = z.Size(i, p.x)
	}
	for k := range z.Blocks {
		copy(z.Blocks[k].Of(sizes), z.at.Rows[k].Jacobian.RowMassesOf(magnitudes))
	}
	return sizes
}

// step returns the change of x, by whichever factor the system holds.
func (p *projection) step() []float64 {
	d := p.change
	for i, target := range p.targets {
		d.u[i] = 0
		if !math.IsNaN(target) {
			d.u[i] = target - p.t[i]
		}
	}
	clear(d.x)
	p.system.solve(d, false)
	return d.x
}

// newProjection returns one that meets no row yet, or nil if the rows are not finite at x.
func (f *finisher) newProjection(x []float64) *projection {
	z := f.here
	p := &projection{finisher: f, x: x, t: linear.Make(z.Rows()), targets: linear.Uniform(math.NaN()).Expand(linear.Make(z.Rows()), 0)}
	copy(f.point.X, x)
	need := model.Need{Smoothing: f.functions.need.Smoothing, Precise: f.wantsPrecision()}
	if len(z.Blocks) > 0 && !f.functions.lagrangian(z.Programme, f.point, z.u, need) {
		return nil
	}
	rowsAt(p.t, z.Programme, f.point, nil)
	if !z.Split.All(kernel.AllFinite(p.t)) {
		return nil
	}
	return p
}

// offerInside offers a point that keeps off its limits, after as many projections as make it feasible.
func (f *finisher) offerInside(x []float64, nearRounding bool) {
	const mostProjections, leastShare = 6, 0.01
	z := f.here
	for projections := 0; !f.run.Feasible(f.offer(x, z.u, nearRounding)) && projections < mostProjections; projections++ {
		p := f.newProjection(x)
		if p == nil {
			return
		}
		for i, t := range p.t {
			if z.IsEquation(i) {
				p.targets[i] = 0
			} else if z.Violation(i, t) > 0 {
				p.targets[i] = -leastShare * t
			}
		}
		p.factor()
		change := p.step()
		for j, h := range z.Hinges {
			lower, upper := h.Lower+leastShare*(x[j]-h.Lower), h.Upper-leastShare*(h.Upper-x[j])
			x[j] += change[j]
			if x[j] < lower {
				x[j] = lower
			} else if x[j] > upper {
				x[j] = upper
			}
		}
	}
}
