package tree

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// IsElementwise reports whether DualAt and ScalarAt take the node, if they take its arguments.
func (n *Node) IsElementwise() bool {
	ops := []Op{Literal, Variable, Same, Slice, Gather, Add, Mul, Div, Pow, Max, Compare, Curve, Perspective}
	return n.Kind == ast.Scalar && slices.Contains(ops, n.Op)
}

// DualAt evaluates an elementwise expression of built-in functions on a dual number, which
// stands for every variable.
func (n *Node) DualAt(t autodiff.Dual) autodiff.Dual { return n.dualAt(t, nil) }

// ScalarAt evaluates such an expression at the point x.
func (n *Node) ScalarAt(x []float64) float64 { return n.dualAt(autodiff.Dual{}, x).Value }

func (n *Node) dualAt(t autodiff.Dual, x []float64) autodiff.Dual {
	switch {
	case n.IsConstant():
		return autodiff.Const(n.Values[0])
	case n.Op == Variable && x != nil:
		return autodiff.Const(x[n.Var.Offset])
	case n.Op == Variable:
		return t
	}
	first := n.Args[0].dualAt(t, x)
	switch {
	case n.Op == Add:
		sum := first.Scale(n.Signs[0])
		for k := 1; k < len(n.Args); k++ {
			sum = sum.Add(n.Args[k].dualAt(t, x).Scale(n.Signs[k]))
		}
		return sum
	case len(n.Args) == 1:
		return n.combine(first, autodiff.Dual{})
	}
	return n.combine(first, n.Args[len(n.Args)-1].dualAt(t, x))
}

// combine applies an operation other than Add to its first and its last argument.
func (n *Node) combine(a, b autodiff.Dual) autodiff.Dual {
	switch n.Op {
	case Same, Slice, Gather:
		return a
	case Mul:
		return a.Mul(b)
	case Div:
		return a.Div(b)
	case Max:
		return autodiff.Max(a, b)
	case Pow:
		if n.Args[1].IsConstant() {
			return autodiff.Pow(a, b.Value)
		}
		return autodiff.Exp(b.Scale(kernel.Log(a.Value)))
	case Curve:
		var parameters []float64
		for _, parameter := range n.Args[1:] {
			parameters = append(parameters, parameter.Values[0])
		}
		return n.Curve.Formula(a, parameters)
	case Perspective:
		if !(b.Value > 0) {
			return autodiff.Const(math.NaN())
		}
		return b.Mul(n.Curve.Formula(a.Div(b), nil))
	}
	panic("tree: an expression that is not elementwise is evaluated as one")
}

// RoundingAt returns the value of DualAt, and a running bound on its rounding error. Where terms cancel, as in
// log(1 + exp(t)), that is far more than a few units in the last place.
func (n *Node) RoundingAt(t float64) (value, rounding float64) {
	switch {
	case n.IsConstant():
		return n.Values[0], 0
	case n.Op == Variable:
		return t, 0
	case n.Op == Add:
		for k, arg := range n.Args {
			term, ofTerm := arg.RoundingAt(t)
			value += n.Signs[k] * term
			rounding += ofTerm + linear.Unit*math.Abs(value)
		}
		return value, rounding
	}
	a, ofA := n.Args[0].RoundingAt(t)
	b, ofB := 0.0, 0.0
	if len(n.Args) > 1 {
		b, ofB = n.Args[len(n.Args)-1].RoundingAt(t)
	}
	propagated := func(result autodiff.Dual, argument, rounding float64) float64 {
		if rounding += 2 * linear.Unit * math.Abs(argument); rounding == 0 {
			return 0
		}
		return math.Abs(result.Slope) * rounding
	}
	byA := n.combine(autodiff.Variable(a), autodiff.Const(b))
	rounding = 8*linear.Unit*math.Abs(byA.Value) + propagated(byA, a, ofA)
	if len(n.Args) > 1 {
		rounding += propagated(n.combine(autodiff.Const(a), autodiff.Variable(b)), b, ofB)
	}
	return byA.Value, rounding
}
