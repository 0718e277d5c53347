// Package check tests a problem's gradient and curvature numerically. With d = x − y and
// D = f(x) − f(y) − ⟨∇f(y), d⟩, it looks for two points that break
//
//	½dᵀC(y)d  ≤  D  ≤  ½dᵀ(C(y) + L_C·I)d.
//
// Under constraints it also tests the gradient and the lower bound of f plus their sum.
// A counterexample disproves a claim. Finding none proves nothing.
package check

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/solver"
)

// DefaultPairs is how many pairs of points are drawn unless the options say otherwise.
const DefaultPairs = 500

// pairsPerSlope spaces out the tests of the gradient, each of which takes several passes.
const pairsPerSlope = 7

// Options control a check. The zero value is the default.
type Options struct {
	Pairs int
	Seed  uint64
	// LC, if set, is tested in place of the derived constant.
	LC *float64
	// Progress, if set, is called before each pair.
	Progress func(done, total int)
}

// Report is the outcome of a check. For `maximize`, f is the negated objective.
type Report struct {
	Gradient, Lower, Upper Finding
	// LC is the constant of the upper bound. If it is +Inf, there is no such bound to test.
	LC float64
}

// Passed reports whether no counterexample was found.
func (r *Report) Passed() bool {
	return r.Gradient.Failures+r.Lower.Failures+r.Upper.Failures == 0
}

// Run checks a problem at points around its start and around its solution.
func Run(ctx context.Context, problem solver.Problem, options Options) (_ *Report, err error) {
	defer diagnose.Catch(&err)
	pairs := cmp.Or(options.Pairs, DefaultPairs)
	if pairs < 0 {
		return nil, fmt.Errorf("the number of pairs must be positive, not %d", pairs)
	}
	s, err := newSampler(ctx, problem, options.Seed)
	if err != nil {
		return nil, err
	}
	report := &Report{Gradient: newFinding(), Lower: newFinding(), Upper: newFinding()}
	if options.LC != nil {
		report.LC = *options.LC
	} else {
		report.LC, _ = s.Constants()
	}
	objective, constrained := s.evaluator, newLagrangian(s.Model)
	for k := range pairs {
		if options.Progress != nil {
			options.Progress(k, pairs)
		}
		s.evaluator = objective
		if report.testPair(s, k, report.LC); constrained != nil {
			s.evaluator = constrained
			report.testPair(s, k, math.Inf(1)) // L_C is that of the objective alone
		}
	}
	return report, nil
}

func (r *Report) testPair(s *sampler, k int, lc float64) {
	x, y := s.pair(k)
	r.testBounds(x, y, lc)
	r.testBounds(y, x, lc)
	if k%pairsPerSlope == 0 {
		r.testGradient(s, y)
	}
}

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
