package auto

import (
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

var errOutside = errors.New("the objective or its gradient is not finite at the start, and no point inside its domain was found\n" +
	"Give a start at which every log, root and exp is finite, with --x0 (in Go, Settings.Start)")

// Start returns the first iterate, evaluated: x or else 0, moved inside the bounds and the domain.
func Start(r *run.Run, x []float64, need model.Need) *model.Point {
	p := model.NewPoint(r.Dim)
	copy(p.X, x)
	r.Penalty.Clip(p.X)
	s := starter{r, r.Evaluator, need}
	if r.Program != nil && (len(r.Constraints) > 0 || r.Program().Limited) {
		s.evaluator, s.need.Sizes = r.Count(r.Program().OpenOriginal()), true
	}
	if !s.isInside(p) {
		if x != nil {
			r.Note("the start lies outside the domain of the objective, and was moved inside")
		}
		// The edge of a domain will do if nothing lies inside.
		if !s.moveInside(p) && !s.isFinite(p) {
			diagnose.Raise(errOutside)
		}
	}
	r.Origin = r.RecordOf(p)
	r.Origin.X, r.Origin.Violation = sparseCopy(p.X), s.violation(p)
	r.Consider(r.Origin, true)
	return p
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

func (s starter) violation(p *model.Point) (worst float64) {
	for k, values := range p.Rows {
		rows := s.Program().Rows[k]
		for i, t := range values.T {
			worst = max(worst, rows.Violation(i, t)/(values.Size[i]+1e-300))
		}
	}
	return s.Split.MaxOf(worst)
}

// moveInside looks for a point of the domain: one that keeps a margin from its edges, or
// else one with all entries alike.
func (s starter) moveInside(p *model.Point) bool {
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
