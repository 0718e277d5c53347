package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// width returns the μ of a node's smoothing, or 0. A smoothing lies about μ^Order below its kink.
func (e *evaluator) width(node *ir.Node) float64 {
	if e.need.Smoothing == 0 || !node.Smooth {
		return 0
	}
	if e.weights == nil {
		e.weights, e.rooted = e.meanWeights(), e.underRoots()
	}
	if e.rooted[node.ID] && !node.Support {
		return 0
	}
	return math.Pow(e.need.Smoothing/e.weights[node.ID], 1/node.Order)
}

// smoothingDrop is about the S(0) that a smoothing of the given width takes away.
func smoothingDrop(node *ir.Node, mu float64) float64 {
	if mu == 0 {
		return 0
	}
	return math.Pow(mu, node.Order)
}

// meanWeights returns, by node, the sum of the mean linear weights by which it enters the root.
func (e *evaluator) meanWeights() []float64 {
	weights := make([]float64, len(e.states))
	weights[e.root.ID] = 1
	e.root.Walk(func(node *ir.Node) {
		pass := func(child *ir.Node, factor linear.Vec, extent linear.Extent) {
			weights[child.ID] += weights[node.ID] * math.Abs(factor.Sum(extent)) / float64(extent.Total())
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
	})
	return weights
}

// underRoots marks the nodes inside the root of a sum of powers. A smoothed power is lowered by a
// constant, and the root of that is not convex.
func (e *evaluator) underRoots() []bool {
	rooted := make([]bool, len(e.states))
	e.root.Walk(func(node *ir.Node) {
		if !rooted[node.ID] && !node.Negative {
			return
		}
		for _, term := range node.Terms {
			rooted[term.Node.ID] = true
		}
		for _, arg := range node.Args {
			rooted[arg.ID] = true
		}
	})
	return rooted
}

// relaxed reports whether a kink below the node is smoothed or bounded by a variable. The rules
// that rest on the sign of the node's argument then no longer hold by themselves.
func (e *evaluator) relaxed(node *ir.Node) bool {
	return node.SmoothBelow && (e.need.Smoothing > 0 || e.need.Multipliers != nil)
}

// argument clamps t to the side of 0 on which the function is monotone.
func (e *evaluator) argument(node *ir.Node, t []float64) []float64 {
	if !e.relaxed(node) || node.Side == 0 {
		return t
	}
	clamped := e.arena.Floats(len(t))
	for i := range t {
		if clamped[i] = t[i]; t[i]*node.Side < 0 {
			clamped[i] = 0
		}
	}
	return clamped
}

func (e *evaluator) flattenClamped(node *ir.Node, t, second []float64) {
	if !e.relaxed(node) || node.Side == 0 {
		return
	}
	for i := range t {
		if t[i] == 0 {
			second[i] = 0
		}
	}
}
