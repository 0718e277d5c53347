package lift

import (
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// graph adds nodes above those of the calculus.
type graph struct{ nextID int }

func (g *graph) add(n ir.Node) *ir.Node {
	n.ID, g.nextID = g.nextID, g.nextID+1
	return &n
}

// combine returns offset + Σ weight∘node as a Linear node, which takes in the parts that are.
func (g *graph) combine(extent linear.Extent, offset linear.Vec, parts ...ir.Term) *ir.Node {
	adder, terms := linear.Adder{Map: linear.Map{Extent: extent}}, []ir.Term(nil)
	var offsetError linear.Vec
	fit := func(v linear.Vec, of linear.Extent) linear.Vec {
		if of == linear.Single {
			return linear.Uniform(v.At(0))
		}
		return v
	}
	for _, part := range parts {
		n, weight := part.Node, fit(part.Weight, extent)
		if n.Op != ir.Linear {
			terms = append(terms, ir.Term{Weight: weight, Node: n})
			continue
		}
		adder.Add(weight, n.Map)
		added := fit(n.Offset, n.Extent).Times(weight, nil)
		offsetError = entrywise(fit(n.OffsetError, n.Extent).Times(weight, nil), offsetError, magnitudes)
		offsetError = offsetError.Plus(entrywise(offset, added, lostInSum), nil)
		offset = offset.Plus(added, nil)
		for _, term := range n.Terms {
			if weight := fit(term.Weight, n.Extent).Times(weight, nil); !weight.IsZero() {
				terms = append(terms, ir.Term{Weight: weight, Node: term.Node})
			}
		}
	}
	return g.add(ir.Node{Op: ir.Linear, Extent: extent, Map: adder.Sum(), Offset: offset, OffsetError: offsetError, Terms: terms})
}

func magnitudes(a, b float64) float64 { return math.Abs(a) + math.Abs(b) }

// lostInSum bounds the rounding error of a + b.
func lostInSum(a, b float64) float64 { return min(linear.Unit*math.Abs(a+b), math.Abs(a), math.Abs(b)) }

func entrywise(a, b linear.Vec, f func(a, b float64) float64) linear.Vec {
	if a.IsUniform() && b.IsUniform() {
		return linear.Uniform(f(a.Scale, b.Scale))
	}
	values := make([]float64, max(len(a.Values), len(b.Values)))
	for i := range values {
		values[i] = f(a.At(i), b.At(i))
	}
	return linear.Of(values)
}

// affine returns core·z as a node.
func (g *graph) affine(extent linear.Extent, core linear.Core) *ir.Node {
	return g.add(ir.Node{Op: ir.Linear, Extent: extent, Map: &linear.Map{Extent: extent, Blocks: []linear.Block{{Rows: linear.One, Core: &core}}}})
}

func (g *graph) curve(h *atom.Curve, arg *ir.Node, treatment ir.Treatment, parameters ...linear.Vec) *ir.Node {
	return g.add(ir.Node{Op: ir.Curve, Extent: arg.Extent, Args: []*ir.Node{arg}, Curve: h, Parameters: parameters, Treatment: treatment})
}

// sum returns Σ weights·n as a term of a scalar.
func (g *graph) sum(weights linear.Vec, n *ir.Node) ir.Term {
	if n.Extent == linear.Single {
		return ir.Term{Weight: weights, Node: n}
	}
	return ir.Term{Weight: linear.One, Node: g.add(ir.Node{Op: ir.Sum, Extent: linear.Single, Args: []*ir.Node{n}, Weights: weights})}
}

func (g *graph) lagrangian(objective *ir.Node, rows []*ir.Node) *ir.Node {
	return g.add(ir.Node{Op: ir.Lagrangian, Extent: linear.Single, Args: append([]*ir.Node{objective}, rows...)})
}

func plus(n *ir.Node) ir.Term { return ir.Term{Weight: linear.One, Node: n} }

func minus(n *ir.Node) ir.Term { return ir.Term{Weight: linear.Uniform(-1), Node: n} }
