package parametric

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// dependence says what an expression reads.
type dependence struct {
	unknowns, names bool
	// curved says that it is not affine in the unknowns, or if it reads none, in the names.
	curved bool
}

func (d dependence) namesAlone() bool { return d.names && !d.unknowns }

func (r *rewriter) dependenceOf(n *tree.Node) dependence {
	if n.IsConstant() {
		return dependence{}
	}
	if n.Op == tree.Variable {
		isUnknown := n.Var.Offset < r.unknowns
		return dependence{unknowns: isUnknown, names: !isUnknown}
	}
	d, known := r.dependences[n]
	if !known {
		d = r.combined(n)
		r.dependences[n] = d
	}
	if d.names && n.Op == tree.Spectral { // only compiling tests that a matrix is symmetric
		diagnose.Raise(errNotAffine)
	}
	return d
}

func (r *rewriter) combined(n *tree.Node) (d dependence) {
	for _, arg := range n.Args {
		d.unknowns = d.unknowns || r.dependenceOf(arg).unknowns
		d.names = d.names || r.dependenceOf(arg).names
	}
	moving, last := 0, 0
	for k, arg := range n.Args {
		if of := r.dependenceOf(arg); of.unknowns || of.names && !d.unknowns {
			moving, last, d.curved = moving+1, k, d.curved || of.curved
		}
	}
	if n.Op != tree.Add && (moving > 1 || !isLinearIn(n, last)) {
		d.curved = true
	}
	return d
}

// isLinearIn reports whether a node is proportional to argument k, while the others stay.
func isLinearIn(n *tree.Node, k int) bool {
	switch n.Op {
	case tree.Same, tree.Mul, tree.MatVec, tree.Dot, tree.Sum, tree.Slice, tree.Gather:
		return true
	case tree.Div:
		return k == 0
	}
	return false
}

// factored is an expression as factor·rest, for a scalar factor that reads only names, or nil.
type factored struct{ factor, rest *tree.Node }

// factorOut moves all such scalars out of a product.
func (r *rewriter) factorOut(n *tree.Node) factored {
	switch d := r.dependenceOf(n); {
	case !d.names:
		return factored{nil, n}
	case d.namesAlone() && n.Kind == ast.Scalar:
		return factored{n, number(1, n)}
	}
	f, known := r.factors[n]
	if !known {
		f = r.factorArguments(n)
		r.factors[n] = f
	}
	return f
}

func (r *rewriter) factorArguments(n *tree.Node) factored {
	var factor *tree.Node
	rest := withArguments(n, func(k int, arg *tree.Node) *tree.Node {
		isDivisor := n.Op == tree.Div && k == 1 && r.dependenceOf(arg).namesAlone()
		if !isLinearIn(n, k) && !isDivisor {
			return arg
		}
		inner := r.factorOut(arg)
		if inner.factor != nil && isDivisor {
			inner.factor = inverse(inner.factor)
		}
		factor = times(factor, inner.factor)
		return inner.rest
	})
	if factor == nil {
		return factored{nil, n}
	}
	return factored{factor, simplified(rest)}
}

// withArguments returns a copy of a node with other arguments.
func withArguments(n *tree.Node, replace func(k int, arg *tree.Node) *tree.Node) *tree.Node {
	copied := *n
	copied.Args = make([]*tree.Node, len(n.Args))
	for k, arg := range n.Args {
		copied.Args[k] = replace(k, arg)
	}
	return &copied
}

// simplified folds a node whose arguments have all become constants.
func simplified(n *tree.Node) *tree.Node {
	for _, arg := range n.Args {
		if !arg.IsConstant() {
			return n
		}
	}
	values, err := n.ValueAt(nil)
	if err != nil {
		n.Place.FailWith(err)
	}
	return &tree.Node{Kind: n.Kind, Extent: n.Extent, Place: n.Place, Values: values}
}

func number(value float64, at *tree.Node) *tree.Node {
	return &tree.Node{Kind: ast.Scalar, Extent: linear.Single, Place: at.Place, Values: []float64{value}}
}

// times multiplies by a scalar. A nil node stands for 1.
func times(scalar, n *tree.Node) *tree.Node {
	switch {
	case scalar == nil:
		return n
	case n == nil:
		return scalar
	}
	return simplified(&tree.Node{Op: tree.Mul, Kind: n.Kind, Extent: n.Extent, Place: n.Place, Args: []*tree.Node{scalar, n}})
}

func inverse(n *tree.Node) *tree.Node {
	return simplified(&tree.Node{Op: tree.Div, Kind: n.Kind, Extent: n.Extent, Place: n.Place, Args: []*tree.Node{number(1, n), n}})
}
