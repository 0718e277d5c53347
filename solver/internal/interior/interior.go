// Package interior is a primal-dual interior method, with Mehrotra's predictor and corrector. It
// keeps a multiplier for each kink, bound and constraint, and follows the points at which each
// slack times the room of its multiplier is μ.
package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

var infinity = math.Inf(1)

// family is a kind of row, with its slacks and multipliers.
type family interface {
	// load reads the rows at a point, and adds to the residual what the evaluator has left out.
	load(at *model.Point, residual []float64)
	// store writes the multipliers that a dual step of the given length leads to.
	store(multipliers [][]float64, dual float64)
	// centre puts the pairs on the path at mu. With inside, bounds and domains keep their slacks.
	centre(mu float64, inside bool)
	// pairs counts the products of slack and multiplier, and gap sums them after a step.
	pairs() float64
	gap(primal, dual float64) float64
	// linearise adds the rows to the Newton system, as terms of H or as a block.
	linearise(h *form.Form, blocks *[]*system.Block)
	// aim sets the right-hand side for products equal to mu, less a share of the second-order term
	// of the last direction. follow completes the direction from Δz.
	aim(mu, correction float64, a []float64)
	follow(dz []float64)
	// longest returns the steps that reach the boundary.
	longest() (primal, dual float64)
	// products returns Δuᵀt and ΔuᵀJΔz over the evaluator's rows, and Σ|Δu·JΔz| over all.
	products() (withValue, withChange, energy float64)
	move(primal, dual float64)
}

type method struct {
	*run.Run
	program             *model.Program
	evaluator, original model.Evaluator
	need                model.Need

	here, trial *model.Point
	measured    model.Point
	// residual is the gradient of the Lagrangian, and dz the last direction.
	residual, dz, scratch []float64
	families              []family
	scalars               []*rows
	pairs                 float64

	saddle system.Saddle
	// hessian is that of the Lagrangian, with any damping.
	hessian form.Form
	damping float64
	blend   linear.Arena
	// scales holds the Scale of each of the program's rows.
	scales [][]float64
	// units holds the typical size of each variable, and firstGap the gap at the start.
	units    []float64
	firstGap float64
	// short counts the short steps in a row.
	restarts, short int
	// loosened counts how often each proximal weight has held a step back.
	loosened [2]int

	verdict
}

// Solve starts from a point inside the bounds and the domain. With the effort Precise, small
// systems are solved by QR.
func Solve(r *run.Run, start []float64, effort system.Effort) run.Status {
	return newMethod(r, start, effort).solve()
}

func newMethod(r *run.Run, start []float64, effort system.Effort) *method {
	p := r.Program()
	z, err := p.Extend(r.Context, start)
	if err != nil {
		diagnose.Raise(err)
	}
	s := &method{
		Run: r, program: p, evaluator: r.Count(p.Open()), original: r.Count(p.OpenOriginal()),
		here: run.PointAt(z), trial: model.NewPoint(p.Dim), verdict: newVerdict(),
		residual: linear.Make(p.Dim), dz: linear.Make(p.Dim), scratch: linear.Make(p.Dim),
		need: model.Need{Gradient: true, Hessian: true, Curvature: len(r.Assumes) > 0, Multipliers: make([][]float64, len(p.Rows)), Precise: effort == system.Precise},
	}
	s.saddle.Effort = effort
	return s
}

func (s *method) solve() run.Status {
	for s.start(); ; s.Iterations++ {
		s.factor()
		s.direct(0, 0)
		if status := s.assess(); status != "" {
			return status
		}
		if !s.outgrown() {
			s.direct(s.target())
			s.step()
		}
	}
}

// evaluate computes the Lagrangian at p, for the multipliers after a dual step.
func (s *method) evaluate(p *model.Point, dual float64) bool {
	for _, f := range s.families {
		f.store(s.need.Multipliers, dual)
	}
	return s.EvaluateBy(s.evaluator, p, s.need)
}

func (s *method) load() {
	copy(s.residual, s.here.Gradient)
	for _, f := range s.families {
		f.load(s.here, s.residual)
	}
}

func (s *method) gap(primal, dual float64) (gap float64) {
	for _, f := range s.families {
		gap += f.gap(primal, dual)
	}
	return gap
}

func (s *method) factor() {
	const leastSecant = 0.1
	if s.hessian = s.here.Hessian; s.damping > 0 {
		s.hessian = s.hessian.Damped(s.damping, s.here.Damping, leastSecant, &s.blend)
	}
	h, blocks := form.Form{Dim: s.program.Dim, Terms: slices.Clone(s.hessian.Terms)}, []*system.Block(nil)
	for _, f := range s.families {
		f.linearise(&h, &blocks)
	}
	s.saddle.Proximal, s.saddle.Errors = s.proximal(), s.here.GradientError
	if s.saddle.Accuracy = infinity; len(s.program.Cones) > 0 {
		// A cone adds its whole multiplier to the right-hand side, but has only about μ of room.
		const share = 1e-4
		s.saddle.Accuracy = share * s.gap(0, 0) / s.pairs / math.Sqrt(s.typical)
	}
	s.saddle.Factor(h, blocks)
}

// proximal returns the weights that keep a step near the iterate, in the variables and in the
// multipliers. Without them, the barrier and rounding would drive these without end wherever they
// are not unique.
func (s *method) proximal() (weights [2]float64) {
	const reach, least, perStep = 100, 1e-14, 1e-3
	progress := math.Pow(perStep, float64(s.Iterations))
	if s.pairs > 0 {
		progress = min(s.gap(0, 0)/s.firstGap, 1)
	}
	for k, loosened := range s.loosened {
		weights[k] = max(progress/(reach*reach), least) / math.Pow(loosening, float64(loosened))
	}
	return weights
}

// downhill returns the negated residual, in scratch.
func (s *method) downhill() []float64 {
	linear.Uniform(-1).Multiply(s.scratch, s.residual, 0)
	return s.scratch
}

// direct finds the Newton direction towards the point of the path at mu.
func (s *method) direct(mu, correction float64) {
	a := s.downhill()
	for _, f := range s.families {
		f.aim(mu, correction, a)
	}
	s.saddle.Solve(s.dz, a, mu == 0 && s.pairs > 0)
	for _, f := range s.families {
		f.follow(s.dz)
	}
}

// longest returns the given share of the steps that reach the boundary, or 1 if that is less.
// Unless the problem is quadratic, the two are the same.
func (s *method) longest(share float64) (primal, dual float64) {
	primal, dual = infinity, infinity
	for _, f := range s.families {
		p, d := f.longest()
		primal, dual = min(primal, p), min(dual, d)
	}
	if primal, dual = min(share*primal, 1), min(share*dual, 1); !s.program.Quadratic {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

// target is Mehrotra's μ: the lower, the more of the gap the predictor could close. It stays above
// what the next Newton step will leave of a nonlinear problem, above a share of what the rows still
// lack, and above what the proof needs, since a smaller μ only narrows the rooms.
// The correction is trusted less after a predictor that could go only a short way.
func (s *method) target() (mu, correction float64) {
	const trustedStep, nonlinearShare, infeasibleShare, rise = 0.2, 0.05, 0.03, 5
	if s.pairs == 0 {
		return 0, 0
	}
	gap := s.gap(0, 0)
	primal, dual := s.longest(1)
	correction = min(primal/trustedStep, 1) * min(dual/trustedStep, 1)
	target := gap * math.Pow(min(s.gap(primal, dual)/gap, 1), 3)
	if !s.program.Quadratic {
		target = max(target, min(nonlinearShare*max(s.bend(), math.Abs(kernel.Dot(s.residual, s.dz))), gap), min(infeasibleShare*s.estimate, rise*gap))
	}
	target = max(target, min(infeasibleShare*s.estimate, gap))
	return s.floored(max(target/s.pairs, s.need.Smoothing)), correction
}

// bend returns ΔzᵀHΔz.
func (s *method) bend() float64 {
	s.hessian.Mul(s.scratch, s.dz)
	return math.Abs(kernel.Dot(s.scratch, s.dz))
}
