package resultfile

import (
	"fmt"
	"math"
	"slices"
)

// OneSidedMeaning explains a gap that is not two-sided.
const OneSidedMeaning = "no feasible point is better by more than the gap, but the optimum may be worse, since the point meets its constraints only approximately"

// Finite reports whether the number is neither infinite nor NaN.
func (n Number) Finite() bool { return !math.IsInf(float64(n), 0) && !math.IsNaN(float64(n)) }

// ObjectiveText is "none" where the objective is not finite, as outside its domain.
func (r *Result) ObjectiveText() string {
	if !r.Objective.Finite() {
		return "none"
	}
	return fmt.Sprintf("%.12g", r.Objective)
}

// OneSided reports whether there is a gap that bounds only how much better the optimum can be.
func (r *Result) OneSided() bool { return r.Gap.Finite() && !r.TwoSided }

// GapText gives the gap for a table or a headline.
func (r *Result) GapText() string {
	switch {
	case !r.Gap.Finite():
		return "none"
	case r.OneSided():
		return fmt.Sprintf("%.2g (one side)", r.Gap)
	}
	return fmt.Sprintf("%.2g", r.Gap)
}

// ProofRemarks explains the marks of GapText, if any result has one.
func ProofRemarks(results ...*Result) []string {
	if !slices.ContainsFunc(results, (*Result).OneSided) {
		return nil
	}
	return []string{"On one side: " + OneSidedMeaning + "."}
}
