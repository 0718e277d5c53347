package check

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver"
)

const (
	epsilon = 0x1p-52
	// hugeValue is where products of values and gradients would start to overflow.
	hugeValue = 1e100
)

var everything = model.Need{Gradient: true, Curvature: true}

// sampler evaluates a problem at random points inside its bounds and its domain.
type sampler struct {
	*model.Model
	ctx       context.Context
	evaluator model.Evaluator
	rng       *rand.Rand
	// centres are the start, which is 0 where that is allowed, and the solution.
	centres [2][]float64
	// suspect is a pair at which the solver saw the lower bound break, or nil.
	suspect *solver.BoundError
	// scales[j] is a change of variable j that matters about as much as that of any other.
	scales []float64

	x, y, ahead, behind *model.Point
}

func newSampler(ctx context.Context, problem solver.Problem, seed uint64) (*sampler, error) {
	start, err := solver.Solve(ctx, problem, solver.Settings{MaxIterations: -1})
	if err != nil {
		return nil, err
	}
	m, err := problem.Model()
	if err != nil {
		return nil, err
	}
	s := &sampler{
		Model: m, ctx: ctx, evaluator: m.Open(), rng: rand.New(rand.NewPCG(seed, 0)), centres: [2][]float64{start.X, start.X},
		x: model.NewPoint(m.Dim), y: model.NewPoint(m.Dim), ahead: model.NewPoint(m.Dim), behind: model.NewPoint(m.Dim),
	}
	end, err := solver.Solve(ctx, problem, solver.Settings{Tolerance: 1e-6, MaxIterations: 100})
	if err != nil && !errors.As(err, &s.suspect) {
		return nil, err
	}
	size := math.Abs(start.Objective - m.Objective(0))
	if end != nil && end.Status != solver.Unbounded {
		s.centres[1], size = end.X, max(size, math.Abs(start.Objective-end.Objective))
	}
	s.scales = s.columnScales(size)
	return s, nil
}

// columnScales returns how far each variable must move to change f by the given size.
func (s *sampler) columnScales(size float64) []float64 {
	copy(s.x.X, s.centres[0])
	scales := make([]float64, s.Dim)
	if s.evaluate(s.x, model.Need{Gradient: true, Hessian: true, Damping: true}) {
		scales = form.Form{Dim: s.Dim, Terms: slices.Concat(s.x.Hessian.Terms, s.x.Damping.Terms)}.Diagonal()
	}
	for j, stiffness := range scales {
		if scales[j] = math.Sqrt(size / stiffness); !isFinite(scales[j]) || scales[j] == 0 {
			scales[j] = max(math.Abs(s.centres[1][j]), 1)
		}
	}
	return scales
}

// evaluate computes the whole objective, and reports whether the point is fit for tests.
func (s *sampler) evaluate(p *model.Point, need model.Need) bool {
	if err := errors.Join(s.ctx.Err(), s.evaluator.Evaluate(s.ctx, p, need)); err != nil {
		diagnose.Raise(err)
	}
	s.Penalty.Include(p)
	p.Error += 8 * epsilon * (s.Penalty.Value(p.X) + math.Abs(p.Value))
	return math.Abs(p.Value) < hugeValue && (!need.Gradient || isFinite(floats.Sum(p.Gradient)))
}

// move evaluates p at from + step, with the step shortened until that lies in the domain.
func (s *sampler) move(p *model.Point, from, step []float64) {
	for length := 1.0; length > 1e-12; length /= 4 {
		floats.AddScaledTo(p.X, from, length, step)
		if s.confine(p.X); s.evaluate(p, everything) {
			return
		}
	}
	copy(p.X, from)
	s.evaluate(p, everything)
}

// confine moves x inside the bounds: onto them, or as often by reflection to their inner side.
func (s *sampler) confine(x []float64) {
	if s.Penalty.Bounded() && s.rng.IntN(2) == 0 {
		for j, hinge := range s.Penalty.Hinges {
			x[j] = 2*min(max(x[j], hinge.Lower), hinge.Upper) - x[j]
		}
	}
	s.Penalty.Clip(x)
}
