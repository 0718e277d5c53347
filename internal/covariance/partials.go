package covariance

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/tree"
)

// A term is a node of the objective as it was written, at the solution. The compiled objective
// will not do, since it has added up whatever is linear in the rows.
type term struct {
	*tree.Node
	args   []*term
	values []float64
	// partials gives the derivatives of an entry by the entries of the arguments that it depends on.
	partials func(entry int, visit visitor)
	// rows is nil if no entry depends on the data's rows, and otherwise gives each entry's row.
	rows []int32
}

type visitor func(arg *term, entry int, partial float64)

// index broadcasts a scalar.
func (t *term) index(i int) int  { return min(i, len(t.values)-1) }
func (t *term) at(i int) float64 { return t.values[t.index(i)] }

// graph holds the terms of an objective, each after its arguments.
type graph struct {
	ctx   context.Context
	x     []float64
	known map[*tree.Node]*term
	order []*term
}

func (g *graph) term(n *tree.Node) *term {
	if t := g.known[n]; t != nil {
		return t
	}
	t := &term{Node: n, values: n.Values}
	switch g.known[n] = t; {
	case n.IsConstant():
		return t
	case n.Op == tree.Variable:
		t.values = g.x[n.Var.Offset:][:n.Var.Length]
		return t
	}
	var values [][]float64
	for _, arg := range n.Args {
		t.args, values = append(t.args, g.term(arg)), append(values, g.term(arg).values)
	}
	var err error
	if t.values, err = n.Compute(values); err != nil {
		diagnose.Raise(err)
	}
	if t.partials = g.rule(t); t.partials == nil {
		refuse(n.Place, "Ask for the likelihood kind, or write the term as a sum over the rows.", "the robust kind cannot take %s apart by rows", n.Place.Text())
	}
	g.order = append(g.order, t)
	return t
}

func (g *graph) rule(t *term) func(int, visitor) {
	a, b := t.args[0], t.args[len(t.args)-1]
	switch t.Op {
	case tree.Same, tree.Choice, tree.Slice:
		return func(i int, visit visitor) { visit(a, t.From+i, 1) }
	case tree.Gather:
		return func(i int, visit visitor) {
			if position := t.Positions.List()[i]; position != matrix.Nowhere {
				visit(a, int(position), 1)
			}
		}
	case tree.MatVec:
		return productRule(a.Matrix, b)
	case tree.Dot:
		return func(_ int, visit visitor) {
			for k := range a.values {
				if !a.IsConstant() {
					visit(a, k, b.at(k))
				}
				if !b.IsConstant() {
					visit(b, k, a.at(k))
				}
			}
		}
	case tree.Sum, tree.Reduce:
		return reductionRule(t)
	}
	slope := g.slopeOf(t)
	if slope == nil {
		return nil
	}
	return func(i int, visit visitor) {
		for k, arg := range t.args {
			if !arg.IsConstant() {
				visit(arg, arg.index(i), slope(k, i))
			}
		}
	}
}

// slopeOf returns the derivative of entry i of an elementwise operation by its argument k.
func (g *graph) slopeOf(t *term) func(k, i int) float64 {
	a, b := t.args[0], t.args[len(t.args)-1]
	switch t.Op {
	case tree.Add:
		return func(k, _ int) float64 { return t.Signs[k] }
	case tree.Mul:
		return func(k, i int) float64 { return t.args[1-k].at(i) }
	case tree.Div:
		return func(k, i int) float64 { return [2]float64{1, -t.values[i]}[k] / b.at(i) }
	case tree.Pow:
		return func(k, i int) float64 {
			if k == 1 {
				return t.values[i] * math.Log(a.at(i))
			}
			return b.at(i) * math.Pow(a.at(i), b.at(i)-1)
		}
	case tree.Max:
		return func(k, i int) float64 {
			if (a.at(i) >= b.at(i)) == (k == 0) {
				return 1
			}
			return 0
		}
	case tree.Joint:
		var args [][]float64
		for _, arg := range t.args {
			args = append(args, arg.values)
		}
		batch := t.JointBatch(args)
		batch.Slope = make([]float64, len(batch.T))
		if err := t.Curve.Eval(g.ctx, batch, 0); err != nil {
			diagnose.Raise(err)
		}
		return func(k, i int) float64 { return batch.Slope[i*batch.Width+k] }
	case tree.Curve:
		column := func() []float64 { return make([]float64, t.N) }
		batch := &ir.Batch{T: column(), Value: column(), Slope: column(), Second: column(), Curvature: column()}
		for i := range batch.T {
			batch.T[i] = a.at(i)
		}
		for _, parameter := range t.args[1:] {
			batch.Parameters = append(batch.Parameters, parameter.values)
		}
		if err := t.Curve.Eval(g.ctx, batch, 0); err != nil {
			diagnose.Raise(err)
		}
		slopes := batch.Slope
		return func(_, i int) float64 { return slopes[i] }
	}
	return nil
}

func productRule(m *tree.Matrix, v *term) func(int, visitor) {
	source := m.Source
	if m.Transposed {
		source = source.Transposed()
	}
	return func(i int, visit visitor) {
		columns, values := source.Row(i)
		for j, value := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if value != 0 {
				visit(v, j, m.Scale*value)
			}
		}
	}
}

func reductionRule(t *term) func(int, visitor) {
	v := t.args[0]
	var slope func(member, value float64) float64
	switch {
	case t.Op == tree.Sum:
		slope = func(_, _ float64) float64 { return 1 }
	case t.Reduction == atom.LogSumExp:
		slope = func(member, value float64) float64 { return math.Exp(member - value) }
	case t.Reduction == atom.Norm:
		slope = func(member, value float64) float64 {
			if value == 0 {
				return 0
			}
			return math.Copysign(math.Pow(math.Abs(member)/value, t.args[1].values[0]-1), member)
		}
	default:
		return nil
	}
	if t.Groups == nil {
		return func(_ int, visit visitor) {
			for k, member := range v.values {
				visit(v, k, slope(member, t.values[0]))
			}
		}
	}
	starts, members := t.Groups.Members()
	return func(group int, visit visitor) {
		for _, k := range members[starts[group]:starts[group+1]] {
			visit(v, int(k), slope(v.values[k], t.values[group]))
		}
	}
}
