package dsl

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// cox sorts the rows from the latest time to the earliest, so that each risk set is a run from
// the start. By Breslow's rule, tied events share one risk set.
func (c *checker) cox(e *ast.Call) *tree.Node {
	place := c.place(e)
	args := []*tree.Node{c.vector(e, 0), requireConstant(c.vector(e, 1), "the time"), requireConstant(c.vector(e, 2), "the event")}
	for _, arg := range args {
		if requireWhole(arg, place); arg.Kind == ast.Scalar {
			arg.Place.Fail("Write cox(A*w, time, event).", "cox takes three vectors, but %s is a scalar", arg.Place.Text())
		}
	}
	c.agree(args, place)
	time, event := args[1].Values, args[2].Values
	if at := slices.IndexFunc(event, func(value float64) bool { return value != 0 && value != 1 }); at >= 0 {
		args[2].Place.Fail("Write 1 for an event and 0 for a censored row, as with status == 2.", "entry %d of %s must be 0 or 1, not %g", at+1, args[2].Place.Text(), event[at])
	}
	order := latestFirst(time)
	events, tied := make([]float64, len(order)), 0.0
	for k, i := range order {
		if tied += event[i]; k+1 == len(order) || time[order[k+1]] != time[i] {
			events[k], tied = tied, 0
		}
	}
	risks := c.make(tree.Node{Op: tree.RiskSum, Extent: linear.Single, Positions: matrix.Listed(order), Place: place}, args[0], vector(events, args[1].Extent, place))
	return c.minus(risks, c.dot(args[2], args[0], place), place)
}

func latestFirst(time []float64) []int32 {
	type row struct {
		time  float64
		index int32
	}
	rows, order := make([]row, len(time)), make([]int32, len(time))
	for i := range rows {
		rows[i] = row{time[i], int32(i)}
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(b.time, a.time) })
	for k := range rows {
		order[k] = rows[k].index
	}
	return order
}
