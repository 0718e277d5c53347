package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// riskSum computes Σ dₖ·log Sₖ over the running sums Sₖ of eⱼ = exp(tⱼ), in O(n).
func (e *evaluator) riskSum(node *ir.Node) *jet {
	child := e.eval(node.Args[0])
	risks := ir.RisksOf(child.value, node.Sequence, e.arena)
	slopes, terms := e.riskSlopes(node, child.value, risks), node.Weights.Times(risks.Logs(e.arena), e.arena).Values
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
	if e.contract(out, child, linear.Of(slopes), node.Chain); e.need.Hessian {
		e.addRiskHessian(out, node, risks, slopes)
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

// riskSlopes returns eⱼ·Σₖ≥ⱼ dₖ/Sₖ, by row.
func (e *evaluator) riskSlopes(node *ir.Node, t []float64, risks ir.Risks) []float64 {
	slopes, hazard, lost := e.arena.Floats(len(t)), 0.0, 0.0
	for k := len(t) - 1; k >= 0; k-- {
		if k+1 < len(t) && risks.Tops[k] != risks.Tops[k+1] {
			scale := math.Exp(risks.Tops[k] - risks.Tops[k+1])
			hazard, lost = hazard*scale, lost*scale
		}
		term := node.Weights.At(k)/risks.Sums[k] - lost
		next := hazard + term
		hazard, lost = next, (next-hazard)-term
		slopes[node.Sequence[k]] = hazard * math.Exp(t[node.Sequence[k]]-risks.Tops[k])
	}
	return slopes
}

// addRiskHessian writes the variances over all risk sets as one sum of squares. By Welford's
// recurrence, row j adds slopeⱼ·Sⱼ₋₁/Sⱼ times the square of its distance from the mean of the
// rows before it.
func (e *evaluator) addRiskHessian(out *jet, node *ir.Node, risks ir.Risks, slopes []float64) {
	child, n := e.eval(node.Args[0]), len(slopes)
	shares, weights := e.arena.Floats(n), e.arena.Zeros(n)
	for k, i := range node.Sequence {
		if shares[k] = math.Exp(child.value[i]-risks.Tops[k]) / risks.Sums[k]; k > 0 {
			weights[k] = slopes[i] * math.Exp(risks.Tops[k-1]-risks.Tops[k]) * risks.Sums[k-1] / risks.Sums[k]
		}
	}
	centred := &linear.Map{Extent: child.jacobian.Extent}
	for b, block := range child.jacobian.Blocks {
		alone := linear.Map{Extent: centred.Extent, Blocks: child.jacobian.Blocks[b : b+1]}
		rows, mean := e.arena.Zeros(n*block.Width), e.arena.Zeros(block.Width)
		for k, i := range node.Sequence {
			row := rows[k*block.Width:][:block.Width]
			alone.EachEntry(int(i), func(j int, value float64) { row[j-block.Offset] = value })
			kernel.Axpy(-1, mean, row)
			kernel.Axpy(shares[k], row, mean)
		}
		source := linear.NewSource(matrix.NewDense(n, block.Width, block.Width, rows), "", nil)
		centred.Blocks = append(centred.Blocks, linear.Block{Rows: linear.One, Core: &linear.Core{Offset: block.Offset, Width: block.Width, Source: source}})
	}
	out.add(hessian, node, centred, linear.Of(weights))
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
		f.nest(&room, arg, linear.Of(f.riskSlopes(node, child.value, risks)).Scaled(weight))
	}
	f.at.Rooms = append(f.at.Rooms, room)
}
