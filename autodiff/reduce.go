package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

func (e *evaluator) gather(node *ir.Node, t []float64, mu float64) *ir.Gathering {
	return node.Reduction.Gather(ir.Gathering{T: t, Groups: node.Grouping(), Parameters: reductionParameters(node), Mu: mu, Arena: e.arena})
}

func reductionParameters(node *ir.Node) (parameters []float64) {
	for _, p := range node.Parameters {
		parameters = append(parameters, p.Scale)
	}
	return parameters
}

// reduced returns the values of a Reduce, without derivatives.
func (e *evaluator) reduced(node *ir.Node) (*jet, *ir.Gathering) {
	child := e.eval(node.Args[0])
	t := e.argument(node, child.value)
	call := e.gather(node, t, e.width(node))
	e.flattenClamped(node, t, call.Second)
	e.states[node.ID].call = call
	return &jet{value: call.Value, doubt: e.reductionError(node, call, child.doubt)}, call
}

func (e *evaluator) reductionError(node *ir.Node, call *ir.Gathering, doubt []float64) []float64 {
	terms := e.arena.Floats(len(call.T))
	for i, value := range call.T {
		terms[i] = doubt[i] + 8*linear.Unit*math.Abs(value)
	}
	errors := e.arena.Zeros(call.Groups.N)
	if node.Order != 0 && !node.Positive { // at a kink the slopes say nothing, but h(t + ε) ≤ h(t) + h(ε)
		errors = e.gather(node, terms, 0).Value
	}
	if !node.Support {
		for i, doubt := range terms {
			terms[i] = e.propagate(call.Slope[i], call.Second[i], doubt)
			if node.Translates && e.isBlurred(doubt) {
				terms[i] += e.shareBlur(call.T[i]-call.Value[call.Groups.At(i)], doubt)
			}
		}
		kernel.Axpy(1, call.Groups.Sum(terms, e.arena), errors)
	}
	size := call.Mu * float64(call.Groups.Entries.Total()/call.Groups.Total())
	if node.Translates && !node.Support { // the logarithm of a rounded sum near 1 may be far smaller than its error
		size++
	}
	for group, value := range call.Value {
		errors[group] += 8 * linear.Unit * (math.Abs(value) + size)
	}
	return errors
}

// reduce writes out the Jacobian of each group, which a sum over the groups does without.
func (e *evaluator) reduce(node *ir.Node) *jet {
	out, call := e.reduced(node)
	if e.need.Gradient {
		e.differentiateGroups(out, e.eval(node.Args[0]), node, call)
	}
	return out
}

// differentiateGroups gives out the derivatives of each entry of a reduction of child.
func (e *evaluator) differentiateGroups(out, child *jet, node *ir.Node, call *ir.Gathering) {
	if node.Extent == linear.Single {
		e.differentiateReduction(out, child, node, call, linear.One)
		return
	}
	e.aggregate(out, child, node, linear.Of(call.Slope))
	for kind, p := range e.reductionPieces(child, node, call) {
		if p.gram.Map != nil {
			p.aligned, p.groups = true, call.Groups
			out.pieces[kind] = append(out.pieces[kind], p)
		}
	}
}

// sumByGroups computes Σ weights·child over each group.
func (e *evaluator) sumByGroups(node *ir.Node) *jet {
	child := e.eval(node.Args[0])
	terms, doubts := e.arena.Floats(len(child.value)), e.arena.Zeros(len(child.value))
	for i, value := range child.value {
		weight := node.Weights.At(i)
		if terms[i] = weighted(weight, value); weight != 0 {
			doubts[i] = math.Abs(weight)*child.doubt[i] + 4*linear.Unit*math.Abs(terms[i])
		}
	}
	out := &jet{value: node.Groups.Sum(terms, e.arena), doubt: node.Groups.Sum(doubts, e.arena)}
	if e.need.Gradient {
		e.aggregate(out, child, node, node.Weights)
	}
	return out
}

// aggregate gives out the derivatives of Σ slopes·child over each of the node's groups.
func (e *evaluator) aggregate(out, child *jet, node *ir.Node, slopes linear.Vec) {
	out.jacobian = child.jacobian.Aggregate(node.Groups, slopes, e.arena)
	for kind, pieces := range child.pieces {
		for _, p := range pieces {
			if matrixKind(kind) != lower || node.Chain {
				out.pieces[kind] = append(out.pieces[kind], e.grouped(p, node, slopes))
			}
		}
	}
}

// grouped returns a piece of a reduction's argument as one of the reduction.
func (e *evaluator) grouped(p piece, node *ir.Node, slopes linear.Vec) piece {
	groups, share := node.Grouping(), p.share.Times(slopes, e.arena)
	if !p.aligned {
		p.share = linear.Of(groups.Sum(share.Expand(e.arena.Floats(groups.Entries.N), 0), e.arena))
		return p
	}
	if p = e.weighed(p, share); p.groups != nil {
		groups = p.groups.Within(groups)
	}
	p.groups = groups
	return p
}

// differentiateReduction gives out the derivatives of Σ weights·node.
func (e *evaluator) differentiateReduction(out, child *jet, node *ir.Node, call *ir.Gathering, weights linear.Vec) {
	weights = call.Groups.Spread(weights, e.arena)
	e.contract(out, child, vec(call.Groups.Entries, call.Slope).Times(weights, e.arena), node.Chain)
	for kind, p := range e.reductionPieces(child, node, call) {
		if p.gram.Map != nil {
			out.pieces[kind] = append(out.pieces[kind], e.weighed(p, weights))
		}
	}
}

// reductionPieces returns what the reduction itself adds to each matrix that is needed.
func (e *evaluator) reductionPieces(child *jet, node *ir.Node, call *ir.Gathering) (pieces [matrixKinds]piece) {
	entries := call.Groups.Entries
	set := func(kind matrixKind, own linear.Vec) {
		gram := form.Gram{Map: child.jacobian, Weights: own}
		pieces[kind] = piece{origin: origin{node: node}, gram: gram, share: linear.One}
	}
	if e.need.Hessian {
		lean := e.arena.Zeros(len(call.T))
		for i, second := range call.Second {
			if second != 0 {
				lean[i] = call.Slope[i] / second
			}
		}
		set(hessian, vec(entries, call.Second))
		pieces[hessian].centring = &form.Centring{Groups: call.Groups, Lean: linear.Of(lean), Rest: linear.Of(call.Rest)}
	}
	if e.wantsOwn(node) {
		set(lower, vec(entries, call.Curvature))
	}
	if !e.wantsDamping(node) {
		return pieces
	}
	if size := linear.Of(call.T).Magnitude(entries.Split) + call.Mu; size > 0 {
		set(damping, linear.Uniform(entries.Split.SumOf(kernel.AbsSum(call.Slope))/(size*float64(entries.Total()))))
	}
	return pieces
}
