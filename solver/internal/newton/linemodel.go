package newton

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// lineModel gives the slope of F along a step without a pass over the data. The arguments of a loss
// are affine in the length, so two points fix them; the other terms of f are taken for a parabola.
// It only proposes lengths.
type lineModel struct {
	*method
	step []float64
	// moving lists the variables of the step that have a hinge.
	moving []int
	// changes holds that of each loss's arguments for a length of 1.
	changes [][]float64
	// The slope of the other terms is rest + bend·length.
	rest, bend float64
}

// modelLine returns nil unless the losses take much less time than a pass. n.trial is at the length 1.
func (n *method) modelLine(d direction) (slope func(length float64) float64) {
	const leastWorkPerRow = 32
	sameAndCheap := func(from, to model.Loss) bool {
		return from.SlopeAlong != nil && from.Map == to.Map && from.Map.Work() >= leastWorkPerRow*from.Map.N
	}
	if len(n.here.Losses) == 0 || n.Split != nil || !slices.EqualFunc(n.here.Losses, n.trial.Losses, sameAndCheap) {
		return nil
	}
	l := &lineModel{method: n, step: d.step, rest: kernel.Dot(n.here.Gradient, d.step), bend: kernel.Dot(n.trial.Gradient, d.step)}
	for k, from := range n.here.Losses {
		to, change := n.trial.Losses[k], slices.Clone(n.trial.Losses[k].T)
		kernel.Axpy(-1, from.T, change)
		l.changes = append(l.changes, change)
		l.rest, l.bend = l.rest-from.Second.Scale*kernel.Dot(from.Slope, change), l.bend-from.Second.Scale*kernel.Dot(to.Slope, change)
	}
	l.bend = max(l.bend-l.rest, 0)
	for j := 0; n.Penalty != nil && j < n.Dim; j++ {
		if d.step[j] != 0 {
			l.moving = append(l.moving, j)
		}
	}
	return l.slope
}

func (l *lineModel) slope(length float64) float64 {
	slope := l.rest + l.bend*length
	for k, loss := range l.here.Losses {
		slope += loss.SlopeAlong(l.changes[k], length)
	}
	for _, j := range l.moving {
		slope += arrivingSlope(&l.Penalty.Hinges[j], l.here.X[j]+length*l.step[j], l.step[j])
	}
	return slope
}

// arrivingSlope is that of a hinge along a step, on the side from which the variable comes to x.
func arrivingSlope(hinge *model.Hinge, x, step float64) float64 {
	if x > hinge.Kink || x == hinge.Kink && step < 0 {
		return step * hinge.Right
	}
	return step * hinge.Left
}
