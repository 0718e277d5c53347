package autodiff

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// sieve is a wide block of a loss whose share of the gradient comes last, when it is known which
// variables the penalty holds at their kinks.
type sieve struct {
	linear.Block
	slopes linear.Vec
}

// sieved returns the argument of a loss with such a block moved into its offset, or nil.
func (e *evaluator) sieved(node *ir.Node) (rest *ir.Node, block linear.Block) {
	affine := node.Args[0].Args[0]
	if e.need.Sieve == nil || e.into == nil || e.sieve != nil || e.placeInRoot(node) < 0 || e.worthFolding(node.Args[0]) {
		return nil, block
	}
	for k, block := range affine.Map.Blocks {
		if t := block.ApplyFew(e.x, affine.Offset, e.arena); t != nil {
			others := &linear.Map{Extent: affine.Extent, Blocks: slices.Delete(slices.Clone(affine.Map.Blocks), k, k+1)}
			return &ir.Node{Extent: affine.Extent, Map: others, Offset: linear.Of(t)}, block
		}
	}
	return nil, block
}

// addSieved completes the gradient. A variable that is near to leaving its kink gets its exact entry
// too, so that a path can extrapolate it.
func (e *evaluator) addSieved() {
	const firm = 0.85
	e.sieve.AddSieved(e.into.Gradient, e.into.GradientError, e.sieve.slopes, e.arena, func(j int, g, off float64) bool {
		h := &e.need.Sieve.Hinges[j]
		return g-off > -firm*h.Right && g+off < -firm*h.Left && e.x[j] == h.Kink && h.Lower < h.Kink && h.Kink < h.Upper
	})
}
