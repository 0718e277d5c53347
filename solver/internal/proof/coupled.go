package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// joint is what the coupled variables pay together.
type joint struct {
	on *form.Subset
	// energy bounds G, and cost adds what the offsets and the variables' lines lose.
	energy, cost float64
	// diagonal bounds that of M, for every variable.
	diagonal []float64
	flat     bool
}

// The limits of weigh that are tried: first a wide one, and then one for ill-conditioned rows.
var limits = [...]float64{1e9, 1e5, 1e3}

// jointCost returns nil if the rows cannot be shown to take the residual of the members.
func (a *attempt) jointCost(members []int) *joint {
	on := form.NewSubset(len(a.X), members).Watched(a.Watch)
	if a.couplesManyGroups(on) {
		return nil
	}
	residual, slopes, loss := make([]float64, len(members)), make([]float64, len(a.X)), 0.0
	for at, j := range members {
		line := a.lineFor(j)
		slopes[j], residual[at], loss = line.slope, a.Gradient[j]+line.slope, loss+line.loss
	}
	reaches, last := a.reaches(on, residual), weighting{}
	for rung, limit := range limits {
		w := a.weigh(reaches, limit)
		if rung > 0 && slices.EqualFunc(w.weights, last.weights, slices.Equal) && a.Split == nil {
			continue
		}
		last = w
		c := a.certify(on, w, slopes)
		if c.energy == nil {
			if a.bound.Obstacle = c.obstacle; w.terms == nil || c.obstacle == tooLarge {
				break
			}
			continue
		}
		errors := on.Gather(a.errors)
		for at, j := range members {
			errors[at] += w.slack[j] + 4*linear.Unit*(math.Abs(residual[at])+a.hinge(j).Right-a.hinge(j).Left)
		}
		energy := (1 + model.Margin) * c.bound(residual, errors)
		if w.terms != nil && !(energy <= a.Budget) {
			a.bound.Wanted, a.bound.Obstacle = energy, "some slopes are at the ends of their ranges, as when there are minimisers without end"
			break
		}
		if w.terms != nil {
			kernel.Axpy(1, w.slack, a.errors)
		}
		return &joint{on, energy, (energy+math.Sqrt(2*energy*w.offsets))*(1+1e-6) + loss + 1e-6*math.Abs(loss), c.coupling, c.flat}
	}
	return nil
}

// certify factors M on the members, or returns the certificate that a fixed C already has.
func (a *attempt) certify(on *form.Subset, w weighting, slopes []float64) *certificate {
	keeps := a.FixedCurvature && a.Budget == 0
	if kept := a.kept; keeps && kept != nil && kept.effort >= a.Effort && slices.Equal(kept.on.Members, on.Members) && (!kept.flat || a.Penalty == nil) {
		return kept
	}
	rows := form.Form{Dim: len(a.X), Terms: slices.Concat(a.rest.Terms, w.terms)}
	c := newCertificate(rows, a.own, on, a.Effort, symmetry{a, w, slopes}.dependence())
	if keeps {
		a.kept = c
	}
	return c
}
