package autodiff

import (
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// descent passes a weight for each entry from the root down the graph, after a whole sweep.
type descent struct {
	*evaluator
	weights []linear.Vec
}

func (e *evaluator) newDescent() descent {
	d := descent{e, make([]linear.Vec, len(e.states))}
	d.weights[e.root.ID] = linear.One
	return d
}

func (d descent) pass(child *ir.Node, weight linear.Vec) {
	if !child.IsAffine() {
		d.weights[child.ID] = d.weights[child.ID].Plus(weight, d.arena)
	}
}

// walk passes the weights through all sums. It leaves each other node that has a weight to visit.
func (d descent) walk(visit func(node *ir.Node, weight linear.Vec)) {
	d.root.Walk(func(node *ir.Node) {
		weight := d.weights[node.ID]
		if weight.IsZero() {
			return
		}
		switch node.Op {
		case ir.Linear:
			for _, term := range node.Terms {
				if share := term.Weight.Times(weight, d.arena); term.Node.Extent == node.Extent {
					d.pass(term.Node, share)
				} else {
					d.pass(term.Node, linear.Uniform(share.Sum(node.Extent)))
				}
			}
		case ir.Sum:
			if d.states[node.ID].room != nil { // a fused pass has left nothing below
				visit(node, weight)
				break
			}
			d.pass(node.Args[0], node.Weights.Times(node.Grouping().Spread(weight, d.arena), d.arena))
		case ir.Choice:
			d.pass(node.Args[0], weight)
		default:
			visit(node, weight)
		}
	})
}
