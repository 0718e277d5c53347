package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// weightedMean checks geo_mean(v, weights). It leaves out the entries of weight 0.
func (c *checker) weightedMean(e *ast.Call) *tree.Node {
	n, place := c.expr(e.Arguments[0]), c.place(e)
	weights := c.weightsFor(n, c.constant(e.Arguments[1], "the weights of geo_mean"))
	c.knownLength(n)
	g := c.grouping(e, n)
	v, groups := c.members(n, g)
	if weights.Split != v.Split {
		requireWhole(weights, place)
	}
	all := groups
	if all == nil {
		all = linear.Together(weights.Extent)
	}
	largest := all.Max(weights.Values, nil)
	if !all.Split.All(!slices.Contains(largest, 0)) {
		weights.Place.Fail("Each mean needs a positive weight.", "the weights %s of a mean are all 0", weights.Place.Text())
	}
	shares, kept := []float64{}, []int32{}
	for i, weight := range weights.Values {
		if weight > 0 {
			shares, kept = append(shares, weight/largest[all.At(i)]), append(kept, int32(i))
		}
	}
	if !weights.Split.All(len(kept) == weights.N) {
		requireWhole(weights, place)
		positions := matrix.Listed(kept)
		v = c.gathered(v, positions, linear.Extent{N: len(kept)}, v.Place)
		if groups != nil {
			groups = &linear.Groups{Extent: groups.Extent, Entries: v.Extent, Of: groups.Labels().Among(positions)}
		}
	}
	mean := tree.Node{Op: tree.Reduce, Reduction: atom.WeightedGeometricMean(linear.Of(shares)), Groups: groups, Place: place}
	return c.byGroups(mean, g, v)
}

// weightsFor returns a weight for each flat entry of n. They are repeated to fit a matrix.
func (c *checker) weightsFor(n, weights *tree.Node) *tree.Node {
	const hint = "Write geo_mean(v, w), with a weight w[i] >= 0 for each entry of v."
	args := []*tree.Node{n, c.inOrderOf(n, weights)}
	switch {
	case weights.Kind == ast.Scalar || n.Kind == ast.Scalar || isMatrix(weights) && !isMatrix(n):
		weights.Place.Fail(hint, "geo_mean needs a weight for each entry, but %s is %s and %s is %s", n.Place.Text(), c.describe(n), weights.Place.Text(), weights.Shape())
	case isMatrix(n):
		args, _ = c.conformed(args, weights.Place)
	default:
		c.agree(args, weights.Place)
	}
	if lo, hi := args[1].Vec().Bounds(args[1].Split); lo < 0 || math.IsInf(hi, 1) {
		weights.Place.Fail(hint, "the weights %s must be finite, and not negative", weights.Place.Text())
	}
	return args[1]
}
