package run

import (
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/proof"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

// GapOf bounds how far a point and its computed value lie above the optimum.
func (r *Run) GapOf(p Record) float64 { return r.Verifier.Gap(p, r.Lower) }

// Allowed is the gap that the tolerance allows.
func (r *Run) Allowed() float64 { return max(r.Tolerance*math.Abs(r.Best.Value), r.Negligible) }

// Aim may be less than Allowed, so that the objective is accurate too when a constant cancels
// part of it.
func (r *Run) Aim() float64 { return r.AimAt(r.Best.Value) }

// AimAt is the Aim for a value of F.
func (r *Run) AimAt(value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	return max(verify.AimAt(value, r.Constant, r.Tolerance), r.Negligible)
}

// Proven reports whether the best point is good enough.
func (r *Run) Proven() bool { return r.GapOf(r.Best) <= r.Aim() }

// Estimated reports whether it would be, given the Estimate.
func (r *Run) Estimated() bool { return r.Verifier.Gap(r.Best, max(r.Lower, r.Estimate)) <= r.Aim() }

// Resolution is the level of rounding at the best point: what F may change by when its
// terms, or x itself, are rounded.
func (r *Run) Resolution() float64 { return r.Verifier.Rounding(r.Best.X) }

// NearFloor reports whether F may be at its floor to within rounding.
func (r *Run) NearFloor() bool {
	return !r.Best.Approximate && r.Feasible(r.Best) && r.Best.Value-r.Floor <= max(r.Aim(), 4*r.Best.Error, 1e-300)
}

// ProveByCurvature raises the lower bound by the paper's C, from a point evaluated with it.
func (r *Run) ProveByCurvature(p *model.Point, effort proof.Effort) proof.Bound {
	if len(p.Curvature.Terms) == 0 && r.Penalty == nil && effort == proof.Uncoupled {
		return proof.Bound{Lower: -infinity, Cost: infinity, Coupled: r.Dim}
	}
	return r.record(r.prover.Prove(proof.Witness{Point: p, Rays: r.smoothRays(), Goal: r.Aim() / 2, Effort: effort, OnFace: true}))
}

// Steepening is proof.Steepen for the run's Aim.
func (r *Run) Steepening(p *model.Point) (epsilon float64, within bool) {
	return r.prover.Steepen(p, r.Aim()/2)
}

// ProveBySteepening is ProveByCurvature with steeper kinks.
func (r *Run) ProveBySteepening(p *model.Point, epsilon float64) proof.Bound {
	effort := proof.Uncoupled
	if r.Quadratic {
		effort = proof.Least
	}
	return r.record(r.prover.Prove(proof.Witness{Point: p, Rays: r.smoothRays(), Goal: r.Aim() / 2, Effort: effort, Steepening: epsilon}))
}

func (r *Run) record(bound proof.Bound) proof.Bound {
	if bound.Lower > -infinity {
		r.Lower, r.Attained, r.Flat = max(r.Lower, bound.Lower), r.Attained || !bound.Blind, r.Flat || bound.Flat
		r.Symmetric = r.Symmetric || bound.Flat && !bound.Blind
	} else if bound.Obstacle != "" {
		r.Obstacle = bound.Obstacle
	}
	return bound
}

// NoteObstacle tells the user why a solve ends without a proof.
func (r *Run) NoteObstacle() {
	switch {
	case r.Lower > -infinity:
		r.Note("the proven gap is wider than the tolerance, because the problem is too ill-conditioned for a closer bound")
	case r.Obstacle != "":
		r.Note("there is no proof, because " + r.Obstacle)
	case r.Program == nil:
		r.Note("there is no proof, because the function's curvature is not given, or is singular")
	default:
		r.Note("there is no proof, because no curvature could be shown near the solution")
	}
}

// Candidate is a point of the Model's Program with its multipliers.
type Candidate struct {
	Z           []float64
	Multipliers [][]float64
	// Goal is the gap to aim at.
	Goal    float64
	Precise bool
}

// witness is the memory in which candidates are evaluated.
type witness struct {
	evaluator model.Evaluator
	point     *model.Point
}

// ProveByRoom raises the lower bound by the room that the candidate's slopes have.
func (r *Run) ProveByRoom(c Candidate) proof.Bound {
	if r.Program == nil {
		return proof.Bound{Lower: -infinity, Cost: infinity}
	}
	return r.proveWithin(c, proof.Budget(r.Program(), c.Goal))
}

// ProveBySample is ProveByRoom for a point that has been evaluated with its C, in a problem
// without rows. It looks at about the given number of rows of each loss.
func (r *Run) ProveBySample(p *model.Point, rows int, steepening float64) proof.Bound {
	sampler, ok := r.Evaluator.(model.Sampler)
	if !ok || r.Program == nil {
		return proof.Bound{Lower: -infinity, Cost: infinity}
	}
	rooms, budget, err := sampler.SampleRooms(r.Context, p.X, rows, func(rows int) float64 { return max(proof.BudgetOfRows(rows+1, r.Aim()), proof.LeastBudget) })
	if r.Check(); err != nil {
		diagnose.Raise(err)
	}
	if len(rooms) == 0 {
		return proof.Bound{Lower: -infinity, Cost: infinity}
	}
	at := *p
	at.Curvature, _ = p.Curvature.Separate()
	at.Rooms = rooms
	return r.record(r.prover.Prove(proof.Witness{
		Point: &at, Rays: r.smoothRays(), Budget: budget, Goal: r.Aim() / 2, Effort: proof.Least, OnFace: true, Steepening: steepening,
	}))
}

// smoothRays returns what verifies a symmetry of a problem without rows, and otherwise nil.
func (r *Run) smoothRays() func() model.Rays {
	if r.Program == nil || len(r.Program().Rows) > 0 {
		return nil
	}
	return r.rays
}

func (r *Run) rays() model.Rays { return r.Program().Open().(model.Rays) }

// ProveOnRows raises the lower bound and the Estimate by a witness of an explicit programme, which has its own
// penalty.
func (r *Run) ProveOnRows(w proof.Witness, penalty *model.Penalty, polyhedral bool) proof.Bound {
	r.Estimate = max(r.Estimate, r.Verifier.Estimate(w, penalty, polyhedral))
	return r.record(r.proverFor(penalty).Prove(w))
}

// ProveContradiction reports whether a witness without an objective has a bound above 0.
func (r *Run) ProveContradiction(w proof.Witness, penalty *model.Penalty) bool {
	r.NearlyContradicts = r.NearlyContradicts || verify.NearlyContradicts(w, penalty)
	if verify.MayContradict(w, penalty) {
		r.LeastViolation = max(r.LeastViolation, r.proverFor(penalty).Prove(w).Lower)
	}
	return r.LeastViolation > 0 || r.NearlyContradicts
}

func (r *Run) proverFor(penalty *model.Penalty) *proof.Prover {
	return &proof.Prover{Model: &model.Model{Penalty: penalty, Split: r.Split}, Watch: r}
}

// ProveAnything is ProveByRoom for a solve that stops short, where any bound is better than none.
func (r *Run) ProveAnything(c Candidate) {
	const mostTries = 3
	bound := r.ProveByRoom(c)
	for try := 0; try < mostTries && bound.Lower == -infinity && bound.Wanted > 0 && bound.Wanted < infinity; try++ {
		// The rooms then are too narrow for their budget, and G grows with it.
		c.Goal = min(bound.Wanted, math.Abs(r.Best.Value)/math.Pow(100, mostTries-float64(try)))
		bound = r.proveWithin(c, 2*c.Goal)
	}
}

func (r *Run) proveWithin(c Candidate, budget float64) proof.Bound {
	w, effort := &r.witness, proof.Cholesky
	if w.evaluator == nil {
		w.evaluator, w.point = r.Count(r.Program().Open()), model.NewPoint(len(c.Z))
	}
	if c.Multipliers == nil {
		c.Multipliers = [][]float64{}
	}
	if c.Precise {
		effort = proof.QR
	}
	copy(w.point.X, c.Z)
	need := model.Need{Gradient: true, Multipliers: c.Multipliers, Budget: max(budget, proof.LeastBudget), Precise: c.Precise}
	if !r.EvaluateBy(w.evaluator, w.point, need) {
		return proof.Bound{Lower: -infinity, Cost: infinity}
	}
	rows, valid := proof.WithRanges(r.Program(), w.point, c.Multipliers)
	return r.record(r.prover.Prove(proof.Witness{
		Point: w.point, Rows: rows, Invalid: !r.Split.All(valid), Rays: r.rays, Evaluated: len(rows),
		Budget: need.Budget, Goal: c.Goal / 2, Effort: effort,
	}))
}
