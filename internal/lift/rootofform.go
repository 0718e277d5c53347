package lift

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// mostExcess is the share by which the factor of a form may exceed it. Half of that is lost to the gap.
const mostExcess = 1e-9

// rootOfForm returns a variable above √(w·uᵀQu), or nil if the node is no such root of a definite form. Its cone
// holds a multiple of ‖R·u‖ that is proven to lie just below the root, so the program is a relaxation.
func (l *lifter) rootOfForm(n *ir.Node, at place) *ir.Node {
	if l.lifting == model.KinksOnly || at == underRoot || n.Extent != linear.Single || n.Parameters[0].At(0) != 0.5 {
		return nil
	}
	square := n.Args[0]
	if len(square.Terms) != 1 || len(square.Map.Blocks) > 0 || !square.Offset.IsZero() {
		return nil
	}
	form, weight := square.Terms[0].Node, square.Terms[0].Weight.At(0)
	if form.Op != ir.Quadratic || form.Args[0].Split != nil || !(weight > 0) {
		return nil
	}
	factor, excess := form.Factor()
	if !(excess <= mostExcess) {
		return nil
	}
	l.program.Relaxed = true
	// Variables stand in for u, since a product with its map would be rounded.
	u := l.variable(form.Args[0])
	definition := l.combine(u.Extent, linear.Vec{}, plus(u), minus(form.Args[0]))
	l.addRows(definition, model.Rows{Lo: infinity.Scaled(-1), Hi: infinity, Role: model.Definition})
	image := l.affine(factor.Extent(), linear.Core{Offset: u.Map.Blocks[0].Offset, Width: u.N, Source: factor})
	s := l.variable(n)
	stretch := math.Sqrt((1+excess)/weight) * (1 + 8*linear.Unit)
	norm := &ir.Node{Op: ir.Reduce, Extent: linear.Single, Args: []*ir.Node{image}}
	atom.Norm.Epigraph(l.graphOf(norm), ir.Expression{plus(image)}, ir.Expression{plus(s)}.Scaled(stretch), []linear.Vec{linear.Uniform(2)})
	return s
}
