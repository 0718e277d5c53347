package curvature

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// separate moves the kinks that act on single variables from the objective into the
// penalty, where solvers treat them exactly. It also drops the constant term.
func (b *builder) separate(objective *node, dim int) (rest *node, penalty *model.Penalty) {
	remaining := b.newSum(linear.Single)
	remaining.adder.Add(linear.One, objective.Map)
	if b.bounds != nil {
		penalty = &model.Penalty{Hinges: slices.Clone(b.bounds.Hinges)}
	}
	for _, term := range objective.Terms {
		kink, weights := b.summand(term)
		if kink.Op == ir.Curve && kink.curve.Slopes != nil && b.arg(kink, 0).IsAffine() && b.readsSingly(b.arg(kink, 0).Map) && kink.Split == nil {
			blank, into := penalty == nil, penalty
			if blank {
				into = model.NewPenalty(dim)
			}
			if b.addHinges(into, blank, kink, weights) {
				penalty = into
				continue
			}
		}
		remaining.addTerm(term.Weight, term.Node)
	}
	if !penalty.Bounded() && len(remaining.terms) == len(objective.Terms) {
		penalty = nil
	}
	return remaining.node(), penalty
}

// readsSingly reports whether each row of a map reads one variable.
func (b *builder) readsSingly(m *linear.Map) bool {
	if len(m.Blocks) != 1 {
		return false
	}
	chosen := b.selectors[m.Blocks[0].Source]
	return m.IsDiagonal() || chosen != nil && !chosen.holes && m.Blocks[0].Columns == nil
}

// summand looks through the sum in a term of the objective.
func (b *builder) summand(term ir.Term) (*node, linear.Vec) {
	if n := b.of(term.Node); n.Op == ir.Sum {
		return b.arg(n, 0), n.Weights.Scaled(term.Weight.Scale)
	}
	return b.of(term.Node), term.Weight
}

// addHinges adds Σ wᵢ·h(sᵢ·xᵢ + cᵢ), unless that would give some variable a second kink. It then
// leaves the penalty as it was, except a blank one.
func (b *builder) addHinges(penalty *model.Penalty, blank bool, kink *node, weights linear.Vec) bool {
	arg := b.arg(kink, 0)
	block := arg.Map.Blocks[0]
	chosen := b.selectors[block.Source]
	if chosen == nil && block.Width != arg.N || block.Slack != nil {
		return false
	}
	hinges := penalty.Hinges[block.Offset:][:block.Width]
	if !blank {
		hinges = slices.Clone(hinges)
	}
	parameters := make([]float64, len(kink.Parameters))
	for i := range arg.N {
		j := i
		if chosen != nil {
			j = chosen.At(i)
		}
		h, scale, offset := &hinges[j], block.Rows.At(i), arg.Offset.At(i)
		if block.Row != nil {
			scale *= block.Row[0]
		}
		if weights.At(i) == 0 || scale == 0 && offset == 0 {
			continue
		}
		place := 0 - offset/scale
		if scale == 0 || h.Left != h.Right && h.Kink != place {
			return false
		}
		for k, p := range kink.Parameters {
			parameters[k] = p.At(i)
		}
		left, right := kink.curve.Slopes(parameters)
		left, right = weights.At(i)*scale*left, weights.At(i)*scale*right
		h.Kink, h.Left, h.Right = place, h.Left+min(left, right), h.Right+max(left, right)
	}
	copy(penalty.Hinges[block.Offset:], hinges)
	return true
}
