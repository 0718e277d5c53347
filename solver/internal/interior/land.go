package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// side says where a row ends: with t = 0, or with its multiplier at one end of its range.
type side int8

const (
	active side = iota
	atLo
	atHi
)

// sides tells them apart by Tapia's indicator: of each pair, the one that the predictor shrinks
// faster goes to 0.
func (r *rows) sides() []side {
	sides := make([]side, r.N)
	for i, change := range r.U {
		switch {
		case r.isAbsent(i):
			sides[i] = atLo
		case r.above[i] > 0 && change/r.above[i] > -r.dp[i]/r.p[i] && (r.below[i] == 0 || r.above[i] < r.below[i]):
			sides[i] = atHi
		case r.below[i] > 0 && -change/r.below[i] > -r.dm[i]/r.m[i]:
			sides[i] = atLo
		}
	}
	return sides
}

func (r *rows) end(i int, s side) float64 {
	if s == atHi {
		return r.Hi.At(i)
	}
	return r.Lo.At(i)
}

// land steps to the point at which the active rows are 0 and the others have no multiplier to
// spare. It keeps that point if it is as good as the best, and returns it with its multipliers.
// The iterate, its factor and its direction stay as they were.
func (s *method) land() (z []float64, multipliers [][]float64) {
	const rounds, sharpening = 4, 1e4
	sides := make([][]side, len(s.scalars))
	for k, r := range s.scalars {
		sides[k] = r.sides()
	}
	s.price(sides, 0)
	refactored := false
	for round := range rounds {
		if round > 0 { // a pair of which both go to 0 needs to be told which one is to
			refactored = true
			s.factorOn(sides, math.Pow(sharpening, float64(min(round, 2))))
		}
		next := s.stepOn(sides)
		u := s.multipliersOn(sides, 1)
		if round == 0 {
			z, multipliers = next, u
		}
		landed := s.measure(next, u, s.wantsPrecision())
		if s.Feasible(landed) && (s.GapOf(landed) <= s.aim || landed.Value+landed.Excess <= s.Best.Value+s.Best.Excess+s.aim/8 && landed.Excess <= s.aim/2 && !s.Proven()) {
			s.Keep(landed)
			if s.keepsRanges(sides) {
				s.price(sides, 1)
			}
			z, multipliers = next, u
			break
		}
		s.activateViolated(sides, next)
	}
	if !s.Proven() {
		if refactored {
			s.factor()
		}
		s.direct(0, 0)
	}
	return z, multipliers
}

func (s *method) factorOn(sides [][]side, sharpening float64) {
	h, blocks := form.Form{Dim: s.program.Dim, Terms: slices.Clone(s.hessian.Terms)}, []*system.Block(nil)
	for _, f := range s.families {
		f.linearise(&h, &blocks)
	}
	for k, r := range s.scalars {
		for i, side := range sides[k] {
			if side == active {
				r.D[i] = min(r.D[i], 1/(sharpening*sharpening*r.Scale[i]))
			} else {
				r.D[i] = max(r.D[i], sharpening/r.Scale[i])
			}
		}
	}
	s.saddle.Factor(h, blocks)
}

// stepOn returns the end of the Newton step on an active set, with exact zeros and bounds.
func (s *method) stepOn(sides [][]side) []float64 {
	// What a step leaves of a variable that it takes to 0: a share of what it was, or of the largest.
	const ofItself, ofLargest = 1e-5, 1e-13
	a, dz := s.downhill(), linear.Make(len(s.dz))
	for _, f := range s.families[len(s.scalars):] {
		f.aim(0, 0, a)
	}
	for k, r := range s.scalars {
		for i, side := range sides[k] {
			if r.B[i] = -r.t[i]; r.isAbsent(i) {
				r.B[i] = 0
			} else if side != active {
				r.B[i] = -r.D[i] * (r.end(i, side) - r.u[i])
			}
		}
	}
	s.saddle.Solve(dz, a, false)
	for _, f := range s.families[len(s.scalars):] {
		f.follow(dz)
	}
	z, largest := slices.Clone(s.here.X), 0.0
	kernel.Axpy(1, dz, z)
	for j, entry := range z {
		largest = max(largest, math.Abs(entry)/s.units[j])
	}
	for _, j := range s.saddle.On.Members {
		if math.Abs(z[j]) <= max(ofItself*math.Abs(s.here.X[j]), ofLargest*largest*s.units[j]) {
			z[j] = 0
		}
	}
	for k, r := range s.scalars {
		for i := 0; r.index < 0 && i < r.N; i++ {
			if sides[k][i] == active {
				r.variables(z)[i] = r.limits[i]
			}
		}
	}
	return z
}

// multipliersOn returns those of the program after a step of the given length on an active set.
func (s *method) multipliersOn(sides [][]side, length float64) [][]float64 {
	multipliers := make([][]float64, len(s.program.Rows))
	for _, f := range s.families[len(s.scalars):] {
		_, dual := f.longest()
		f.store(multipliers, length*min(toBoundary*dual, 1))
	}
	for k, r := range s.scalars {
		if r.index >= 0 {
			multipliers[r.index] = r.multipliersOn(sides[k], length)
		}
	}
	return multipliers
}

func (r *rows) multipliersOn(sides []side, length float64) []float64 {
	u := linear.Make(r.N)
	for i, side := range sides {
		if u[i] = r.end(i, side); side == active {
			u[i] = min(max(r.u[i]+length*r.U[i], r.Lo.At(i)), r.Hi.At(i))
		}
	}
	return u
}

// keepsRanges reports whether the last step leaves every active multiplier in its range. Where they
// are not unique it may not, and cutting them back would leave the Lagrangian with a slope.
func (s *method) keepsRanges(sides [][]side) bool {
	keeps := true
	for k, r := range s.scalars {
		for i, side := range sides[k] {
			u, noise := r.u[i]+r.U[i], 1e-3*min(r.u[i]-r.Lo.At(i), r.Hi.At(i)-r.u[i])
			keeps = keeps && (side != active || u >= r.Lo.At(i)-noise && u <= r.Hi.At(i)+noise)
		}
	}
	for _, f := range s.families[len(s.scalars):] {
		_, dual := f.longest()
		keeps = keeps && dual > 0.5
	}
	return s.Split.All(keeps)
}

// activateViolated makes active the rows that z has taken to the wrong side.
func (s *method) activateViolated(sides [][]side, z []float64) {
	copy(s.trial.X, z)
	s.EvaluateBy(s.evaluator, s.trial, model.Need{Multipliers: s.need.Multipliers, Smoothing: s.need.Smoothing})
	for k, r := range s.scalars {
		for i, side := range sides[k] {
			var t float64
			if r.index < 0 {
				t = r.variables(z)[i] - r.limits[i]
			} else {
				t = s.trial.Rows[r.index].T[i]
			}
			if !r.isAbsent(i) && (side == atLo && t > 0 || side == atHi && t < 0) {
				sides[k][i] = active
			}
		}
	}
}

// price records the multipliers of the constraints and the bounds.
func (s *method) price(sides [][]side, length float64) {
	s.Multipliers, s.BoundMultipliers = make([][]float64, len(s.Constraints)), linear.Make(s.Dim)
	s.prices = s.multipliersOn(sides, length)
	copy(s.Multipliers, s.prices)
	if s.Duals != nil && len(s.saddle.On.Members) < s.program.Dim { // a fixed variable's takes up what is left
		copy(s.trial.X, s.here.X)
		s.EvaluateBy(s.evaluator, s.trial, model.Need{Gradient: true, Multipliers: s.prices, Smoothing: s.need.Smoothing})
		for j, at := range s.saddle.On.Position[:s.Dim] {
			if at < 0 {
				s.BoundMultipliers[j] = s.here.Gradient[j] - s.residual[j] - s.trial.Gradient[j]
			}
		}
	}
	for k, r := range s.scalars {
		if r.index < 0 && r.Role == model.Constraint {
			kernel.Axpy(1, r.multipliersOn(sides[k], length), r.variables(s.BoundMultipliers))
		}
	}
}
