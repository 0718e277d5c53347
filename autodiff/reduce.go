package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

func (e *evaluator) gather(node *ir.Node, t []float64, mu float64) *ir.Gathering {
	n := len(t)
	call := &ir.Gathering{
		T: t, Extent: node.Args[0].Extent, Mu: mu,
		Slope: e.arena.Floats(n), Second: e.arena.Floats(n), Curvature: e.arena.Floats(n),
	}
	for _, p := range node.Parameters {
		call.Parameters = append(call.Parameters, p.Scale)
	}
	node.Reduction(call)
	return call
}

func (e *evaluator) reduce(node *ir.Node) *jet {
	child, smooth := e.eval(node.Args[0]), e.smoothingOf(node)
	t := e.argument(node, child.value)
	call := e.gather(node, t, smooth.mu)
	e.flattenClamped(node, t, call.Second)
	doubt := 0.0
	for i, value := range t {
		doubt += e.propagate(call.Slope[i], call.Second[i], child.doubt[i]+8*linear.Unit*math.Abs(value))
	}
	base := smooth.base.Scale
	out := e.scalarJet(call.Value-base, call.Split.SumOf(doubt)+8*linear.Unit*(math.Abs(call.Value)+math.Abs(base)))
	if e.ray != nil {
		out.strict = !node.Flat && child.strict || node.Strict && e.apart(linear.Of(t).Bounds(call.Split))
	}
	if !e.need.Gradient {
		return out
	}
	e.contract(out, node, child, vec(call.Extent, call.Slope))
	if e.need.Hessian {
		out.add(hessian, node, e.centred(child.jacobian, out.jacobian, call), vec(call.Extent, call.Second))
	}
	if e.wantsOwn(node) {
		out.add(lower, node, child.jacobian, vec(call.Extent, call.Curvature))
	}
	if e.wantsDamping(node) {
		e.dampReduction(out, node, child, call)
	}
	return out
}

// dampReduction adds the curvature that shortens a step which overshoots.
func (e *evaluator) dampReduction(out *jet, node *ir.Node, child *jet, call *ir.Gathering) {
	// The Hessian of a wider maximum sees the entries that the step would bring to the top.
	const widening = 4
	if call.Coupled != nil {
		wide := e.gather(node, call.T, widening*call.Mu)
		out.add(damping, node, e.centred(child.jacobian, nil, wide), vec(call.Extent, wide.Second))
	} else if size := linear.Of(call.T).Magnitude(call.Split) + call.Mu; size > 0 {
		mass := call.Split.SumOf(kernel.AbsSum(call.Slope))
		out.add(damping, node, child.jacobian, linear.Uniform(mass/(size*float64(call.Total()))))
	}
}

// centred returns K = J − θ·(D⁻¹y)·∇ᵀ, such that KᵀDK = Jᵀ(D + ρ·yyᵀ)J for the coupled vector y
// and ∇ = Jᵀy. That keeps the Hessian a sum of squares although ρ may be negative.
// With m = yᵀD⁻¹y, θ solves m·θ² − 2θ = ρ.
func (e *evaluator) centred(jacobian, gradient *linear.Map, call *ir.Gathering) *linear.Map {
	if call.Coupling == 0 {
		return jacobian
	}
	y := call.Slope
	if call.Coupled != nil {
		y, gradient = call.Coupled, jacobian.Reduce(vec(call.Extent, call.Coupled), e.arena)
	}
	lean, m := e.arena.Zeros(len(call.T)), 0.0
	for i, second := range call.Second {
		if second > 0 {
			lean[i] = y[i] / second
			m += lean[i] * y[i]
		}
	}
	theta := -call.Coupling / (1 + math.Sqrt(max(1+call.Coupling*call.Split.SumOf(m), 0)))
	adder := linear.Adder{Map: linear.Map{Extent: call.Extent}, Arena: e.arena}
	adder.Add(linear.One, jacobian)
	adder.Add(vec(call.Extent, lean).Scaled(-theta), gradient)
	return &adder.Map
}
