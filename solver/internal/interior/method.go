// Package interior is a primal-dual interior method with Mehrotra's predictor and corrector. It keeps
// a multiplier for each kink, bound and constraint, and follows the points at which each slack times
// the dual slack of its multiplier is μ. On a quadratic programme over cones it follows the path of the
// homogeneous embedding, which also leads to a certificate if there is no optimum.
package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/presolve"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

var infinity = math.Inf(1)

// Options say how to solve.
type Options struct {
	// Program is the Model's, under the Lifting.
	Program *model.Program
	Lifting model.Lifting
	// Start must lie inside the bounds and the domain, unless the Program is Quadratic.
	Start []float64
	// Precise asks for QR on small systems, and for twice the precision in products with the data.
	Precise bool
	// embedded rules out the unembedded path.
	embedded bool
	// unproven asks for the optimal face alone, of a programme whose optimum is known to be positive.
	unproven bool
}

// Solve returns the status that the run's evidence is to be judged for.
func Solve(r *run.Run, options Options) run.Status {
	status, finished := solve(r, options)
	if status.Solved() {
		finished.markAmbiguous()
	}
	return status
}

func solve(r *run.Run, options Options) (run.Status, *finisher) {
	p := conic.Write(options.Program, r.Penalty, r.Check)
	reductions := presolve.Reduce(p, r.Check)
	p.AddLimits()
	m := newMethod(r, p, options)
	j := newJudge(r, m, reductions, options)
	for ; ; r.Iterations++ {
		m.predict()
		if status := j.assess(); status != "" {
			if status == run.Stalled && m.unembedded != nil {
				r.Iterations++
				options.embedded = true
				return solve(r, options)
			}
			return status, j.finisher
		}
		m.correct(j.leastMu())
		m.step()
	}
}

// method is the iteration itself. It knows nothing of when to stop.
type method struct {
	functions *functions
	system    *newtonSystem
	// A quadratic programme has the embedding or is unembedded, and any other has the search.
	embedding  *embedding
	unembedded *unembedded
	search     *lineSearch

	here *iterate
	// predictor aims at μ = 0, and corrector is the direction of the step.
	predictor, corrector *direction
	// scales are those of the start, and the follower, which may be nil, updates the system's.
	scales   equilibrate.Scales
	follower *equilibrate.Follower
	// firstGap is the gap at the start, and length the share of the last step that was taken.
	firstGap, length float64
	// tau is what the embedding's τ would be, were the iterate not divided by it after each step.
	tau float64
	// steps counts them.
	steps int
}

// predict factors the system at the iterate, and finds the predictor.
func (m *method) predict() {
	m.factor()
	affine := goal{reduction: 1, findsProducts: m.embedding != nil}
	m.system.direct(m.predictor, m.here, affine)
	if m.embedding != nil {
		m.embedding.prepare(m.system, m.here, m.predictor)
		m.embedding.complete(m.predictor, m.here, affine)
	}
}

func (m *method) factor() {
	proximal := [2]float64{}
	if m.search != nil {
		proximal = m.search.proximal(m.here.gap() / m.firstGap)
	}
	m.system.linearise(m.here, m.functions.hessian(m.here), proximal)
	m.system.factor()
}

func (m *method) direct(d *direction, g goal) {
	g.findsProducts = m.embedding != nil && !m.embedding.isSettled
	m.system.direct(d, m.here, g)
	if m.embedding != nil {
		m.embedding.complete(d, m.here, g)
	}
}

// correct aims at Mehrotra's μ: the lower, the more of the gap the predictor could close. It stays above
// leastMu, since a smaller one only takes dual slack from the proof. The second-order term is trusted less
// after a predictor that could go only a short way.
func (m *method) correct(leastMu float64) {
	z, predictor := m.here, m.predictor
	if z.degree == 0 && m.embedding == nil {
		m.direct(m.corrector, goal{reduction: 1})
		return
	}
	primal, dual := m.longest(predictor, 1)
	shortest := predictor.share(min(primal, dual))
	g := goal{predictor: predictor, correction: min(shortest/trustedStep, 1), reduction: 1}
	switch {
	case m.embedding != nil:
		g.mu, g.reduction = m.embedding.centring(z, shortest)
		g.keep = g.correction * predictor.tau * (1 + predictor.tau)
	case m.unembedded != nil:
		g.mu, g.reduction = m.unembedded.centring(z, z.shareLeft(predictor, primal, dual), shortest)
	default:
		target := z.gap() * math.Pow(z.shareLeft(predictor, primal, dual), 3)
		g.mu = max(max(target, m.search.leastGap(z, predictor))/z.degree, m.functions.need.Smoothing)
	}
	if floor := min(leastMu, z.mu()); g.mu < floor {
		g.mu, g.reduction = floor, 1
	}
	m.direct(m.corrector, g)
}

// longest returns the steps that go the given share of the way to the boundary, and no further than
// the full Newton step.
func (m *method) longest(d *direction, share float64) (primal, dual float64) {
	apart := m.functions.isLinear() && (len(m.here.Cones) == 0 || m.unembedded != nil)
	primal, dual = m.here.toBoundary(d, d.length(1/share), apart)
	primal, dual = d.length(share*d.share(primal)), d.length(share*d.share(dual))
	if !apart {
		primal = min(primal, dual)
		dual = primal
	}
	return primal, dual
}

// step moves along the corrector as far as the slacks, the neighbourhood of the path and the
// linearisation allow.
func (m *method) step() {
	z, d := m.here, m.corrector
	reach, nearness := toBoundary, neighbourhood
	if m.unembedded != nil {
		reach, nearness = m.unembedded.reach, wideNeighbourhood
	}
	primal, dual := m.longest(d, reach)
	cut := z.nearPath(d, primal, dual, nearness)
	if m.search != nil {
		cut *= m.search.cut(z, d, cut*primal)
	}
	primal, dual = cut*primal, cut*dual
	m.length = d.share(min(primal, dual))
	m.tau *= 1 + m.length*d.tau
	z.move(d, primal, dual)
	if m.search != nil {
		m.search.adapt(cut)
	}
	m.functions.evaluate(z)
	m.steps++
	if s := m.system; m.follower != nil && m.steps%followEvery == 0 {
		s.typical = m.follower.Follow(equilibrate.Scales{Variables: s.Scale, Rows: s.RowScale, Mu: s.typical}, z.x, z.m, z.u, z.at.Gradient).Mu
	}
}
