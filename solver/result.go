package solver

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Status says how a solve ended. Later releases may add more ways to stop short.
type Status string

// The statuses.
const (
	// Optimal means that the proven gap is within the tolerance, or at the level of rounding.
	Optimal Status = "optimal"
	// Converged means that no such proof is to be had, but the estimated gap, or the distance
	// to the given f*, is within the tolerance.
	Converged      Status = "converged"
	IterationLimit Status = "iteration_limit"
	TimeLimit      Status = "time_limit"
	Stalled        Status = "stalled"
	Diverged       Status = "diverged"
	// Unbounded means that the objective improves without end.
	Unbounded Status = "unbounded"
	// Infeasible means that no point meets all constraints.
	Infeasible Status = "infeasible"
	// Unattained means that the objective approaches a limit that no point reaches.
	Unattained  Status = "unattained"
	Interrupted Status = "interrupted"
	// Failed comes with an error from Solve.
	Failed Status = "failed"
)

// Solved reports whether the status is Optimal or Converged.
func (s Status) Solved() bool { return s == Optimal || s == Converged }

// Result is the outcome of a solve.
type Result struct {
	Status Status
	Method Method
	// X is the best point seen, and Objective the value there.
	X         []float64
	Objective float64
	// Variables holds the stretch of X that belongs to each name. Of a symmetric matrix, X has the
	// lower triangle, and Variables a copy with all entries.
	Variables map[string][]float64
	// Gap is a proven bound on how much better than Objective the optimum can be, or +Inf.
	Gap float64
	// TwoSided says that the optimum is also proven to be no worse than Objective by more than
	// Gap. Without it, X may gain from meeting its constraints only to within the tolerance.
	TwoSided bool
	// Violation is the largest violation of a constraint at X, relative to the size of its terms.
	Violation float64
	// Duals holds, for each named constraint, the derivative of the optimal objective by its
	// right-hand side. That of a matrix inequality is a symmetric matrix, row by row. It is nil unless the problem is solved.
	Duals map[string][]float64
	// NotUnique lists, for each named constraint that has any, the positions (from 1) of the
	// entries whose value in Duals is one of many, because binding rows depend on each other.
	NotUnique map[string][]int
	// Conflict comes with Infeasible. For each constraint that takes part, by its name or else by
	// its text, it lists the positions (from 1) of the entries that do.
	Conflict map[string][]int
	// Ray comes with Unbounded. It is a direction, by variable, along which X stays feasible and
	// the objective improves without end.
	Ray map[string][]float64
	// Assumes names the plugins and extensions on whose claims the proof rests, or "caller"
	// for a Function.
	Assumes    []string
	Iterations int
	// Passes counts the evaluations that read the data.
	Passes int
	// Notes are remarks and advice for the user.
	Notes []string
}

// Clone returns a copy that shares no memory, to keep a result of [Prepared.Solve].
func (r *Result) Clone() *Result {
	c := *r
	c.X, c.Assumes, c.Notes = slices.Clone(r.X), slices.Clone(r.Assumes), slices.Clone(r.Notes)
	c.Variables, c.Duals, c.Ray = cloneLists(r.Variables), cloneLists(r.Duals), cloneLists(r.Ray)
	c.NotUnique, c.Conflict = cloneLists(r.NotUnique), cloneLists(r.Conflict)
	return &c
}

func cloneLists[Entry any](lists map[string][]Entry) map[string][]Entry {
	lists = maps.Clone(lists)
	for name, list := range lists {
		lists[name] = slices.Clone(list)
	}
	return lists
}

// BoundError says that the solver met two points that contradict the claimed convexity or
// curvature of a plugin, an extension or a Function.
type BoundError struct {
	// Assumes names those whose claims are in doubt.
	Assumes []string
	// The lower model at From says that f(To) − f(From) is at least Claimed, but it is Actual.
	From, To        []float64
	Claimed, Actual float64
}

// Error gives the counterexample, with long points cut short.
func (e *BoundError) Error() string {
	return fmt.Sprintf("a claim of %s is false: from x = %s to %s the objective must change by at least %.10g, but it changes by %.10g",
		strings.Join(e.Assumes, " or "), abridged(e.From), abridged(e.To), e.Claimed, e.Actual)
}

func abridged(x []float64) string {
	const shown = 8
	if len(x) <= shown {
		return fmt.Sprintf("%.6g", x)
	}
	return fmt.Sprintf("%s …]", strings.TrimSuffix(abridged(x[:shown]), "]"))
}
