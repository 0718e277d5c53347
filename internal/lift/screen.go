package lift

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// screened implements Model.Screened.
func screened(m *model.Model, p Problem, s model.Screen) (reduced *model.Model, rounding float64) {
	g, term := graph{p.NextID}, p.Objective.Terms[s.Term]
	sum := term.Node
	if sum.Op != ir.Sum || sum.Args[0].Op != ir.Curve || !sum.Args[0].Args[0].IsAffine() {
		return nil, 0
	}
	kink := sum.Args[0]
	t := kink.Args[0]
	if slices.ContainsFunc(t.Map.Blocks, func(b linear.Block) bool { return b.IsIdentity() }) {
		return nil, 0
	}
	extent := linear.Extent{N: len(s.Kept)}
	pick := func(v linear.Vec) linear.Vec {
		if v.IsUniform() {
			return v
		}
		values := make([]float64, extent.N)
		for k, i := range s.Kept {
			values[k] = v.Values[i]
		}
		return linear.Vec{Scale: v.Scale, Values: values}
	}
	rows := &linear.Map{Extent: extent}
	for _, block := range t.Map.Blocks {
		core := *block.Core
		if core.Source != nil {
			core.Source = linear.NewSource(matrix.CopyRows(block.Source.Matrix, s.Kept), block.Source.Name, nil)
			core.Source.Rounded = block.Source.Rounded
		}
		rows.Blocks = append(rows.Blocks, linear.Block{Rows: pick(block.Rows), Core: &core})
	}
	few := *kink
	few.Extent, few.Args, few.Parameters = extent, []*ir.Node{g.add(ir.Node{Op: ir.Linear, Extent: extent, Map: rows, Offset: pick(t.Offset)})}, nil
	for _, parameter := range kink.Parameters {
		few.Parameters = append(few.Parameters, pick(parameter))
	}
	others := *p.Objective
	others.Terms = slices.Delete(slices.Clone(others.Terms), s.Term, s.Term+1)
	parts := []ir.Term{plus(&others), g.sum(pick(sum.Weights).Scaled(term.Weight.Scale*s.Weight), g.add(few))}
	if s.Slopes != nil {
		terms := linear.Of(s.Slopes).Times(t.Offset, nil).Expand(make([]float64, t.N), 0)
		line := ir.Node{Op: ir.Linear, Extent: linear.Single, Map: t.Map.Reduce(linear.Of(s.Slopes), nil), Offset: linear.Uniform(linear.PreciseSum(terms))}
		parts, rounding = append(parts, plus(&line)), 8*linear.Unit*kernel.AbsSum(terms)
	}
	p.Objective = g.combine(linear.Single, linear.Vec{}, parts...)
	p.NextID = g.nextID
	copied := *m
	copied.Floor, copied.Interior = math.Inf(-1), nil
	return Attach(&copied, p), rounding
}
