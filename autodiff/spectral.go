package autodiff

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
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
	s := &e.states[node.ID]
	s.barrier = result.Barrier
	if s.barrier != nil && e.need.Hessian {
		if s.pencil == nil {
			s.pencil = form.NewPencil(node.Args[0].Map, e.dim)
		}
		term := &form.Congruence{Pencil: s.pencil, S: args[0].Values, Z: result.Slopes[0].Values, Scale: -1}
		out.pieces[hessian] = []piece{{origin: origin{node: node}, congruence: term, share: linear.One}}
	}
	return out
}

// barrier states the room of a log det, whose weight is negative, for the entries of its triangle. The
// slope by one off the diagonal is twice that of the matrix.
func (f roomFinder) barrier(node *ir.Node, weight float64) {
	arg, barrier := node.Args[0], f.states[node.ID].barrier
	if barrier == nil || !(weight < 0) {
		return
	}
	widths, curvatures := f.arena.Floats(arg.N), f.arena.Floats(arg.N)
	for i, left := range barrier.Sizes {
		for j, right := range barrier.Sizes[:i+1] {
			at, size, copies := spectral.Index(i, j), left*right, 2.0
			if i == j {
				copies = 1
			}
			widths[at], curvatures[at] = -weight*copies*barrier.Width/size, -weight*copies/(4*size)/size
		}
	}
	f.at.Rooms = append(f.at.Rooms, model.Room{Map: arg.Map, Width: linear.Of(widths), Curvature: linear.Of(curvatures)})
}
