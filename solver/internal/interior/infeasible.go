package interior

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// looksInfeasible reports whether the multipliers have grown until they dwarf the objective and the
// gap, as they do along a certificate of infeasibility, or whether a feasible point is long overdue.
func (s *method) looksInfeasible(current run.Record) bool {
	const dwarfing, overdue = 100, 100
	return !s.Feasible(s.Best) && (s.here.Value > dwarfing*(math.Abs(current.Value)+max(s.gap(0, 0), s.typical)) || s.Iterations == overdue)
}

// searchFeasible minimises the sum of the violations, once. It returns Infeasible if that sum
// stays above 0. The proof of a lower bound above 0 is the usual one.
func (s *method) searchFeasible() run.Status {
	const tolerance, mostIterations = 1e-6, 300
	if s.searched || len(s.Constraints) == 0 {
		return ""
	}
	s.searched = true
	weights := make([][]float64, len(s.Constraints))
	for k := range weights {
		for _, scale := range s.scalars[k].Scale {
			weights[k] = append(weights[k], math.Sqrt(scale/s.firstGap))
		}
	}
	aside := s.Aside(s.Feasibility(weights), run.Limits{Tolerance: tolerance, MaxIterations: mostIterations})
	aside.Origin = s.Origin
	search := newMethod(aside, s.Origin.X, s.saddle.Effort)
	status := search.solve()
	if aside.Best.X == nil {
		return ""
	}
	found := s.measure(aside.Best.X, s.need.Multipliers, true)
	stationary := !s.Feasible(found) && aside.Lower <= 0 && status.Solved() && search.certifies()
	switch proven := aside.Lower > 0; {
	case s.Feasible(found):
		s.feasible = true
		s.Consider(found, false)
	case proven || stationary && found.Violation > 100*s.Tolerance:
		s.Keep(found)
		s.Lower = -infinity
		s.Note(s.conflict(search, weights, proven))
		return run.Infeasible
	}
	return ""
}

// certifies sets the multipliers that are next to nothing to 0, and tries the proof with the rest.
// It reports whether they cancel in each variable, but for a small share of their terms.
func (s *method) certifies() bool {
	const negligible, roundings = 1e-7, 1e9
	if s.prices == nil {
		return false
	}
	size, largest := func(k, i int) float64 { return math.Abs(s.prices[k][i]) / math.Sqrt(s.scales[k][i]) }, 0.0
	for k := range s.prices {
		for i := range s.prices[k] {
			largest = max(largest, size(k, i))
		}
	}
	largest = s.Split.MaxOf(largest)
	for k := range s.prices {
		for i := range s.prices[k] {
			if size(k, i) < negligible*largest {
				s.prices[k][i] = 0
			}
		}
	}
	s.ProveByRoom(s.candidate(s.here.X, s.prices))
	s.EvaluateBy(s.evaluator, s.here, model.Need{Gradient: true, Multipliers: s.prices, Smoothing: s.need.Smoothing, Precise: true})
	for j, g := range s.here.Gradient {
		bounded := j < s.Dim && s.Penalty != nil && (g > 0 && s.Penalty.Hinges[j].Lower > -infinity || g < 0 && s.Penalty.Hinges[j].Upper < infinity)
		if !bounded && math.Abs(g) > roundings*s.here.GradientError[j] {
			return false
		}
	}
	return true
}

// conflict names the constraints whose multipliers are not 0 at the least violation.
func (s *method) conflict(search *method, weights [][]float64, proven bool) string {
	const visible, mostNames = 1e-6, 8
	var names []string
	name := func(text string) {
		if !slices.Contains(names, text) {
			names = append(names, text)
		}
	}
	for k, u := range search.prices {
		involved, of := false, search.program.Rows[k]
		for i := range u {
			involved = involved || of.Role == model.Kink && math.Abs(u[i]) > visible*weights[of.Of][i] || of.Role == model.Domain && u[i] != 0
		}
		if involved = !s.Split.All(!involved); involved && of.Role == model.Kink {
			name(s.Constraints[of.Of])
		} else if involved {
			name("the domain of a function")
		}
	}
	for _, v := range s.Variables {
		if search.BoundMultipliers != nil && kernel.AbsSum(search.BoundMultipliers[v.Offset:][:v.Length]) > 0 {
			name("the bounds on " + v.Name)
		}
	}
	if len(names) > mostNames {
		names = append(names[:mostNames], fmt.Sprintf("%d more", len(names)-mostNames))
	}
	certainty := "this is proven"
	if !proven {
		certainty = "this is not proven, but the least violation is clearly above 0"
	}
	return fmt.Sprintf("no point meets all constraints (%s); the conflict lies in: %s", certainty, strings.Join(names, "; "))
}
