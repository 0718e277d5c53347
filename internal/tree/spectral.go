package tree

import (
	"fmt"
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// Unknown returns the place among the variable's unknowns of an entry, counted row by row.
func (v *Var) Unknown(entry int) int {
	if v.Symmetric {
		return spectral.Index(entry/v.Cols, entry%v.Cols)
	}
	return entry
}

// Mirrors reports whether an entry and its mirror image differ by no more than rounding, given
// the largest terms in the rows of the two.
func Mirrors(below, above, largestBelow, largestAbove float64) bool {
	const share = 1e-12
	return math.Abs(below-above) <= share*math.Sqrt(largestBelow)*math.Sqrt(largestAbove)
}

// RefuseAsymmetry fails for a matrix whose entry (i, j), from 0, has something else than its mirror image.
func RefuseAsymmetry(place diagnose.Place, i, j int, format string, args ...any) {
	place.Fail("Declare a matrix of variables as var X[n, n] symmetric, and check the transposes. If the symmetric part of M is meant, write (M + M')/2.",
		"%s must be symmetric, but its entries [%d, %d] and [%d, %d] have %s", place.Text(), i+1, j+1, j+1, i+1, fmt.Sprintf(format, args...))
}

// spectral takes whole matrices, and reads only the triangle of a symmetric one.
func (n *Node) spectral(args [][]float64) []float64 {
	matrices := make([]spectral.Matrix, len(args))
	for k, entries := range args {
		if n.Layouts[k].Symmetric {
			entries = spectral.Lower(entries, n.Layouts[k].Rows)
		}
		matrices[k] = n.Layouts[k].Matrix(entries, nil)
	}
	return []float64{n.Spectral.Function.Eval(matrices).Value}
}
