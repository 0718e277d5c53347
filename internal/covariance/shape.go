package covariance

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/tree"
)

// varying returns the arguments that depend on the variables.
func varying(n *tree.Node) []*tree.Node {
	return slices.DeleteFunc(slices.Clone(n.Args), (*tree.Node).IsConstant)
}

// isLinear reports whether a node is an affine function of its arguments.
func isLinear(n *tree.Node) bool {
	switch n.Op {
	case tree.Same, tree.Choice, tree.Slice, tree.Gather, tree.Add, tree.Sum, tree.MatVec:
		return true
	case tree.Mul, tree.Dot:
		return len(varying(n)) == 1
	case tree.Div:
		return n.Args[1].IsConstant()
	}
	return false
}

// isSteepPower recognises t^p for p > 1, whose slope is 0 at 0.
func isSteepPower(n *tree.Node) bool {
	return n.Op == tree.Curve && n.Curve == atom.Square || n.Op == tree.Pow && n.Args[1].IsConstant() && n.Args[1].Values[0] > 1
}

// search visits each pair of a node and a state once, from the root down, until found is true.
// The visit also returns the state of the node's arguments.
func search[State comparable](root *tree.Node, state State, visit func(*tree.Node, State) (below State, found bool)) *tree.Node {
	type item struct {
		*tree.Node
		state State
	}
	seen, pending := map[item]bool{}, []item{{root, state}}
	for len(pending) > 0 {
		next := pending[0]
		if pending = pending[1:]; seen[next] {
			continue
		}
		seen[next] = true
		below, found := visit(next.Node, next.state)
		if found {
			return next.Node
		}
		for _, arg := range varying(next.Node) {
			pending = append(pending, item{arg, below})
		}
	}
	return nil
}

var smoothReductions = []string{"log_sum_exp", "geo_mean"}

// findKink passes over a kink at the value 0 under a power, as in pos(t)^2 or norm(r)^2.
func findKink(root *tree.Node) *tree.Node {
	isZero := func(n *tree.Node) bool {
		return n.IsConstant() && !slices.ContainsFunc(n.Values, func(value float64) bool { return value != 0 })
	}
	return search(root, false, func(n *tree.Node, raised bool) (bool, bool) {
		switch {
		case n.Op == tree.Curve && n.Curve.Slopes != nil:
			return false, !raised
		case n.Op == tree.Curve && n.Curve.Kinks != nil:
			return false, true
		case n.Op == tree.Max:
			return false, !raised || !slices.ContainsFunc(n.Args, isZero)
		case n.Op == tree.Reduce && n.Reduction == atom.Norm:
			p := n.Args[1].Values[0]
			return true, !raised || p == 1 || math.IsInf(p, 1)
		case n.Op == tree.Spectral:
			return false, !n.Spectral.Function.Definite
		case n.Op == tree.Reduce:
			return false, !slices.Contains(smoothReductions, n.Reduction.Name)
		}
		keepsZero := isLinear(n) && n.Op != tree.Sum && n.Op != tree.Dot && n.Op != tree.MatVec && (n.Op != tree.Add || len(n.Args) == 1)
		return isSteepPower(n) || raised && keepsZero, false
	})
}

// findMatrix returns a spectral function or a symmetric variable that the kind of errors cannot take. The
// gradients of the rows know neither, and of those functions only log_det has a Hessian.
func findMatrix(root *tree.Node, robust bool) *tree.Node {
	return search(root, false, func(n *tree.Node, _ bool) (bool, bool) {
		if n.Op == tree.Spectral {
			return false, robust || !n.Spectral.Function.Barrier
		}
		return false, robust && n.Op == tree.Variable && n.Var.Symmetric
	})
}

// findMean returns a reduction of the rows whose weight in the objective comes from their number.
func findMean(root *tree.Node, rows int) *tree.Node {
	type share struct {
		weight  float64
		divided bool
	}
	return search(root, share{weight: 1}, func(n *tree.Node, s share) (share, bool) {
		for k, arg := range n.Args {
			switch {
			case !arg.IsConstant() || arg.Kind != ast.Scalar:
			case n.Op == tree.Mul:
				s.weight *= math.Abs(arg.Values[0])
			case n.Op == tree.Div && k == 1:
				s.weight, s.divided = s.weight/math.Abs(arg.Values[0]), s.divided || arg.Text == "n"
			}
		}
		reduces := n.Kind == ast.Scalar && slices.ContainsFunc(varying(n), func(arg *tree.Node) bool { return arg.N >= rows })
		if !reduces || s.weight == 0 || s.weight >= 0.5 {
			return s, false
		}
		// A squared loss is often halved.
		const rounding = 1e-9
		total := s.weight * float64(rows)
		return share{}, s.divided || math.Abs(total-1) < rounding || math.Abs(2*total-1) < rounding
	})
}
