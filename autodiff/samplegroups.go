package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// sampleShares returns the room of about count groups of a sum that suits the fused pass, for
// shares that another evaluation has summed. Both are those of arguments within the offset of the
// true ones, so they differ by a factor of at most exp(4·offset).
func (e *evaluator) sampleShares(sum *ir.Node, weight float64, count int) model.Room {
	reduction := sum.Args[0]
	affine, length := reduction.Args[0], reduction.Groups.RunLength()
	rows, runs, entries := affine.Map.ThinnedRuns(count, length)
	groups := reduction.Groups
	if runs != nil {
		groups = &linear.Groups{Extent: linear.Extent{N: len(runs)}, Entries: rows.Extent}
	}
	t, offsets := e.arena.Floats(rows.N), e.arena.Floats(rows.N)
	rows.Apply(t, e.x, affine.Offset.Pick(entries), e.arena)
	call := reduction.Reduction.Gather(ir.Gathering{T: t, Groups: groups, Parameters: reductionParameters(reduction), Arena: e.arena})
	spread, weights := e.spread(affine, e.x), sum.Weights.Pick(runs).Scaled(weight)
	groups.Runs(func(group, lo, hi int) {
		offset := 0.0
		for _, value := range t[lo:hi] {
			offset = max(offset, 2*(spread+4*linear.Unit*math.Abs(value)+shareError(value, call.Value[group])))
		}
		linear.Uniform(offset).Expand(offsets[lo:hi], 0)
		linear.Uniform(weights.At(group)*max(1-4*offset-32*linear.Unit, 0)).Multiply(call.Slope[lo:hi], call.Slope[lo:hi], 0)
	})
	shares := linear.Of(call.Slope)
	return model.Room{Map: rows, Width: shares, Curvature: shares.Scaled(0.5), Offset: linear.Of(offsets), Groups: groups}
}
