package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
)

// nearEdge reports whether argument j of a node with a Domain is within rounding of an end of it.
func (e *evaluator) nearEdge(node *ir.Node, j int, parameters []float64, t, doubt float64) bool {
	if node.Domain == nil || e.ray != nil || doubt == 0 {
		return false
	}
	lo, hi := node.Domain(j, parameters)
	return t-lo <= doubt || hi-t <= doubt
}

// addEdgeErrors adds how far h moves within rounding, where that reaches an end of the node's
// Domain, and its slope says nothing.
func (e *evaluator) addEdgeErrors(errors []float64, node *ir.Node, h *ir.Batch, doubt []float64) {
	if node.Domain == nil {
		return
	}
	var near []int
	var below, above, p []float64
	all := ir.Batch{Parameters: parameters(nil, node, 0, node.N)}
	for i, t := range h.T {
		p = all.ParametersOf(i, p)
		if !e.nearEdge(node, 0, p, t, doubt[i]) {
			continue
		}
		if near == nil {
			below, above = slices.Clone(h.T), slices.Clone(h.T)
		}
		lo, hi := node.Domain(0, p)
		below[i], above[i] = max(t-2*doubt[i], lo), min(t+2*doubt[i], hi)
		near = append(near, i)
	}
	if near == nil {
		return
	}
	left, right := e.tabulate(node, below, 0).Value, e.tabulate(node, above, 0).Value
	for _, i := range near {
		if errors[i] += math.Abs(left[i]-h.Value[i]) + math.Abs(right[i]-h.Value[i]); math.IsNaN(errors[i]) {
			errors[i] = math.Inf(1)
		}
	}
}
