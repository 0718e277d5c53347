package lift

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// A long running sum is a dense triangle. It gets variables s with sₜ − sₜ₋₁ = its increments, which are a band.
// They stand only in rows and in functions without a domain, which are convex wherever s goes.

// A sum is long from so many steps on. Without constraints, the Newton engine's dense Hessian serves for longer.
const longSum, longSmoothSum = 32, 500

// state is the variables of a combination of running sums.
type state struct {
	// blocks have uniform Rows, the first of them positive.
	blocks    []linear.Block
	variables *ir.Node
}

func (l *lifter) isLongSum(b linear.Block) bool {
	sum, least := b.Source.RunningSum(), longSum
	if l.lifting == model.KinksOnly && len(l.Constraints) == 0 {
		least = longSmoothSum
	}
	return sum != nil && b.Slack == nil && b.Source.Split == nil && sum.Steps >= least*sum.Stride && b.Source.Extent().N >= longSum
}

// withStates returns a Linear node with variables in place of the long running sums in its Map.
func (l *lifter) withStates(n *ir.Node) *ir.Node {
	if n.Op != ir.Linear || !slices.ContainsFunc(n.Map.Blocks, l.isLongSum) {
		return n
	}
	var kept, sums []linear.Block
	for _, block := range n.Map.Blocks {
		if l.isLongSum(block) {
			sums = append(sums, block)
		} else {
			kept = append(kept, block)
		}
	}
	for len(sums) > 0 {
		first := sums[0]
		sign := math.Copysign(1, first.Rows.Scale)
		var together []linear.Block
		sums = slices.DeleteFunc(sums, func(b linear.Block) bool {
			joins := hasSameRows(first, b)
			if joins {
				together = append(together, linear.Block{Rows: linear.Uniform(sign * b.Rows.Scale), Core: b.Core})
			}
			return joins
		})
		kept = append(kept, linear.Block{Rows: linear.Vec{Scale: sign, Values: first.Rows.Values}, Core: rowsOfState(l.stateOf(together), first.Source.RunningSum())})
	}
	banded := *n
	banded.Map = &linear.Map{Extent: n.Extent, Blocks: kept}
	return l.add(banded)
}

// termWithStates does the same in a term of the objective that is a function without a domain, or a sum of such.
func (l *lifter) termWithStates(n *ir.Node) *ir.Node {
	var arg *ir.Node
	switch {
	case n.Op == ir.Sum:
		arg = l.termWithStates(n.Args[0])
	case n.Op == ir.Curve && n.Args[0].IsAffine() && !n.Positive && n.Domain == nil:
		arg = l.withStates(n.Args[0])
	default:
		return n
	}
	if arg == n.Args[0] {
		return n
	}
	copied := *n
	copied.Args = []*ir.Node{arg}
	return l.add(copied)
}

// hasSameRows reports whether two blocks read the same steps of their sums, with factors in one ratio.
func hasSameRows(a, b linear.Block) bool {
	p, q := a.Source.RunningSum(), b.Source.RunningSum()
	sameSteps := p.Rows == q.Rows || p.Rows != nil && q.Rows != nil && p.Rows.Equal(q.Rows)
	return sameSteps && p.Steps == q.Steps && p.Stride == q.Stride && slices.Equal(a.Rows.Values, b.Rows.Values)
}

// isSameSum reports whether two blocks have the same increments.
func isSameSum(a, b linear.Block) bool {
	p, q := a.Source.RunningSum(), b.Source.RunningSum()
	return p.Entries == q.Entries && p.Steps == q.Steps && p.Stride == q.Stride &&
		a.Offset == b.Offset && a.Rows.Scale == b.Rows.Scale && slices.Equal(a.Columns, b.Columns)
}

// stateOf returns the variables of all steps of a combination, and ties them to it on their first use.
func (l *lifter) stateOf(blocks []linear.Block) *ir.Node {
	for _, known := range l.states {
		if slices.EqualFunc(known.blocks, blocks, isSameSum) {
			return known.variables
		}
	}
	shape := blocks[0].Source.RunningSum()
	extent := linear.Extent{N: shape.Steps}
	sums, residual := &linear.Map{Extent: extent}, &linear.Map{Extent: extent}
	for _, block := range blocks {
		sum := block.Source.RunningSum()
		sums.Blocks = append(sums.Blocks, linear.Block{Rows: block.Rows, Core: withMatrix(block.Core, sum.AllRows())})
		residual.Blocks = append(residual.Blocks, linear.Block{Rows: block.Rows.Scaled(-1), Core: withMatrix(block.Core, sum.Increments())})
	}
	s := l.variable(l.add(ir.Node{Op: ir.Linear, Extent: extent, Map: sums}))
	differences := matrix.NewBuilder(shape.Steps, shape.Steps)
	for t := range shape.Steps {
		if t >= shape.Stride {
			differences.Add(t-shape.Stride, -1)
		}
		differences.Add(t, 1)
		differences.EndRow()
	}
	residual.Blocks = append(residual.Blocks, linear.Block{Rows: linear.One, Core: withMatrix(s.Map.Blocks[0].Core, differences.CSR())})
	l.addRows(l.add(ir.Node{Op: ir.Linear, Extent: extent, Map: residual}), model.Rows{Lo: infinity.Scaled(-1), Hi: infinity, Role: model.Definition})
	l.states = append(l.states, state{blocks, s})
	return s
}

// rowsOfState returns the core that picks the steps of a sum's rows from its variables.
func rowsOfState(variables *ir.Node, sum *matrix.RunningSum) *linear.Core {
	all := variables.Map.Blocks[0].Core
	if sum.Rows == nil {
		return all
	}
	return withMatrix(all, matrix.Selection(sum.Rows, sum.Steps))
}

func withMatrix(core *linear.Core, m matrix.Matrix) *linear.Core {
	changed := *core
	changed.Source = linear.NewSource(m, "", nil)
	changed.Source.Rounded = core.Source != nil && core.Source.Rounded
	return &changed
}
