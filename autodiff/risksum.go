package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// riskSum computes Σ dₖ·log Sₖ over the running sums Sₖ of eⱼ = exp(tⱼ), in O(n).
func (e *evaluator) riskSum(node *ir.Node) *jet {
	child := e.eval(node.Args[0])
	risks := ir.RisksOf(child.value, node.Sequence, e.arena)
	slopes, terms := e.riskSlopes(node, risks), risks.Logs(node.Weights, e.arena)
	events := node.Weights.Sum(node.Args[0].Extent)
	doubt := 8 * linear.Unit * (kernel.AbsSum(terms) + events)
	for k, i := range node.Sequence {
		off := exponentError(child, i, risks.Tops[k])
		doubt += e.propagate(slopes[i], slopes[i], off) + events*e.shareBlur(child.value[i]-risks.Tops[k], off)
	}
	out := e.scalarJet(linear.PreciseSum(terms), doubt)
	if !e.need.Gradient {
		return out
	}
	e.contract(out, child, linear.Of(slopes), node.Chain)
	if e.need.Hessian {
		out.add(hessian, node, child.jacobian, linear.Of(slopes))
		out.pieces[hessian][len(out.pieces[hessian])-1].nesting = e.riskNesting(node, risks)
	}
	if e.wantsDamping(node) {
		out.add(damping, node, child.jacobian, linear.Of(slopes).Scaled(1/(1+linear.Of(child.value).Magnitude(nil))))
	}
	return out
}

// exponentError bounds the change in tᵢ that explains the computed exp(tᵢ − top).
func exponentError(t *jet, i int32, top float64) float64 {
	return t.doubt[i] + 16*linear.Unit*(1+math.Abs(t.value[i])+math.Abs(top))
}

// hazards returns Σₖ≥ⱼ dₖ/Sₖ for each place j of the sequence, times exp(Tops[j]).
func (e *evaluator) hazards(node *ir.Node, risks ir.Risks) []float64 {
	hazards, hazard, lost := e.arena.Floats(len(risks.Sums)), 0.0, 0.0
	for k, sum := range slices.Backward(risks.Sums) {
		if events := node.Weights.At(k); events != 0 {
			term := events/sum - lost
			next := hazard + term
			hazard, lost = next, (next-hazard)-term
		}
		hazards[k] = hazard
		if scale := risks.Rescaling(k); scale != 1 {
			hazard, lost = hazard*scale, lost*scale
		}
	}
	return hazards
}

// riskSlopes returns eⱼ·Σₖ≥ⱼ dₖ/Sₖ, by row.
func (e *evaluator) riskSlopes(node *ir.Node, risks ir.Risks) []float64 {
	slopes := e.arena.Floats(len(risks.Sums))
	for k, hazard := range e.hazards(node, risks) {
		slopes[node.Sequence[k]] = hazard * risks.Terms[k]
	}
	return slopes
}

// riskNesting describes the risk sets to the Hessian, which is the sum of their covariances.
func (e *evaluator) riskNesting(node *ir.Node, risks ir.Risks) *form.Nesting {
	shares, rests, before := e.arena.Floats(len(risks.Sums)), e.arena.Floats(len(risks.Sums)), 0.0
	for k, sum := range risks.Sums {
		shares[k], rests[k] = risks.Terms[k]/sum, before*risks.Rescaling(k)/sum
		before = sum
	}
	return &form.Nesting{Order: node.Sequence, Shares: shares, Rests: rests}
}

// largestRiskSet returns the rows at risk of the earliest events, and how many of those there are.
func largestRiskSet(node *ir.Node) (events float64, rows []int32) {
	last := len(node.Sequence) - 1
	for node.Weights.At(last) == 0 {
		last--
	}
	return node.Weights.At(last), node.Sequence[:last+1]
}

// riskSum takes the room of one log_sum_exp: that of the largest risk set, which holds all others.
func (f roomFinder) riskSum(node *ir.Node, weight float64) {
	arg, child := node.Args[0], f.eval(node.Args[0])
	risks, halves, offsets := ir.RisksOf(child.value, node.Sequence, f.arena), f.arena.Zeros(arg.N), f.arena.Zeros(arg.N)
	events, atRisk := largestRiskSet(node)
	top, sum := risks.Tops[len(atRisk)-1], risks.Sums[len(atRisk)-1]
	for _, i := range atRisk {
		halves[i], offsets[i] = weight*events*math.Exp(child.value[i]-top)/sum/2, exponentError(child, i, top)
	}
	room := model.Room{Map: child.jacobian, Width: linear.Of(halves), Curvature: linear.Of(halves), Offset: linear.Of(offsets), Groups: linear.Together(arg.Extent)}
	if !arg.IsAffine() {
		f.nest(&room, arg, linear.Of(f.riskSlopes(node, risks)).Scaled(weight))
	}
	f.at.Rooms = append(f.at.Rooms, room)
}

// sampleRisks returns the room of about count rows of one risk set. Each larger set holds them too, in the
// same proportions, so the rooms of all those add up. It takes the set for which that sum is largest.
// As in sampleShares, the shares are those that another evaluation has summed.
func (e *evaluator) sampleRisks(node *ir.Node, weight float64, count int) model.Room {
	affine := node.Args[0]
	t := e.affinePart(affine)
	risks := ir.RisksOf(t.value, node.Sequence, e.arena)
	hazards, last, offset := e.hazards(node, risks), 0, 0.0
	for k, i := range node.Sequence {
		offset = max(offset, 2*exponentError(t, i, risks.Tops[k]))
		if hazards[k]*risks.Sums[k] >= hazards[last]*risks.Sums[last] {
			last = k
		}
	}
	exponents := linear.Uniform(math.Inf(-1)).Expand(e.arena.Floats(affine.N), 0)
	for _, i := range node.Sequence[:last+1] {
		exponents[i] = t.value[i] - risks.Tops[last]
	}
	rows, picked := affine.Map.Thinned(count)
	shares := linear.Of(exponents).Pick(picked)
	kernel.Exp(shares.Values, shares.Values)
	shares = shares.Scaled(weight * hazards[last] * max(1-4*offset-32*linear.Unit, 0))
	return model.Room{Map: rows, Width: shares, Curvature: shares.Scaled(0.5), Offset: linear.Uniform(offset), Groups: linear.Together(rows.Extent)}
}
