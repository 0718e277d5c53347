package autodiff

import (
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// addMapping gives out the C that a rule states for a function of the affine vector Args[1].
func (e *evaluator) addMapping(out *jet, node *ir.Node) {
	t := e.eval(node.Args[1])
	c := e.arena.Zeros(len(t.value))
	if e.err == nil {
		e.err = node.Mapping.Eval(e.ctx, c, t.value)
	}
	if node.Mapping.RankOne {
		out.add(lower, node, t.jacobian.Reduce(linear.Of(c), e.arena), linear.One)
		return
	}
	out.add(lower, node, t.jacobian, linear.Of(c))
}
