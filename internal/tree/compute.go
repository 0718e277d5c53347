package tree

import (
	"cmp"
	"context"
	"math"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
)

// Compute returns the value of a node from those of its arguments. A matrix argument of
// MatVec is read from the node.
func (n *Node) Compute(args [][]float64) ([]float64, error) {
	switch n.Op {
	case Same, Choice:
		return args[0], nil
	case Slice:
		return args[0][n.From : n.From+n.N], nil
	case Gather:
		return n.Positions.Pick(args[0]), nil
	case Add:
		return n.add(args), nil
	case Curve:
		return n.tabulate(args)
	case Joint:
		batch := n.JointBatch(args)
		return batch.Value, n.Curve.Eval(context.Background(), batch, 0)
	case MatVec:
		return n.Args[0].Matrix.Times(args[1]), nil
	case Sum:
		if n.Groups != nil {
			return n.Groups.Sum(args[0], nil), nil
		}
		return []float64{linear.Of(args[0]).Sum(n.Args[0].Extent)}, nil
	case Dot:
		return []float64{linear.Of(args[0]).Times(linear.Of(args[1]), nil).Sum(n.Args[0].Extent)}, nil
	case RiskSum:
		return []float64{linear.PreciseSum(ir.RisksOf(args[0], n.Positions.List(), nil).Logs(linear.Of(args[1]), nil))}, nil
	case Spectral:
		return n.spectral(args), nil
	case Reduce:
		return n.reduce(args), nil
	}
	operation, values := n.binary(), memory.Make[float64](n.N)
	for i := range values {
		values[i] = operation(entry(args[0], i), entry(args[1], i))
	}
	return values, nil
}

// entry broadcasts a scalar.
func entry(values []float64, i int) float64 { return values[min(i, len(values)-1)] }

func (n *Node) add(args [][]float64) []float64 {
	values := memory.Make[float64](n.N)
	for k, arg := range args {
		for i := range values {
			values[i] += n.Signs[k] * entry(arg, i)
		}
	}
	return values
}

var comparisons = map[string]func(a, b float64) bool{
	"==": func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

func (n *Node) binary() func(a, b float64) float64 {
	switch n.Op {
	case Mul:
		return func(a, b float64) float64 { return a * b }
	case Div:
		return func(a, b float64) float64 { return a / b }
	case Pow:
		return math.Pow
	case Max:
		return math.Max
	case Perspective:
		return n.perspective
	}
	holds := comparisons[n.Text]
	return func(a, b float64) float64 {
		if holds(a, b) {
			return 1
		}
		return 0
	}
}

func (n *Node) perspective(a, b float64) float64 {
	switch {
	case a == 0 && b == 0:
		return 0
	case b <= 0:
		return math.NaN()
	}
	return b * n.Curve.Formula(autodiff.Const(a/b), nil).Value
}

func (n *Node) tabulate(args [][]float64) ([]float64, error) {
	batch := &ir.Batch{T: memory.Make[float64](n.N), Parameters: args[1:], Value: memory.Make[float64](n.N)}
	if n.N == 0 {
		return batch.Value, nil
	}
	for i := range batch.T {
		batch.T[i] = entry(args[0], i)
	}
	return batch.Value, n.Curve.Eval(context.Background(), batch, 0)
}

// JointBatch returns the call of a Joint that asks for its values.
func (n *Node) JointBatch(args [][]float64) *ir.Batch {
	width := len(args) - len(n.Curve.Parameters)
	batch := &ir.Batch{T: make([]float64, n.N*width), Width: width, Parameters: args[width:], Value: make([]float64, n.N)}
	for at := range batch.T {
		batch.T[at] = entry(args[at%width], at/width)
	}
	return batch
}

func (n *Node) reduce(args [][]float64) []float64 {
	call := ir.Gathering{T: args[0], Groups: cmp.Or(n.Groups, linear.Together(n.Args[0].Extent))}
	for _, parameter := range args[1:] {
		call.Parameters = append(call.Parameters, parameter[0])
	}
	return n.Reduction.Eval.Gather(call).Value
}

// Times returns m·v.
func (m Matrix) Times(v []float64) []float64 {
	whole := m.Whole().Scaled(linear.Uniform(m.Scale), nil)
	if m.Transposed {
		return whole.Reduce(linear.Of(v), nil).Blocks[0].Row
	}
	product := memory.Make[float64](whole.N)
	whole.Apply(product, v, linear.Vec{}, nil)
	return product
}

// ValueAt evaluates the expression as written, at the point x.
func (n *Node) ValueAt(x []float64) ([]float64, error) {
	return n.valueAt(x, map[*Node][]float64{})
}

func (n *Node) valueAt(x []float64, known map[*Node][]float64) (value []float64, err error) {
	switch {
	case n.IsConstant():
		return n.Values, nil
	case n.Op == Variable:
		return n.Var.Values(x), nil
	case known[n] != nil:
		return known[n], nil
	}
	args := make([][]float64, len(n.Args))
	for k, arg := range n.Args {
		if args[k], err = arg.valueAt(x, known); err != nil {
			return nil, err
		}
	}
	known[n], err = n.Compute(args)
	return known[n], err
}
