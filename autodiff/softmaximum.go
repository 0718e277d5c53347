package autodiff

import (
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// softMaximum computes b·log Σ exp(a/b) for each group, which at b = 0 is the largest entry. With
// the shares p, its derivatives are those of a log-sum-exp of the rows a − log(p)·b, with the
// Hessian divided by b.
func (e *evaluator) softMaximum(node *ir.Node) *jet {
	a, b, divisors := e.eval(node.Args[0]), e.eval(node.Args[1]), e.eval(node.Args[2])
	groups := node.Grouping()
	tops, ratios := groups.Max(a.value, e.arena), e.arena.Zeros(len(a.value))
	for i, value := range a.value {
		// A share of e⁻⁸⁰⁰ is 0.
		const negligible = -800
		if top := tops[groups.At(i)]; value != top {
			ratios[i] = max((value-top)/math.Abs(b.value[i]), negligible)
		}
	}
	call, out := e.gather(node, ratios, 0), e.newJet(node.N)
	// The slopes by a add up to 1, and that by b is an entropy, which is at most log n.
	errors, steepest := groups.Max(a.doubt, e.arena), math.Log(float64(groups.Entries.Total()))
	for group, divisor := range divisors.value {
		out.value[group] = tops[group] + divisor*call.Value[group]
		out.doubt[group] = errors[group] + steepest*divisors.doubt[group] + 8*linear.Unit*(math.Abs(tops[group])+divisor*(1+steepest))
		if divisor < 0 {
			out.value[group] = math.NaN()
		}
	}
	if !e.need.Gradient {
		return out
	}
	surprisals := e.arena.Floats(len(ratios))
	for i, ratio := range ratios {
		surprisals[i] = call.Value[groups.At(i)] - ratio
		if b.value[i] > 0 {
			call.Second[i] /= b.value[i]
		} else {
			call.Second[i] = 0
		}
	}
	rows, combined := &jet{}, e.newCombination(groups.Entries)
	combined.add(linear.One, a, true)
	combined.add(vec(groups.Entries, surprisals), b, true)
	combined.finish(rows)
	e.differentiateGroups(out, rows, node, call)
	return out
}
