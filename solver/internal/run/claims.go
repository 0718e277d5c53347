package run

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// BrokenClaim is solver.BoundError.
type BrokenClaim struct {
	Assumes         []string
	From, To        []float64
	Claimed, Actual float64
}

func (*BrokenClaim) Error() string { return "a claim is false" }

// TestClaims tests the lower bound between two points of one function, where it rests on
// claims from outside.
func (r *Run) TestClaims(p, q *model.Point) {
	if len(r.Assumes) == 0 {
		return
	}
	step, bent := make([]float64, len(p.X)), make([]float64, len(p.X))
	for range 2 {
		noise := p.Error + q.Error
		for j := range step {
			step[j] = q.X[j] - p.X[j]
			noise += math.Abs(step[j]) * p.GradientError[j]
		}
		p.Curvature.Mul(bent, step)
		slope, bend := kernel.Dot(p.Gradient, step), kernel.Dot(bent, step)/2
		noise = 10*noise + 1e-9*(math.Abs(slope)+bend) + 1e-11*math.Abs(p.Value) + 1e-15*math.Abs(r.Origin.Value)
		if change := q.Value - p.Value; change < slope+bend-noise {
			diagnose.Raise(&BrokenClaim{slices.Clone(r.Assumes), slices.Clone(p.X[:r.Dim]), slices.Clone(q.X[:r.Dim]), slope + bend, change})
		}
		p, q = q, p
	}
}
