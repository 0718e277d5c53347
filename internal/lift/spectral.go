package lift

import (
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// spectral returns a variable that an epigraph ties to a function of matrices. A barrier stays a
// function where other smooth ones do.
func (l *lifter) spectral(n *ir.Node, at place) *ir.Node {
	if n.Matrix.Barrier && (l.lifting == model.KinksOnly || l.lifting == model.Conic && at == inObjective) {
		return n
	}
	s, args := l.variable(n), make([]ir.Block, len(n.Args))
	for k, arg := range n.Args {
		args[k] = ir.Block{Layout: n.Layouts[k], Entries: ir.Expression{plus(arg)}}
	}
	n.Matrix.Epigraph(l.graphOf(n), args, ir.Expression{plus(s)})
	return s
}

// largestEigenvalue returns that of a triangle t, as a Linear node.
func (g *graph) largestEigenvalue(t *ir.Node, order int) *ir.Node {
	layouts := []ir.Layout{{Rows: order, Cols: order, Symmetric: true}}
	largest := g.add(ir.Node{Op: ir.Spectral, Extent: linear.Single, Args: []*ir.Node{t}, Matrix: &atom.LambdaMax.Function, Layouts: layouts})
	return g.combine(linear.Single, linear.Vec{}, plus(largest))
}

// addMatrixRows requires the matrix of a triangle t to be negative semidefinite.
func (l *lifter) addMatrixRows(t *ir.Node, order, of int) {
	part := l.addRows(t, model.Rows{Role: model.InCone, Order: order, Of: of})
	l.program.Cones = append(l.program.Cones, model.Cones{Cone: cone.Semidefinite{Order: order}, Parts: []int{part}})
}

func (g *epigraph) Semidefinite(b ir.Block) {
	g.addMatrixRows(g.combine(linear.Extent{N: b.Len()}, linear.Vec{}, b.Entries.Scaled(-1)...), b.Rows, 0)
}

func (g *epigraph) Variables(l ir.Layout) ir.Block {
	return ir.Block{Layout: l, Entries: g.fresh(linear.Extent{N: l.Len()})}
}

func (g *epigraph) Trace(b ir.Block) ir.Expression {
	weights := memory.Make[float64](b.Len())
	spectral.SetIdentity(weights)
	return g.Total(linear.Of(weights), b.Entries)
}

func (g *epigraph) Sum(b ir.Block) ir.Expression { return g.Total(linear.One, b.Entries) }

func (g *epigraph) Arrange(e ir.Expression, l ir.Layout, from func(i, j int) int) ir.Block {
	positions := memory.Make[int32](l.Len())
	for i := range l.Rows {
		for j := 0; j < l.Cols && (j <= i || !l.Symmetric); j++ {
			positions[l.Index(i, j)] = int32(from(i, j))
		}
	}
	return ir.Block{Layout: l, Entries: ir.Expression{plus(g.picked(g.combine(widest(e), linear.Vec{}, e...), positions))}}
}

// picked returns some entries of an affine node, and 0 for matrix.Nowhere.
func (g *graph) picked(n *ir.Node, list []int32) *ir.Node {
	extent, positions := linear.Extent{N: len(list)}, matrix.Listed(list)
	pick := func(v linear.Vec) linear.Vec {
		if v.IsZero() {
			return v
		}
		entries := positions.Pick(v.Expand(memory.Make[float64](n.N), 0))
		if extent == linear.Single {
			return linear.Uniform(entries[0])
		}
		return linear.Of(entries)
	}
	m := &linear.Map{Extent: extent}
	for _, block := range n.Map.Blocks {
		core := *block.Core
		switch {
		case core.Source != nil:
			core.Source = linear.NewSource(matrix.PickRows(core.Source.Matrix, positions), "", nil)
			core.Source.Rounded = block.Source.Rounded
		case core.Row == nil:
			core.Source = linear.NewSource(matrix.Selection(positions, core.Width), "", nil)
		}
		m.Blocks = append(m.Blocks, linear.Block{Rows: pick(block.Rows), Core: &core})
	}
	return g.add(ir.Node{Op: ir.Linear, Extent: extent, Map: m, Offset: pick(n.Offset), OffsetError: pick(n.OffsetError)})
}
