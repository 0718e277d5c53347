package autodiff

import (
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// spectral computes a function of affine matrices.
func (e *evaluator) spectral(node *ir.Node) *jet {
	args := make([]spectral.Matrix, len(node.Args))
	for k, arg := range node.Args {
		child := e.eval(arg)
		args[k] = node.Layouts[k].Matrix(child.value, child.doubt)
	}
	result := node.Matrix.Eval(args)
	out := e.scalarJet(result.Value, result.Error)
	if !e.need.Gradient {
		return out
	}
	derivatives := e.newCombination(linear.Single)
	for k, arg := range node.Args {
		layout, slopes := node.Layouts[k], result.Slopes[k]
		derivatives.adder.Add(linear.One, arg.Map.ReducePrecisely(linear.Of(layout.Slopes(slopes.Values)), layout.Slopes(slopes.Errors), e.arena))
	}
	derivatives.finish(out)
	return out
}
