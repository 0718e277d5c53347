package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// groupPass is the fused pass of Σ wₖ·h(group k of A·x + b), for a reduction h over short runs of
// equal length, such as the rows of a matrix.
type groupPass struct {
	*evaluator
	reduction, affine *ir.Node
	weights           linear.Vec
	bound             linear.Bound
	length            int
	spread            float64
	// second and rest describe the Hessian, as in a Gathering.
	second, rest []float64
	// offsets are those of the room.
	offsets []float64
}

// fusesGroups reports whether a reduction suits the pass: one like log_sum_exp, whose slopes,
// room and Second are all its shares, and which has no lower curvature.
func (e *evaluator) fusesGroups(n *ir.Node) bool {
	return (!e.whole || e.need.Budget > 0 && !e.need.Precise) && n.Op == ir.Reduce && n.Translates && !n.Support && !n.Own && !e.wantsDamping(n) &&
		n.Args[0].IsAffine() && n.Groups != nil && n.Groups.RunLength() > 0
}

func (e *evaluator) fuseGroups(node *ir.Node) *jet {
	const workPerEntry = 16
	reduction := node.Args[0]
	affine, groups := reduction.Args[0], reduction.Groups
	pass := &groupPass{
		evaluator: e, reduction: reduction, affine: affine, weights: node.Weights,
		bound: affine.Map.Bind(e.x, e.arena), length: groups.RunLength(), spread: e.spread(affine, e.x),
	}
	if e.isBlurred(pass.spread) {
		return e.sum(node)
	}
	if e.need.Hessian || e.need.Budget > 0 {
		pass.second, pass.rest = e.arena.Floats(affine.N), e.arena.Floats(groups.N)
	}
	if e.need.Budget > 0 {
		pass.offsets = e.arena.Floats(affine.N)
		shares := linear.Of(pass.second)
		e.states[node.ID].room = &model.Room{Map: affine.Map, Width: shares, Curvature: shares.Scaled(0.5), Offset: linear.Of(pass.offsets), Groups: groups}
	}
	sums, work := e.arena.Zeros(groupSums+affine.Map.Slots()), affine.Map.Work()+workPerEntry*affine.N
	parallel.Reduce(sums, groups.N, work, pass.chunk)
	affine.Split.Sum(sums)
	e.read = e.read || !affine.Map.IsDiagonal()

	// A chunk may hold one group more than its share.
	rounding := affine.SumError(parallel.Chunks(groups.N, work, len(sums))) + float64(pass.length)*linear.Unit
	out := e.scalarJet(sums[sumValue], rounding*sums[sumSize]+sums[sumDoubt])
	if e.need.Gradient {
		out.jacobian = affine.Map.Collapse(sums[groupSums:], rounding, nil, e.arena)
	}
	if e.need.Hessian {
		out.add(hessian, node, affine.Map, linear.Of(pass.second))
		out.pieces[hessian][0].centring = &form.Centring{Groups: groups, Lean: linear.One, Rest: linear.Of(pass.rest)}
	}
	return out
}

// After sumValue and sumSize, the pass keeps what the errors of the arguments cause.
const (
	sumDoubt = sumSize + 1 + iota
	groupSums
)

func (p *groupPass) chunk(sums []float64, lo, hi int) {
	step := max(p.affine.Map.BlockRows()/p.length, 1)
	var arena linear.Arena
	for ; lo < hi; lo += step {
		arena.Reset()
		p.block(sums, lo, min(step, hi-lo), &arena)
	}
}

func (p *groupPass) block(sums []float64, first, count int, arena *linear.Arena) {
	lo, n := first*p.length, count*p.length
	t, temp := arena.Floats(n), arena.Floats(n)
	p.bound.Rows(t, temp, p.affine.Offset, lo)
	groups := &linear.Groups{Extent: linear.Extent{N: count}, Entries: linear.Extent{N: n}}
	call := p.reduction.Reduction.Gather(ir.Gathering{T: t, Groups: groups, Parameters: reductionParameters(p.reduction), Arena: arena})
	if p.offsets != nil {
		offsets := p.offsets[lo:]
		groups.Runs(func(group, lo, hi int) {
			for i := lo; i < hi; i++ {
				offsets[i] = p.spread + 4*linear.Unit*math.Abs(t[i]) + shareError(t[i], call.Value[group])
			}
		})
	}
	if weights := p.weights.Slice(first, first+count); weights.Values != nil || weights.Scale != 1 {
		weights.Multiply(call.Value, call.Value, 0)
		weights = groups.Spread(weights, arena)
		weights.Multiply(call.Slope, call.Slope, 0)
		weights.Multiply(call.Second, call.Second, 0)
	}
	// As in reductionError, argument i is off by the spread and 12 units of its own, and the logarithm by as many of 1.
	const units = 12 * linear.Unit
	size, largest := kernel.AbsSum(call.Value), p.spread+units*kernel.AbsSum(t)
	sums[sumValue] += kernel.Sum(call.Value)
	sums[sumSize] += size
	sums[sumDoubt] += (p.spread+units)*kernel.AbsSum(call.Slope) + units*(size+kernel.AbsDot(call.Slope, t)) + p.propagate(0, math.Abs(kernel.Sum(call.Second)), largest)
	if p.need.Gradient {
		p.affine.Map.Accumulate(sums[groupSums:], call.Slope, temp, lo)
	}
	if p.second != nil {
		copy(p.second[lo:], call.Second)
		copy(p.rest[first:], call.Rest)
	}
}
