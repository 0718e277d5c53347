package autodiff

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// smoothing replaces a kink h(t) by S(t + shift) − base, with base = S(shift) and S of width
// mu. That is never above h, so lower bounds carry over. The shift plays the part of a
// multiplier: it lets an argument sit exactly on the kink while mu is still far from 0.
type smoothing struct {
	mu          float64
	shift, base linear.Vec
}

func (e *evaluator) smoothingOf(node *ir.Node) smoothing {
	if !e.need.Smoothed {
		return smoothing{}
	}
	return e.states[node.ID].smoothing
}

func (e *evaluator) clamps(node *ir.Node) bool {
	return e.need.Smoothed && node.SmoothBelow && node.Side != 0
}

// argument shifts t, and clamps it to the side of 0 on which the function is monotone.
func (e *evaluator) argument(node *ir.Node, t []float64) []float64 {
	shift := e.smoothingOf(node).shift
	if shift.IsZero() && !e.clamps(node) {
		return t
	}
	moved := e.arena.Floats(len(t))
	for i := range t {
		if moved[i] = t[i] + shift.At(i); e.clamps(node) && moved[i]*node.Side < 0 {
			moved[i] = 0
		}
	}
	return moved
}

func (e *evaluator) flattenClamped(node *ir.Node, t, second []float64) {
	if !e.clamps(node) {
		return
	}
	for i := range t {
		if t[i] == 0 {
			second[i] = 0
		}
	}
}

// walk visits each node once, parents before their children, with the sum of the mean
// linear weights by which it enters the objective.
func (e *evaluator) walk(visit func(node *ir.Node, weight float64)) {
	nodes, weights := make([]*ir.Node, len(e.states)), make([]float64, len(e.states))
	nodes[e.root.ID], weights[e.root.ID] = e.root, 1
	for id := e.root.ID; id >= 0; id-- {
		node := nodes[id]
		if node == nil {
			continue
		}
		visit(node, weights[id])
		pass := func(child *ir.Node, factor linear.Vec, extent linear.Extent) {
			nodes[child.ID] = child
			weights[child.ID] += weights[id] * math.Abs(factor.Sum(extent)) / float64(extent.Total())
		}
		for _, term := range node.Terms {
			pass(term.Node, term.Weight, node.Extent)
		}
		for _, arg := range node.Args {
			if node.Op == ir.Sum {
				pass(arg, node.Weights, arg.Extent)
			} else {
				pass(arg, linear.One, arg.Extent)
			}
		}
	}
}

func (e *evaluator) Sharpen(ctx context.Context, x []float64, size, factor float64) error {
	if _, err := e.run(sweep{ctx: ctx, x: x, need: model.Need{Smoothed: true}, arena: &e.spare, whole: true}); err != nil {
		return err
	}
	e.walk(func(node *ir.Node, weight float64) {
		if node.Smooth {
			e.sharpen(node, size/weight, factor)
		}
	})
	return e.err
}

// sharpen narrows one smoothing. budget is the change of the node's sum that would change
// the objective by its own size.
func (e *evaluator) sharpen(node *ir.Node, budget, factor float64) {
	s, extent := &e.states[node.ID].smoothing, node.Args[0].Extent
	t := e.eval(node.Args[0]).value
	if node.Op == ir.Join {
		t = e.differences(e.eval(node.Args[0]), e.eval(node.Args[1]))
	}
	shift := make([]float64, len(t))
	if s.mu == 0 {
		s.mu = max(extent.Split.SumOf(kernel.AbsSum(t)), budget) / float64(extent.Total())
		if !(s.mu > 0) || math.IsInf(s.mu, 0) {
			s.mu = 1
		}
	} else if s.mu *= factor; node.Shift {
		// (t + shift)/mu, and with it the slope, stays as it is once t has reached 0.
		linear.Uniform(factor).Multiply(shift, e.argument(node, t), 0)
		s.shift = linear.Of(shift)
	}
	if node.Op == ir.Reduce {
		s.base = linear.Uniform(e.gather(node, shift, s.mu).Value)
	} else {
		s.base = linear.Of(append([]float64{}, e.tabulate(node, shift, s.mu).Value...))
	}
}

func (e *evaluator) Groups() []model.Variable {
	var groups []model.Variable
	e.walk(func(node *ir.Node, _ float64) {
		if node.Op != ir.Reduce || !node.Shift {
			return
		}
		if arg := node.Args[0]; arg.IsAffine() && arg.Map.IsDiagonal() && arg.Offset.IsZero() {
			groups = append(groups, model.Variable{Offset: arg.Map.Blocks[0].Offset, Length: arg.Map.Blocks[0].Width})
		}
	})
	return groups
}
