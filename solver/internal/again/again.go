// Package again solves a template for one set of values after another, without compiling, analysing
// or allocating. It tries the last active set, and then the interior method from the last point. It
// ends only with a proven optimum, and leaves all else to a whole solve.
package again

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/activeset"
	"github.com/local-curvature/lcdc/solver/internal/auto"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/interior"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/slots"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

const (
	// So many active sets are tried after a change of the values, and after the interior method.
	setsFromLast, setsFromInterior = 6, 3
	// The interior method takes at most mostSteps, of which mostAttempts may be near enough for a proof.
	mostSteps, mostAttempts = 80, 4
	// Its active set is first tried at this relative gap, and then at each such fall.
	firstGuess = 1e-3
	// Without constraints, the fitting engines are faster on more entries than this.
	fewEntries = 20_000
)

// Solver is the workspace for one template.
type Solver struct {
	template  *model.Template
	programme *slots.Programme
	run       *run.Run
	// These are made by the first solve, whose values give the scales. With cones, active is nil.
	interior *interior.Warm
	active   *activeset.Method
	verifier *verify.Explicit
	pricer   pricer
	// x, u and sides are the last solution, if isWarm.
	x, u   []float64
	sides  []conic.Side
	isWarm bool
	// failures counts the solves since then. After the second, all starts anew with other scales.
	failures int
	// inside and centred are scratch for a point and its multipliers.
	inside, centred []float64
	solution        Solution
}

// Solution is a proven optimum. Its memory serves the next one too.
type Solution struct {
	verify.Verdict
	// X holds the user's variables, and Objective is the user's too.
	X                    []float64
	Objective, Violation float64
	Duals                map[string][]float64
	NotUnique            map[string][]int
	Iterations           int
}

// Suits reports whether a problem is a quadratic programme over cones that no fitting engine solves faster.
func Suits(m *model.Model) bool {
	if m.Split != nil || len(m.Constraints) == 0 && m.Dim > fewEntries {
		return false
	}
	entries, explicit := slots.Entries(m.Lift(auto.Liftings(m)[0]))
	return explicit && (len(m.Constraints) > 0 || entries <= fewEntries)
}

// New returns nil if the template is not of that kind.
func New(t *model.Template, limits run.Limits) *Solver {
	if !Suits(t.Example) {
		return nil
	}
	p := slots.Write(t, auto.Liftings(t.Example)[0])
	if p == nil {
		return nil
	}
	s := &Solver{template: t, programme: p, run: run.New(context.Background(), &model.Model{Open: p.Open}, limits)}
	s.x, s.inside, s.u, s.centred, s.sides = linear.Make(p.Dim), linear.Make(p.Dim), linear.Make(p.Rows()), linear.Make(p.Rows()), make([]conic.Side, p.Rows())
	s.run.Best.X, s.solution.X = s.x, linear.Make(t.Unknowns)
	return s
}

// Solve takes the template's present values. It returns nil if it finds no proof, and raises the
// context's error.
func (s *Solver) Solve(ctx context.Context) *Solution {
	s.run.Context, s.run.Iterations = ctx, 0
	s.run.Check()
	if !s.programme.Update() {
		return nil
	}
	wasWarm := s.isWarm
	s.isWarm = false
	if !wasWarm && !s.startCold() {
		return nil
	}
	s.verifier.Begin()
	if wasWarm && s.active != nil && s.polish(s.x, s.u, s.sides, setsFromLast) {
		return s.conclude()
	}
	if wasWarm {
		s.interior.Restart(s.x, s.u)
	}
	if s.iterate() {
		return s.conclude()
	}
	s.isWarm = wasWarm && s.active != nil && s.failures == 0
	s.failures++
	return nil
}

func (s *Solver) startCold() bool {
	p := s.programme
	s.interior = interior.NewWarm(s.run, &p.Programme)
	scales := s.interior.Scales()
	s.verifier, s.pricer = verify.NewExplicit(p, s.run.Tolerance, scales, s.run), newPricer(s.template, p, scales, s.run)
	if len(p.Cones) == 0 {
		s.active = activeset.New(p, scales, s.run)
	}
	return s.verifier != nil
}

// polish reports whether a guess leads to a proven point.
func (s *Solver) polish(x, u []float64, sides []conic.Side, mostSets int) bool {
	a := s.active
	copy(a.X, x)
	copy(a.U, u)
	copy(a.Sides, sides)
	mostSets = min(mostSets, s.run.MaxIterations-s.run.Iterations)
	if mostSets <= 0 {
		return false
	}
	sets, found := a.Solve(mostSets)
	s.run.Iterations += sets
	return found && s.verifier.Offer(a.X, a.U)
}

// iterate runs the interior method until a point is proven. Where the optimum is not unique, only its
// own multipliers have the dual slack for that.
func (s *Solver) iterate() bool {
	guessAt, first := firstGuess, 0.0
	for steps, attempts := 0, 0; steps < mostSteps && attempts < mostAttempts && s.run.Iterations < s.run.MaxIterations; steps++ {
		value, distance := s.interior.Standing()
		first = max(first, distance)
		aim := s.verifier.Aim(value)
		isNear, isProven := distance <= aim/2, false
		if isNear {
			attempts++
			s.interior.Centred(s.inside, s.centred)
			s.programme.Clip(s.inside)
			isProven = s.verifier.Offer(s.inside, s.centred)
		}
		if isProven && s.active == nil {
			s.interior.Predicted(s.x, s.u, s.sides)
			return true
		}
		if size := max(math.Abs(value), firstGuess*firstGuess*first); s.active != nil && (isNear || distance <= guessAt*size) {
			guessAt = min(guessAt, distance/size) * firstGuess
			s.interior.Predicted(s.inside, s.centred, s.active.Sides)
			if s.polish(s.inside, s.centred, s.active.Sides, setsFromInterior) {
				return true
			}
		}
		if !s.interior.Step(aim) {
			break
		}
		s.run.Iterations++
	}
	return false
}

// conclude describes the proven point, and keeps it for the next solve.
func (s *Solver) conclude() *Solution {
	const shareOfAim = 1.0 / 8
	v, solution := s.verifier, &s.solution
	copy(s.x, v.Best.X)
	if s.active != nil {
		copy(s.u, s.active.U)
		copy(s.sides, s.active.Sides)
	}
	solution.Duals, solution.NotUnique = s.pricer.price(s.x, s.u, s.sides, v, s.active)
	var inside []float64
	if s.active != nil && s.active.Inside(s.inside, shareOfAim*v.Aim(v.Best.Value)) {
		inside = s.inside
	}
	solution.Verdict = v.Verdict(inside)
	for j := range solution.X {
		solution.X[j] = s.x[j] + 0 // no −0
	}
	solution.Objective, solution.Violation = s.template.Sign*(v.Best.Value+s.programme.Constant)+0, v.Best.Violation
	solution.Iterations, s.isWarm, s.failures = s.run.Iterations, true, 0
	return solution
}
