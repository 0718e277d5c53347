package tree

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/autodiff"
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
	switch n.Op {
	case Same, Slice, Gather:
		return first
	case Add:
		first = first.Scale(n.Signs[0])
		for k := 1; k < len(n.Args); k++ {
			first = first.Add(n.Args[k].dualAt(t, x).Scale(n.Signs[k]))
		}
		return first
	case Mul:
		return first.Mul(n.Args[1].dualAt(t, x))
	case Div:
		return first.Div(n.Args[1].dualAt(t, x))
	case Max:
		return autodiff.Max(first, n.Args[1].dualAt(t, x))
	case Pow:
		if n.Args[1].IsConstant() {
			return autodiff.Pow(first, n.Args[1].Values[0])
		}
		return autodiff.Exp(n.Args[1].dualAt(t, x).Scale(math.Log(first.Value)))
	case Curve:
		var parameters []float64
		for _, parameter := range n.Args[1:] {
			parameters = append(parameters, parameter.Values[0])
		}
		return n.Curve.Formula(first, parameters)
	case Perspective:
		b := n.Args[1].dualAt(t, x)
		if !(b.Value > 0) {
			return autodiff.Const(math.NaN())
		}
		return b.Mul(n.Curve.Formula(first.Div(b), nil))
	}
	panic("tree: an expression that is not elementwise is evaluated as one")
}
