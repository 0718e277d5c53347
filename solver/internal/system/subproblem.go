package system

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

// Subproblem minimises gᵀ(z − x) + ½(z − x)ᵀH(z − x) + Σ hⱼ(zⱼ) exactly, kinks and bounds
// included. Coordinate descent finds most of the face on which the answer lies, and Newton
// steps on the face settle it whatever the conditioning.
type Subproblem struct {
	Metric Metric
	Hinges []model.Hinge
	// Z is the point so far, slope the gradient of the quadratic there, and gain the decrease.
	Z, Slope []float64
	Gain     float64
	// Forgone is what the last step promised and did not deliver.
	Forgone   float64
	Interrupt func()
}

// Solve stops when a round adds less than the given share to the gain, and reports whether
// that happened within the given rounds.
func (s *Subproblem) Solve(rounds int, share float64) bool {
	for range rounds {
		s.Interrupt()
		before := s.Gain
		switch h := s.Metric.(type) {
		case *Dense:
			s.descendDense(h)
		case *Iterative:
			if h.columns != nil {
				s.descend(h, newColumnMoves(h.columns))
			} else if h.symmetric != nil {
				h.symmetric.Reset()
				s.descend(h, h.symmetric)
			}
		}
		residual, wanted := s.face()
		step, face := s.faceStep(residual, wanted)
		expected := -kernel.Dot(residual, step) / 2
		if !(expected > 1e-9*s.Gain) {
			return true
		}
		if h, ok := s.Metric.(*Iterative); ok && h.symmetric != nil && s.shrinkFace(residual, step, face) {
			if s.Gain-before <= share*s.Gain {
				return true
			}
			continue
		}
		whole, landed := s.advance(residual, step)
		if whole && s.settledOutside(face) {
			return true
		}
		if (!landed || share > 0) && s.Gain-before <= share*s.Gain {
			s.Forgone = max(expected-(s.Gain-before), 0)
			return true
		}
	}
	return false
}

// face returns the subgradient nearest to 0, and the variables that are free or want to be.
func (s *Subproblem) face() (residual []float64, face []int) {
	residual = make([]float64, len(s.Z))
	for i := range s.Hinges {
		if residual[i], _ = s.Hinges[i].Residual(s.Z[i], s.Slope[i]); residual[i] != 0 || !s.Hinges[i].AtBreak(s.Z[i]) {
			face = append(face, i)
		}
	}
	return residual, face
}

// faceStep returns the Newton step on a face, less the variables that it would push from
// their break to the wrong side. They are dropped one by one when few are left, since of
// those that want to leave their break, at least one can.
func (s *Subproblem) faceStep(residual []float64, face []int) ([]float64, []int) {
	const few, attempts = 4, 30
	for attempt := 0; ; attempt++ {
		step := s.Metric.Solve(face, residual)
		var wrong []int
		for i := range step {
			if step[i] = -step[i]; step[i]*residual[i] > 0 && s.Hinges[i].AtBreak(s.Z[i]) {
				wrong = append(wrong, i)
			}
		}
		if _, iterative := s.Metric.(*Iterative); len(wrong) == 0 || iterative || attempt == attempts {
			return step, face
		}
		if len(wrong) <= few {
			wrong = wrong[:1]
		}
		face = slices.DeleteFunc(slices.Clone(face), func(i int) bool {
			_, found := slices.BinarySearch(wrong, i)
			return found
		})
	}
}

// advance moves along the step, stopping each variable at its next break. It reports whether
// the whole step was taken with none stopped, and whether it ended at the first break.
func (s *Subproblem) advance(residual, step []float64) (whole, landed bool) {
	k := len(step)
	lo, hi, first := make([]float64, k), make([]float64, k), 1.0
	for i := range s.Hinges {
		lo[i], hi[i] = s.Hinges[i].Piece(s.Z[i], -residual[i])
		if room := max((lo[i]-s.Z[i])/step[i], (hi[i]-s.Z[i])/step[i]); step[i] != 0 && room > 0 {
			first = min(first, room*(1+1e-15))
		}
	}
	to, change, image := make([]float64, k), make([]float64, k), make([]float64, k)
	for length := range ProjectedLengths(first) {
		stopped := false
		for i := range to {
			free := s.Z[i] + length*step[i]
			to[i] = min(max(free, lo[i]), hi[i])
			change[i], stopped = to[i]-s.Z[i], stopped || to[i] != free
		}
		s.Metric.Mul(image, change)
		// The way to the first break goes down, even if it is too short for rounding to show that.
		landed = first < 1 && length == first
		if gain := -kernel.Dot(change, residual) - kernel.Dot(change, image)/2; gain > 0 || landed {
			s.Z, s.Gain = to, s.Gain+max(gain, 0)
			kernel.Axpy(1, image, s.Slope)
			return length == 1 && !stopped, landed
		}
	}
	return false, false
}

// settledOutside reports whether no variable outside the face wants to move.
func (s *Subproblem) settledOutside(face []int) bool {
	_, wanted := s.face()
	return !slices.ContainsFunc(wanted, func(i int) bool {
		_, found := slices.BinarySearch(face, i)
		return !found
	})
}
