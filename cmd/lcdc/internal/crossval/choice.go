package crossval

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/dsl"
)

// Complexity says how closely a fit follows the rows that it was fitted to.
type Complexity struct {
	// Score is on those rows, and NaN if it has no value there.
	Score float64
	// Size is the 2-norm of the coefficients.
	Size float64
}

// coefficientNorm leaves out scalars beside vectors: an intercept may grow as the rest shrinks.
func coefficientNorm(variables []dsl.Variable, x []float64) (norm float64) {
	hasVectors := slices.ContainsFunc(variables, func(v dsl.Variable) bool { return !v.Scalar })
	for _, v := range variables {
		if v.Scalar && hasVectors {
			continue
		}
		for _, entry := range x[v.Offset:][:v.Length] {
			norm = math.Hypot(norm, entry)
		}
	}
	return norm
}

// Choice holds points of a grid.
type Choice struct {
	// Best has the least mean. OneSE is the most regularised point whose mean is within one standard
	// error of it: by the first parameter, and then by the next.
	Best, OneSE int
	// SmallerIsStronger marks each parameter that regularises more as it falls, as C does.
	SmallerIsStronger []bool
}

// Choose needs at least one score.
func (o Outcome) Choose(grid sweep.Grid) Choice {
	best := slices.Index(o.Mean, slices.Min(o.Mean))
	c := Choice{Best: best, OneSE: best}
	for axis := range grid {
		c.SmallerIsStronger = append(c.SmallerIsStronger, o.smallerIsStronger(grid, axis, o.StandardError[best]))
	}
	strength := func(k int) []float64 {
		point := grid.Point(k)
		for axis := range point {
			if c.SmallerIsStronger[axis] {
				point[axis] = -point[axis]
			}
		}
		return point
	}
	for k, mean := range o.Mean {
		if mean <= o.Mean[best]+o.StandardError[best] && slices.Compare(strength(k), strength(c.OneSE)) > 0 {
			c.OneSE = k
		}
	}
	return c
}

// smallerIsStronger compares the fits at the two ends of an axis. The more regularised scores worse
// on its own rows; where that is lost in the noise, it has the smaller coefficients.
func (o Outcome) smallerIsStronger(grid sweep.Grid, axis int, noise float64) bool {
	var smallest, largest Complexity
	lines := grid.Lines(axis, len(o.Complexities))
	for _, line := range lines {
		first, last := o.Complexities[line.Points[0]], o.Complexities[line.Points[len(line.Points)-1]]
		smallest = Complexity{smallest.Score + first.Score, smallest.Size + first.Size}
		largest = Complexity{largest.Score + last.Score, largest.Size + last.Size}
	}
	if math.Abs(smallest.Score-largest.Score) > noise*float64(len(lines)) {
		return smallest.Score > largest.Score
	}
	return cmp.Less(smallest.Size, largest.Size) && !nearlyEqual(smallest.Size, largest.Size)
}

// IsFlat reports whether the mean is the same for all values along an axis, of which there are several.
func (o Outcome) IsFlat(grid sweep.Grid, axis int) bool {
	compared := false
	for _, line := range grid.Lines(axis, len(o.Mean)) {
		first := line.Points[0]
		for _, k := range line.Points[1:] {
			if !nearlyEqual(o.Mean[k], o.Mean[first]) {
				return false
			}
			compared = compared || grid.Value(k, axis) != grid.Value(first, axis)
		}
	}
	return compared
}

// nearlyEqual allows for the tolerance of the fits.
func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= 1e-8*max(math.Abs(a), math.Abs(b)) }
