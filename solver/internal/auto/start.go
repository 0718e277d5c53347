package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

var errOutside = errors.New("the objective or its gradient is not finite at the start, and no point inside its domain was found\n" +
	"Give a start at which every log, root and exp is finite, with --x0 (in Go, Settings.Start)")

// Start returns the first iterate, evaluated: x or else 0, moved inside the bounds and the domain.
func Start(r *run.Run, x []float64, need model.Need) *model.Point {
	p := model.NewPoint(r.Dim)
	copy(p.X, x)
	r.Penalty.Clip(p.X)
	if !newStarter(r, need).enter(p, x != nil) {
		diagnose.Raise(errOutside)
	}
	return p
}

// begin is Start for a method that may not need a point of the domain.
func begin(r *run.Run, x []float64) *model.Point {
	p := model.NewPoint(r.Dim)
	copy(p.X, x)
	r.Penalty.Clip(p.X)
	r.Origin = r.Measure(sparseCopy(p.X), nil)
	if r.Origin.Value == math.Inf(1) && r.MaxIterations < 0 {
		return Start(r, x, model.Need{})
	}
	r.Keep(r.Origin)
	return p
}

// enterDomain moves the run's Origin there, and reports whether it could.
func enterDomain(r *run.Run) bool {
	return newStarter(r, model.Need{Gradient: true}).enter(run.PointAt(r.Origin.X), kernel.AbsSum(r.Origin.X) > 0 && r.Iterations == 0)
}

// hasLimits reports whether a point must meet constraints or domains besides the bounds.
func hasLimits(m *model.Model) bool {
	return m.Original != nil && (len(m.Constraints) > 0 || m.Original().Limited)
}

func newStarter(r *run.Run, need model.Need) starter {
	if hasLimits(r.Model) {
		return starter{r, r.Count(r.Original().Open()), need}
	}
	return starter{r, r.Evaluator, need}
}

// enter moves a point inside the domain, and makes it the Origin.
func (s starter) enter(p *model.Point, given bool) bool {
	if !s.isInside(p) {
		// The edge of a domain will do if nothing lies inside.
		if !s.moveInside(p) && !s.isFinite(p) {
			return false
		}
		if given {
			s.Note("the start lies outside the domain of the objective, and was moved inside")
		}
	}
	origin := s.RecordOf(p)
	if hasLimits(s.Model) {
		origin = s.Measure(p.X, nil)
	}
	if origin.Value == math.Inf(1) && len(s.Constraints) == 0 { // it misses the domain of a term that drops out
		return false
	}
	s.Origin = origin
	s.Origin.X = sparseCopy(p.X)
	s.Consider(s.Origin, true)
	return true
}

// sparseCopy writes no zeros, so that the copy of a start at 0 takes no memory.
func sparseCopy(x []float64) []float64 {
	copied := make([]float64, len(x))
	for j, value := range x {
		if value != 0 {
			copied[j] = value
		}
	}
	return copied
}

type starter struct {
	*run.Run
	evaluator model.Evaluator
	need      model.Need
}

func (s starter) isFinite(p *model.Point) bool {
	finite := s.EvaluateBy(s.evaluator, p, s.need)
	for _, rows := range p.Rows {
		finite = finite && kernel.AllFinite(rows.T)
	}
	return s.Split.All(finite)
}

func (s starter) isInside(p *model.Point) bool {
	inside := s.isFinite(p)
	for _, rows := range p.Rows[min(len(s.Constraints), len(p.Rows)):] {
		inside = inside && !slices.ContainsFunc(rows.T, func(t float64) bool { return t >= 0 })
	}
	return s.Split.All(inside)
}

// moveInside looks for a point of the domain: one that keeps a margin from its edges, or
// else one with all entries alike.
func (s starter) moveInside(p *model.Point) bool {
	if s.Definite && s.guessDefinite(p) {
		return true
	}
	for margin := 1.0; s.Interior != nil && margin > 1e-13; margin /= 100 {
		for _, problem := range s.Interior {
			s.approach(problem(margin), p.X)
		}
		if s.isInside(p) {
			return true
		}
	}
	nearest := slices.Clone(p.X)
	for _, value := range []float64{1, 0.5, 1e-3, 0, -1} {
		s.Penalty.Clip(linear.Uniform(value).Expand(p.X, 0))
		if s.isInside(p) {
			return true
		}
	}
	copy(p.X, nearest)
	return false
}

// guessDefinite tries the identity for each symmetric variable, and then also 1 for all others. That mostly
// spares a semidefinite programme, which may cost more than the problem.
func (s starter) guessDefinite(p *model.Point) bool {
	given := slices.Clone(p.X)
	for _, others := range []linear.Vec{linear.Of(given), linear.One} {
		others.Expand(p.X, 0)
		for _, v := range s.Variables {
			if v.Symmetric {
				spectral.SetIdentity(p.X[v.Offset:][:v.Length])
			}
		}
		s.Penalty.Clip(p.X)
		if s.isInside(p) {
			return true
		}
	}
	copy(p.X, given)
	return false
}

// approach moves x towards the minimiser of a problem, if that has a start.
func (s starter) approach(problem *model.Model, x []float64) {
	aside := s.Aside(problem, run.Limits{Tolerance: 1e-4, MaxIterations: 50})
	err := func() (err error) {
		defer diagnose.Catch(&err)
		Solve(aside, x)
		return nil
	}()
	_, refused := errors.AsType[memory.Refusal](err)
	if refused || errors.Is(err, cluster.ErrDrift) || err != nil && !errors.Is(err, errOutside) && aside.Best.X == nil {
		diagnose.Raise(err)
	}
	copy(x, aside.Best.X)
}
