package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

func (e *evaluator) linear(node *ir.Node) *jet {
	out := e.affinePart(node)
	out.jacobian = node.Map
	if node.IsAffine() {
		return out
	}
	rounding := float64(len(node.Terms)+2) * linear.Unit
	derivatives := e.newCombination(node.Extent)
	derivatives.adder.Add(linear.One, node.Map)
	for i, value := range out.value {
		out.doubt[i] += rounding * math.Abs(value)
	}
	for _, term := range node.Terms {
		child := e.eval(term.Node)
		for i := range out.value {
			at, weight := min(i, len(child.value)-1), term.Weight.At(i)
			if out.value[i] += weighted(weight, child.value[at]); weight != 0 {
				out.doubt[i] += math.Abs(weight) * (child.doubt[at] + rounding*math.Abs(child.value[at]))
			}
		}
		if e.need.Gradient {
			derivatives.add(term.Weight, child, true)
		}
	}
	derivatives.finish(out)
	return out
}

// affinePart computes Map·x + Offset.
func (e *evaluator) affinePart(node *ir.Node) *jet {
	out := e.newJet(node.N)
	if e.need.Precise {
		mass := e.arena.Floats(node.N)
		if node.Map.ApplyPrecisely(out.value, out.doubt, mass, e.x, node.Offset); e.need.Grain {
			kernel.Axpy(linear.Unit, mass, out.doubt)
		}
	} else {
		node.Map.Apply(out.value, e.x, node.Offset, e.arena)
		spread := e.spread(node, e.x)
		for i, value := range out.value {
			out.doubt[i] = spread + 4*linear.Unit*math.Abs(value)
		}
	}
	for i := 0; i < node.N && !node.OffsetError.IsZero(); i++ {
		out.doubt[i] += node.OffsetError.At(i)
	}
	if e.need.Radius != nil {
		kernel.Axpy(1+1e-6, node.Map.RowMassesOf(e.need.Radius), out.doubt)
	}
	if len(node.Map.Blocks) > 0 && node.Extent != linear.Single && !node.Map.IsDiagonal() {
		e.read = true
	}
	if e.ray != nil {
		e.advance(node, out)
	}
	return out
}

func (e *evaluator) sum(node *ir.Node) *jet {
	arg := node.Args[0]
	if arg.Op == ir.Reduce {
		values, call := e.reduced(arg)
		out := e.total(values, arg.Extent, node.Weights)
		if e.need.Gradient {
			e.differentiateReduction(out, e.eval(arg.Args[0]), arg, call, node.Weights)
		}
		return out
	}
	out := e.total(e.eval(arg), arg.Extent, node.Weights)
	if e.need.Gradient {
		e.contract(out, e.eval(arg), node.Weights, node.Chain)
	}
	return out
}

// total returns the value of Σ weights·child.
func (e *evaluator) total(child *jet, extent linear.Extent, weights linear.Vec) *jet {
	terms, doubt := e.arena.Floats(len(child.value)), 0.0
	for i, value := range child.value {
		weight := weights.At(i)
		if terms[i] = weighted(weight, value); weight != 0 {
			doubt += math.Abs(weight)*child.doubt[i] + 4*linear.Unit*math.Abs(terms[i])
		}
	}
	totals := []float64{linear.PreciseSum(terms), doubt}
	extent.Split.Sum(totals)
	return e.scalarJet(totals[0], totals[1])
}

// quadraticTerm returns weight times the Hessian 2JᵀQJ.
func (e *evaluator) quadraticTerm(node *ir.Node, weight float64) *form.Quadratic {
	s := &e.states[node.ID]
	if s.quadratic == nil {
		s.quadratic = form.NewQuadratic(node.Args[0].Map, node.Q, node.Lower)
	}
	return s.quadratic.Scaled(2 * weight)
}

// quadratic computes uᵀQu, with gradient 2JᵀQu.
func (e *evaluator) quadratic(node *ir.Node) *jet {
	u, image := e.eval(node.Args[0]), e.eval(node.Args[1])
	terms, doubt := e.arena.Floats(len(u.value)), 0.0
	for i, value := range u.value {
		terms[i] = value * image.value[i]
		doubt += (math.Abs(value)+u.doubt[i])*image.doubt[i] + math.Abs(image.value[i])*(u.doubt[i]+2*linear.Unit*math.Abs(value))
	}
	out := e.scalarJet(linear.PreciseSum(terms), doubt)
	if !e.need.Gradient {
		return out
	}
	out.jacobian = u.jacobian.ReducePrecisely(linear.Of(image.value), image.doubt, e.arena).Scaled(linear.Uniform(2), e.arena)
	for kind, wanted := range [...]bool{hessian: e.need.Hessian, lower: e.need.Curvature} {
		if wanted {
			out.pieces[kind] = []piece{{origin: origin{node: node}, quadratic: e.quadraticTerm(node, 1), share: linear.One}}
		}
	}
	return out
}

// choice replaces a term's lower curvature by ∇f∇fᵀ/(p·f), or by nothing.
func (e *evaluator) choice(node *ir.Node) *jet {
	out := *e.eval(node.Args[0])
	out.pieces[lower] = nil
	if !e.wantsOwn(node) {
		return &out
	}
	if node.Mapping != nil {
		e.addMapping(&out, node)
		return &out
	}
	weights := e.arena.Zeros(node.N)
	for i, value := range out.value {
		if weight := 1 / (node.Degree * (value + out.doubt[i])); value > 0 && !math.IsInf(weight, 0) {
			weights[i] = weight
		}
	}
	out.add(lower, node, out.jacobian, vec(node.Extent, weights))
	return &out
}
