package check

import (
	"math"
	"slices"
)

// Finding is the outcome of all tests of one claim.
type Finding struct {
	// Tests leaves out those that rounding made meaningless.
	Tests, Failures int
	// Margin is the worst relative margin, or +Inf if none was measured. For a bound it is 0
	// where the bound is tight to rounding, and negative where it breaks. For the gradient it
	// is minus the relative difference from a central difference.
	Margin float64
	// Counterexample is the worst failure, or nil.
	Counterexample *Counterexample
}

// Counterexample shows a broken claim. For a bound, Claimed is the bound and Actual is D. For
// the gradient they are ⟨∇f(y), x − y⟩ and its central difference.
type Counterexample struct {
	X, Y            []float64
	Claimed, Actual float64
	// Rounding is how much of their difference rounding could explain.
	Rounding float64

	margin float64
}

func newFinding() Finding { return Finding{Margin: math.Inf(1)} }

func (f *Finding) pass(margin float64) {
	f.Tests++
	f.Margin = min(f.Margin, margin)
}

// fail keeps a copy of the points if this is the worst failure.
func (f *Finding) fail(c Counterexample) {
	c.margin = -math.Abs(c.Claimed-c.Actual) / max(math.Abs(c.Claimed), math.Abs(c.Actual))
	if math.IsNaN(c.margin) {
		c.margin = -1
	}
	f.Tests, f.Failures, f.Margin = f.Tests+1, f.Failures+1, min(f.Margin, c.margin)
	if f.Counterexample == nil || c.margin < f.Counterexample.margin {
		c.X, c.Y = slices.Clone(c.X), slices.Clone(c.Y)
		f.Counterexample = &c
	}
}
