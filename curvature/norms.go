package curvature

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// separateNorms moves the 2-norms of disjoint groups of variables from the objective into a copy
// of the penalty, which may be nil. It returns nil if there are none.
func (b *builder) separateNorms(objective *node, hinges *model.Penalty, dim int) (rest *node, penalty *model.Penalty) {
	remaining := b.newSum(linear.Single)
	remaining.adder.Add(linear.One, objective.Map)
	var norms []model.Norm
	for _, term := range objective.Terms {
		kink, weights := b.summand(term)
		if kink.header == &atom.Norm.Header && kink.Parameters[0].Scale == 2 {
			if found, ok := normsOfVariables(&kink.Node, weights); ok {
				norms = append(norms, found...)
				continue
			}
		}
		remaining.addTerm(term.Weight, term.Node)
	}
	if len(norms) == 0 {
		return nil, nil
	}
	if hinges == nil {
		hinges = model.NewPenalty(dim)
	}
	taken := make([]bool, dim)
	for _, norm := range norms {
		for _, j := range norm.Members {
			if taken[j] || !hinges.Hinges[j].IsHomogeneous() {
				return nil, nil
			}
			taken[j] = true
		}
	}
	return remaining.node(), &model.Penalty{Hinges: hinges.Hinges, Norms: norms}
}

// normsOfVariables returns the weighted norms of a node's groups, if each entry of its argument is
// a multiple of one variable.
func normsOfVariables(n *ir.Node, weights linear.Vec) (norms []model.Norm, ok bool) {
	// The solver divides by squares of the scales.
	const leastScale, largestScale = 1e-100, 1e100
	arg, groups := n.Args[0], n.Grouping()
	if !arg.IsAffine() || arg.Split != nil || slices.ContainsFunc(arg.Map.Blocks, func(b linear.Block) bool { return b.Slack != nil }) {
		return nil, false
	}
	starts, order := groups.Members()
	members, scales, weight := make([]int, 0, arg.N), make([]float64, 0, arg.N), 0.0
	add := func(j int, entry float64) {
		if entry != 0 {
			scale := weight * math.Abs(entry)
			members, scales, ok = append(members, j), append(scales, scale), ok && leastScale < scale && scale < largestScale
		}
	}
	ok = true
	for group := range groups.N {
		first := len(members)
		if weight = weights.At(group); weight == 0 {
			continue
		}
		for _, i := range order[starts[group]:starts[group+1]] {
			before := len(members)
			if arg.Map.EachEntry(int(i), add); !ok || len(members) > before+1 || arg.Offset.At(int(i)) != 0 {
				return nil, false
			}
		}
		if len(members) > first {
			norms = append(norms, model.Norm{Members: members[first:], Scales: scales[first:]})
		}
	}
	return norms, true
}
