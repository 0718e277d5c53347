package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/model"
)

// stepLengths are tried in turn, since the best one for a difference is not known.
var stepLengths = []float64{1e-3, 1e-5, 1e-7}

// narrow is the relative width below which a bracket measures the derivative. A wider one, as
// on a kink or at the optimum, can only refute it.
const narrow = 1e-4

// bracket holds the two one-sided differences of f along a step. For a convex f the slope of
// any subgradient lies between them, so the test is right on kinks too.
type bracket struct {
	Counterexample
	halfWidth, size float64
}

func (b *bracket) blur() float64 { return (b.halfWidth + b.Rounding) / b.size }

func (r *Report) testGradient(s *sampler, y *model.Point) {
	var best *bracket
	direction := s.step(y)
	for _, length := range stepLengths {
		if b := s.bracket(y, direction, length); b != nil && (best == nil || b.blur() < best.blur()) {
			best = b
		}
	}
	if best == nil {
		return
	}
	switch difference := math.Abs(best.Claimed - best.Actual); {
	case difference > best.halfWidth+best.Rounding:
		r.Gradient.fail(best.Counterexample)
	case best.blur() <= narrow:
		r.Gradient.pass(-difference / best.size)
	case best.size > clearance*best.Rounding:
		r.Gradient.pass(math.Inf(1))
	}
}

// bracket returns nil if the step is 0 or leaves the domain.
func (s *sampler) bracket(y *model.Point, direction []float64, length float64) *bracket {
	step := s.twoWayStep(y.X, direction, length)
	floats.AddTo(s.ahead.X, y.X, step)
	floats.SubTo(s.behind.X, y.X, step)
	if slices.Equal(s.ahead.X, y.X) || !s.evaluate(s.ahead, model.Need{}) || !s.evaluate(s.behind, model.Need{}) {
		return nil
	}
	forward, backward := s.ahead.Value-y.Value, y.Value-s.behind.Value
	slope, size, rounding := slopeAlong(y, step)
	// y − step is rounded, which moves f by up to this much.
	_, reach, _ := slopeAlong(y, y.X)
	rounding += safety*(y.Error+s.ahead.Error+s.behind.Error) + 4*epsilon*reach
	return &bracket{
		Counterexample{X: slices.Clone(s.ahead.X), Y: y.X, Claimed: slope, Actual: (forward + backward) / 2, Rounding: rounding},
		math.Abs(forward-backward) / 2, max(size, math.Abs(forward), math.Abs(backward), math.SmallestNonzeroFloat64),
	}
}

// twoWayStep scales a direction, without the entries that cannot move both ways within bounds.
func (s *sampler) twoWayStep(y, direction []float64, length float64) []float64 {
	step := make([]float64, len(y))
	for j := range step {
		step[j] = (y[j] + length*direction[j]) - y[j]
		if reach := math.Abs(step[j]); s.Penalty != nil && (y[j]-reach < s.Penalty.Hinges[j].Lower || y[j]+reach > s.Penalty.Hinges[j].Upper) {
			step[j] = 0
		}
	}
	return step
}
