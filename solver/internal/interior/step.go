package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// toBoundary is the share of the way to the boundary that a step may go.
const toBoundary = 0.995

// step moves along the direction as far as the slacks allow and the linearisation holds.
func (s *method) step() {
	primal, dual := s.longest(toBoundary)
	bend, cut := 0.0, 1.0
	s.loosen()
	if !s.program.Quadratic {
		bend = s.bend()
		cut = s.search(primal, bend)
	} else if primal, dual = s.balanced(primal, dual); !s.try(primal, dual) {
		cut = 0
	}
	if cut > 0 {
		for _, f := range s.families {
			f.move(cut*primal, cut*dual)
		}
		s.here, s.trial = s.trial, s.here
	}
	s.length = cut * min(primal, dual)
	if changed := s.adaptDamping(cut); s.narrowSmoothing(cut, bend) || changed || cut == 0 {
		s.evaluate(s.here, 0)
	}
	s.load()
}

// loosening divides a proximal weight that holds the steps back.
const loosening = 30

// loosen looks at what the proximal terms would leave of the residuals after a full step.
func (s *method) loosen() {
	const held, most = 0.3, 8
	weights := s.saddle.Proximal
	linear.Vec{Scale: weights[0], Values: s.saddle.Scale}.Multiply(s.scratch, s.dz, 0)
	if left := s.sizeOf(s.scratch); left > held*s.sizeOf(s.residual) && kernel.AbsDot(s.scratch, s.dz) > s.aim && s.unsettled() > s.gap(0, 0) {
		s.loosened[0] = min(s.loosened[0]+1, most)
	}
	sums := make([]float64, 3)
	for _, r := range s.scalars {
		part := make([]float64, 3)
		for i := 0; r.Unlimited && i < r.N; i++ {
			if root := math.Sqrt(r.Scale[i]); !r.isAbsent(i) {
				left := weights[1] * math.Abs(r.U[i]) / root
				part[0], part[1], part[2] = part[0]+left, part[1]+root*math.Abs(r.t[i]-r.p[i]+r.m[i]), part[2]+left*math.Abs(r.U[i])/root
			}
		}
		r.Split.Sum(part)
		kernel.Axpy(1, part, sums)
	}
	if sums[0] > held*sums[1] && sums[2] > max(s.aim, s.gap(0, 0)) {
		s.loosened[1] = min(s.loosened[1]+1, most)
	}
}

// balanced makes the steps equal, unless the residual (1 − dual)·r + (primal − dual)·HΔz is at most
// twice that of equal ones.
func (s *method) balanced(primal, dual float64) (float64, float64) {
	shorter, next := min(primal, dual), s.scratch
	if primal == dual || len(s.hessian.Terms) == 0 {
		return primal, dual
	}
	s.hessian.Mul(next, s.dz)
	linear.Uniform(primal-dual).Multiply(next, next, 0)
	kernel.Axpy(1-dual, s.residual, next)
	if s.sizeOf(next) > 2*(1-shorter)*s.sizeOf(s.residual) {
		return shorter, shorter
	}
	return primal, dual
}

func (s *method) try(primal, dual float64) bool {
	copy(s.trial.X, s.here.X)
	kernel.Axpy(primal, s.dz, s.trial.X)
	return kernel.AllFinite(s.trial.X) && s.evaluate(s.trial, dual)
}

// search returns the share of a step over which the Lagrangian rises above its tangent by no more
// than the step's energy allows. Without rows, this is Armijo's rule; it needs no penalty parameter.
func (s *method) search(longest, bend float64) (cut float64) {
	const allowed, mostTries = 0.75, 60
	withValue, withChange, energy := kernel.Dot(s.here.Gradient, s.dz), 0.0, bend
	for _, f := range s.families {
		v, c, e := f.products()
		withValue, withChange, energy = withValue+v, withChange+c, energy+e
	}
	cut = 1
	for range mostTries {
		length := cut * longest
		if !s.try(length, length) {
			cut /= 4
			continue
		}
		excess := s.trial.Value - s.here.Value - length*(withValue+length*withChange)
		noise := s.here.Error + s.trial.Error + length*kernel.AbsDot(s.dz, s.here.GradientError)
		overshoot := max(excess/(allowed*length*energy+noise), s.overshoot(length))
		if !(overshoot > 1) {
			return cut
		}
		cut *= min(max(1/overshoot, 0.1), 0.5)
	}
	return 0
}

// overshoot returns the most that a curved row has risen above its tangent at the trial point, in
// units of its slack or its typical size. A small multiplier would hide that from the Lagrangian.
func (s *method) overshoot(length float64) (worst float64) {
	const allowed, leastShare = 0.5, 0.1
	for _, r := range s.scalars {
		for i := 0; !r.Affine && i < r.N; i++ {
			if !r.isAbsent(i) {
				rise := s.trial.Rows[r.index].T[i] - r.t[i] - length*(r.B[i]+r.D[i]*r.U[i])
				worst = max(worst, rise/(allowed*max(r.m[i], math.Abs(r.t[i]), leastShare*math.Sqrt(s.typical/r.Scale[i]))))
			}
		}
	}
	return s.Split.MaxOf(worst)
}

// adaptDamping blends in the secant metric while steps overshoot. It reports whether the point
// must be evaluated again for that.
func (s *method) adaptDamping(cut float64) bool {
	const least, most = 1e-6, 1e12
	switch {
	case s.program.Quadratic:
	case cut < 0.1:
		s.damping = min(max(10*s.damping, 1e-2), most)
	case cut == 1:
		if s.damping /= 10; s.damping < least {
			s.damping = 0
		}
	}
	starts := s.damping > 0 && !s.need.Damping
	s.need.Damping = s.need.Damping || starts
	return starts
}

// narrowSmoothing reports whether it did, which it does once Newton's method has settled.
func (s *method) narrowSmoothing(cut, bend float64) bool {
	const narrowing = 0.15
	smoothing := s.need.Smoothing
	if smoothing == 0 || cut < 1 || s.estimate <= s.aim/4 || bend > smoothing*max(1, float64(s.program.Smoothed)/10) {
		return false
	}
	s.need.Smoothing = min(smoothing, s.floored(narrowing*smoothing))
	return s.need.Smoothing < smoothing
}
