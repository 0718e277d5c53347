package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// start sets up the rows, finds their units, and puts all pairs on the path.
func (s *method) start() {
	for k, of := range s.program.Rows {
		s.scalars = append(s.scalars, newRows(of, k))
	}
	s.scalars = append(s.scalars, variableRows(s.Penalty)...)
	for _, r := range s.scalars {
		s.families = append(s.families, r)
	}
	s.saddle.On = s.movable()
	if s.program.Smoothed > 0 {
		s.need.Smoothing = cmp.Or(math.Abs(s.Origin.Value), 1) / float64(s.program.Smoothed) / 10
	}
	s.evaluate(s.here, 0)
	s.load()
	mu := s.equilibrate()
	s.saddle.Accuracy = infinity
	s.saddle.Proximal, s.saddle.Errors, s.typical = s.proximal(), s.here.GradientError, mu
	if s.program.Quadratic {
		mu = s.leastSquares(mu)
	} else {
		s.leaveBounds(mu)
	}

	all := s.scalars
	for _, r := range all {
		s.scales = append(s.scales, r.Scale)
	}
	s.scalars, s.families = slices.DeleteFunc(slices.Clone(all), func(r *rows) bool { return r.Role == model.InCone }), nil
	for _, r := range s.scalars {
		s.families = append(s.families, r)
	}
	for _, of := range s.program.Cones {
		k := &cones{Cones: of, jordan: jordan{of.Groups}, tailScale: s.scales[of.Tail]}
		k.load(s.here, nil)
		s.families = append(s.families, k)
	}
	s.centre(mu)
	s.typical = max(s.typical, mu)
	s.zero = zeroShare * min(s.firstGap, 1)
}

// centre puts all pairs on the path at mu.
func (s *method) centre(mu float64) {
	s.pairs = 0
	for _, f := range s.families {
		// Outside the bounds and domains, only a quadratic problem is sure to be convex and finite.
		f.centre(mu, !s.program.Quadratic)
		s.pairs += f.pairs()
	}
	s.firstGap, s.least, s.length = mu*max(s.pairs, 1), [3]float64{infinity, infinity, infinity}, 1
	s.evaluate(s.here, 0)
	s.load()
}

// outgrown reports whether the start was too near, as it may be where multipliers are unbounded, or
// where a rare class lies far from its kinks. The method then crawls, with residuals that are worth
// about as much as its gap, and it starts again from here with a much larger μ. Without constraints,
// short steps are common, and count only while nothing falls.
func (s *method) outgrown() bool {
	const mostRestarts, shortStep, shortRun, leastWorth, leastGap, growth = 3, 0.6, 5, 0.3, 1e-4, 1e6
	if s.short++; s.length >= shortStep {
		s.short = 0
	}
	if s.restarts >= mostRestarts || s.short < shortRun || s.pairs == 0 || !s.program.Quadratic || len(s.Constraints) == 0 && s.idle < shortRun {
		return false
	}
	worth := s.unsettled()
	for _, r := range s.scalars {
		sum := 0.0
		for i, change := range r.U {
			sum += math.Abs(change * (r.t[i] - r.p[i] + r.m[i]))
		}
		worth += r.Split.SumOf(sum)
	}
	if gap := s.gap(0, 0); !(worth > leastWorth*gap && gap > leastGap*s.firstGap && worth < infinity) {
		return false
	}
	s.restarts, s.short = s.restarts+1, 0
	s.centre(growth * max(s.firstGap, worth) / s.pairs)
	return true
}

// movable leaves out the variables whose bounds meet.
func (s *method) movable() *form.Subset {
	var members []int
	for j := range s.program.Dim {
		if s.Penalty == nil || j >= s.Dim || s.Penalty.Hinges[j].Lower < s.Penalty.Hinges[j].Upper {
			members = append(members, j)
		}
	}
	return form.NewSubset(s.program.Dim, members).Watched(s.Run)
}

// leastSquares moves to the minimiser of f + ½Σ Scale·t² under the equations, and returns a μ that
// is large beside what is left of the rows there.
func (s *method) leastSquares(mu float64) float64 {
	// A limit that is further away than this, in units of μ, must not pull.
	const far = 1e4
	var blocks []*system.Block
	for _, r := range s.scalars {
		for i, t := range r.t {
			r.D[i], r.B[i] = 1/r.Scale[i], -t
			if r.isAbsent(i) {
				r.D[i], r.B[i] = infinity, 0
			} else if r.isEquation(i) {
				r.D[i] = 0
			} else if r.Role == model.Constraint && r.Violation(i, t) == 0 {
				r.D[i] += t * t / (far * mu)
			}
		}
		blocks = append(blocks, &r.Block)
	}
	s.saddle.Factor(s.here.Hessian, blocks)
	if s.saddle.Solve(s.dz, s.downhill(), true); !s.try(1, 0) {
		return mu
	}
	s.here, s.trial = s.trial, s.here
	s.load()
	largest := 0.0
	squares := s.meanOver(s.scalars, func(r *rows, i int) float64 {
		if r.isEquation(i) {
			r.u[i] = r.U[i]
		}
		if r.isEquation(i) || r.isAbsent(i) || r.Role == model.Kink {
			return 0
		}
		largest = max(largest, r.U[i]*r.U[i]/r.Scale[i])
		return min(r.t[i]*r.t[i]*r.Scale[i], far*mu)
	})
	return cmp.Or(max(s.Split.MaxOf(largest), squares, s.meanKink()), mu)
}

// leaveBounds moves the variables off their bounds, as far as F stays moderate.
func (s *method) leaveBounds(mu float64) {
	if !s.Penalty.Bounded() {
		return
	}
	for j, h := range s.Penalty.Hinges {
		x, margin := s.here.X[j], min(math.Sqrt(mu/s.saddle.Scale[j]), (h.Upper-h.Lower)/4)
		s.dz[j] = min(max(x, h.Lower+margin), h.Upper-margin) - x
	}
	for length := 1.0; length > 1e-12; length /= 4 {
		if s.try(length, 0) && s.trial.Value <= s.here.Value+10*mu*float64(s.Dim) && s.insideDomains(s.trial) {
			s.here, s.trial = s.trial, s.here
			s.load()
			return
		}
	}
}

func (s *method) insideDomains(at *model.Point) bool {
	inside := true
	for k, of := range s.program.Rows {
		inside = inside && (of.Role != model.Domain || !slices.ContainsFunc(at.Rows[k].T, func(t float64) bool { return t >= 0 }))
	}
	return s.Split.All(inside)
}
