package dsl

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/tree"
)

// plainDuals is the reference for derivatives: the expression as written, on dual numbers
// along one direction, with no rewriting and no factored Jacobians.
func plainDuals(n *tree.Node, x, direction []float64) []autodiff.Dual {
	out := make([]autodiff.Dual, n.N)
	if n.IsConstant() {
		for i := range n.Values {
			out[i] = autodiff.Const(n.Values[i])
		}
		return out
	}
	var args [][]autodiff.Dual
	for _, arg := range n.Args {
		args = append(args, plainDuals(arg, x, direction))
	}
	for i := range out {
		if n.Op == tree.Variable {
			out[i] = autodiff.Dual{Value: x[n.Var.Offset+i], Slope: direction[n.Var.Offset+i]}
		} else {
			out[i] = plainEntry(n, args, i)
		}
	}
	return out
}

func plainEntry(n *tree.Node, args [][]autodiff.Dual, i int) (result autodiff.Dual) {
	arg := func(k int) autodiff.Dual { return args[k][min(i, len(args[k])-1)] }
	switch n.Op {
	case tree.Add:
		for k := range args {
			result = result.Add(arg(k).Scale(n.Signs[k]))
		}
	case tree.Mul:
		return arg(0).Mul(arg(1))
	case tree.Div:
		return arg(0).Div(arg(1))
	case tree.Pow:
		return autodiff.Pow(arg(0), arg(1).Value)
	case tree.Max:
		return autodiff.Max(arg(0), arg(1))
	case tree.Curve:
		return n.Curve.Formula(arg(0), []float64{arg(len(args) - 1).Value})
	case tree.Perspective:
		return n.Curve.Formula(arg(0).Div(arg(1)), nil).Mul(arg(1))
	case tree.RiskSum:
		var atRisk []autodiff.Dual
		for k, j := range n.Positions.List() {
			atRisk = append(atRisk, args[0][j])
			result = result.Add(plainReduction(atom.LogSumExp, atRisk, 0).Mul(args[1][k]))
		}
	case tree.Slice:
		return args[0][n.From+i]
	case tree.Gather:
		if n.Positions.List()[i] >= 0 {
			return args[0][n.Positions.List()[i]]
		}
	case tree.MatVec:
		unit := make([]float64, n.N)
		unit[i] = 1
		for j, entry := range n.Args[0].Matrix.Transpose().Times(unit) {
			result = result.Add(args[1][j].Scale(entry))
		}
	case tree.Dot:
		for j := range args[0] {
			result = result.Add(args[0][j].Mul(args[1][j]))
		}
	case tree.Sum:
		return total(members(n, args[0], i), func(t autodiff.Dual) autodiff.Dual { return t })
	case tree.Reduce:
		if weights := n.Reduction.Weights; !weights.IsZero() {
			var logs, shares []autodiff.Dual
			for j, t := range args[0] {
				logs, shares = append(logs, autodiff.Log(t).Scale(weights.At(j))), append(shares, autodiff.Const(weights.At(j)))
			}
			same := func(t autodiff.Dual) autodiff.Dual { return t }
			return autodiff.Exp(total(members(n, logs, i), same).Div(total(members(n, shares, i), same)))
		}
		return plainReduction(n.Reduction, members(n, args[0], i), args[len(args)-1][0].Value)
	default:
		return arg(0)
	}
	return result
}

func members(n *tree.Node, v []autodiff.Dual, group int) (chosen []autodiff.Dual) {
	for i, t := range v {
		if n.Groups == nil || n.Groups.At(i) == group {
			chosen = append(chosen, t)
		}
	}
	return chosen
}

func total(v []autodiff.Dual, f func(autodiff.Dual) autodiff.Dual) (sum autodiff.Dual) {
	for _, t := range v {
		sum = sum.Add(f(t))
	}
	return sum
}

func plainReduction(reduction *atom.Reduction, v []autodiff.Dual, p float64) autodiff.Dual {
	largest := autodiff.Const(math.Inf(-1))
	for _, t := range v {
		if reduction == atom.Norm {
			t = autodiff.Abs(t)
		}
		largest = autodiff.Max(largest, t)
	}
	switch {
	case reduction == atom.HarmonicMean:
		return autodiff.Const(float64(len(v))).Div(total(v, autodiff.Const(1).Div))
	case reduction == atom.SumLargest:
		slices.SortFunc(v, func(a, b autodiff.Dual) int { return cmp.Compare(b.Value, a.Value) })
		return total(v[:int(p)], func(t autodiff.Dual) autodiff.Dual { return t })
	case reduction == atom.LogSumExp:
		return autodiff.Log(total(v, func(t autodiff.Dual) autodiff.Dual { return autodiff.Exp(t.Shift(-largest.Value)) })).Shift(largest.Value)
	case reduction == atom.Norm && !math.IsInf(p, 1):
		return autodiff.Pow(total(v, func(t autodiff.Dual) autodiff.Dual { return autodiff.Pow(autodiff.Abs(t), p) }), 1/p)
	}
	return largest
}
