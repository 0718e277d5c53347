package lift

import (
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// epigraph is the ir.Graph of one function.
type epigraph struct {
	*lifter
	function, one *ir.Node
	// oneOfEntries repeats the divisor of a reduction's perspective for the entries of each group.
	oneOfEntries *ir.Node
}

func (l *lifter) graphOf(function *ir.Node) *epigraph {
	return &epigraph{lifter: l, function: function, one: l.combine(linear.Single, linear.One)}
}

func (g *epigraph) One() ir.Expression { return ir.Expression{plus(g.one)} }

func (g *epigraph) Entries() ir.Expression {
	if g.function.Reduction == nil {
		return g.Values()
	}
	return g.fresh(g.function.Args[0].Extent)
}

func (g *epigraph) Values() ir.Expression { return g.fresh(g.function.Extent) }

// fresh returns variables that start at 0.
func (g *epigraph) fresh(extent linear.Extent) ir.Expression {
	return ir.Expression{plus(g.variable(g.combine(extent, linear.Vec{})))}
}

func (g *epigraph) Total(weights linear.Vec, entries ir.Expression) ir.Expression {
	return ir.Expression{plus(g.sumOfVariables(entries[0].Node, weights, g.function.Groups))}
}

func (g *epigraph) Spread(values ir.Expression) ir.Expression {
	s, groups := values[0].Node, g.function.Grouping()
	if s.Extent == linear.Single {
		return values
	}
	if s == g.one {
		return ir.Expression{plus(g.oneOfEntries)}
	}
	n := groups.Entries.N
	starts, columns := make([]int, n+1), make([]int32, n)
	for i := range n {
		starts[i+1], columns[i] = i+1, int32(groups.At(i))
	}
	source := linear.NewSource(matrix.NewCSR(n, s.N, starts, columns, nil), "", groups.Entries.Split)
	return ir.Expression{plus(g.affine(groups.Entries, linear.Core{Offset: s.Map.Blocks[0].Offset, Width: s.N, Source: source}))}
}

func (g *epigraph) Below(a, b ir.Expression) {
	excess := a.Minus(b)
	g.addRows(g.combine(widest(excess), linear.Vec{}, excess...), model.Rows{Hi: infinity, Role: model.Definition})
}

func (g *epigraph) In(k cone.Cone, parts ...ir.Expression) {
	cones, extent := model.Cones{Cone: k}, widest(parts...)
	for _, part := range parts {
		cones.Parts = append(cones.Parts, g.addPart(extent, part))
	}
	g.program.Cones = append(g.program.Cones, cones)
}

func (g *epigraph) Norm(head, tail ir.Expression) {
	groups := g.function.Grouping()
	parts := []int{g.addPart(groups.Extent, head), g.addPart(groups.Entries, tail)}
	g.program.Cones = append(g.program.Cones, model.Cones{Cone: cone.SecondOrder{Split: groups.Entries.Split}, Parts: parts, Groups: groups})
}

func (g *epigraph) addPart(extent linear.Extent, slack ir.Expression) int {
	return g.addRows(g.combine(extent, linear.Vec{}, slack.Scaled(-1)...), model.Rows{Role: model.InCone})
}

// widest returns the extent of the terms that are not scalars, if there are any.
func widest(expressions ...ir.Expression) linear.Extent {
	for _, expression := range expressions {
		for _, term := range expression {
			if term.Node.Extent != linear.Single {
				return term.Node.Extent
			}
		}
	}
	return linear.Single
}
