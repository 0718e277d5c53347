package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// A loss on the variables themselves, or on their differences, has a gradient as long as x. If only
// the root uses it, the fused pass adds that straight into the point, and needs no memory for it.

// directWeight returns the weight of such a loss in the root.
func (e *evaluator) directWeight(node *ir.Node) (weight float64, direct bool) {
	m := node.Args[0].Args[0].Map
	at := e.placeInRoot(node)
	if e.into == nil || at < 0 || m.Split != nil || slices.ContainsFunc(m.Blocks, func(b linear.Block) bool { return !b.IsIdentity() || !b.Merged.IsZero() }) {
		return 0, false
	}
	return e.root.Terms[at].Weight.At(0), true
}

// placeInRoot returns the node's place among the root's terms, or −1 unless that is its only use.
func (e *evaluator) placeInRoot(node *ir.Node) int {
	if e.places == nil {
		const used = -2
		e.places = slices.Repeat([]int{-1}, len(e.states))
		e.root.Walk(func(parent *ir.Node) {
			for at, term := range parent.Terms {
				if place := &e.places[term.Node.ID]; parent == e.root && *place == -1 {
					*place = at
				} else {
					*place = used
				}
			}
			for _, arg := range parent.Args {
				e.places[arg.ID] = used
			}
		})
	}
	return max(e.places[node.ID], -1)
}

// addDirectly adds weight·mᵀslopes for the rows from lo on. Each addition is off by a unit of its
// result, besides the few units of the term.
func (e *evaluator) addDirectly(m *linear.Map, weight float64, slopes, temp []float64, lo int) {
	for _, block := range m.Blocks {
		block.Rows.Scaled(weight).Multiply(temp, slopes, lo)
		gradient, errors := e.into.Gradient[block.Offset+lo:][:len(temp)], e.into.GradientError[block.Offset+lo:][:len(temp)]
		for i, term := range temp {
			gradient[i] += term
			errors[i] += linear.Unit * (24*math.Abs(term) + 2*math.Abs(gradient[i]))
		}
	}
}

// finishGradient adds the other terms, whose additions round what is there once more each.
func (e *evaluator) finishGradient(others *linear.Map) {
	for _, block := range others.Blocks {
		errors := block.Part(e.into.GradientError)
		for j, sum := range block.Part(e.into.Gradient) {
			errors[j] += 2 * linear.Unit * math.Abs(sum)
		}
	}
	others.AddGradient(e.into.Gradient, e.into.GradientError)
}
