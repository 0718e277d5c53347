package system

import "github.com/local-curvature/lcdc/internal/form"

func unitDiagonal(int) float64 { return 1 }

// NewRootWithin is NewRoot for right-hand sides with the given errors. It returns nil if h is not given by its rows.
func NewRootWithin(h form.Form, on *form.Subset, errors []float64) Metric {
	root := NewRoot(h, on, unitDiagonal)
	if root == nil {
		return nil
	}
	root.errors = on.Gather(errors)
	return root
}

// NewIterativeOnRows is NewIterative for an h with so many rows whose weights spread without limit.
// The preconditioner is exact for the heaviest.
func NewIterativeOnRows(h form.Form, on *form.Subset, rows int, tolerance float64) Metric {
	const mostHeavy = 2000
	iterative := NewIterative(h, on, unitDiagonal)
	if rows > 0 {
		iterative.includeRows(min(rows, mostHeavy, h.Dim/2))
	}
	iterative.Tolerance = tolerance
	return iterative
}
