package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// specialForm is a function that is no atom: it is shorthand, or takes constants only.
type specialForm struct {
	name, signature, doc string
	least, most          int
	check                func(c *checker, e *ast.Call) *tree.Node
}

func specialForms() []specialForm {
	return append([]specialForm{
		{"max", "max(v), or max(a, b, …)", "the largest entry of one argument; of several, the largest entry by entry", 1, maxTokens, (*checker).extreme},
		{"min", "min(v), or min(a, b, …)", "the smallest, likewise", 1, maxTokens, (*checker).extreme},
		{"sum", "sum(v)", "Σ vᵢ", 1, 1, (*checker).summed},
		{"mean", "mean(v)", "Σ vᵢ / n", 1, 1, (*checker).summed},
		{"sum_squares", "sum_squares(v)", "Σ vᵢ²", 1, 1, (*checker).summed},
		{"sum_smallest", "sum_smallest(v, k)", "the sum of the k smallest entries; concave", 2, 2, (*checker).sumSmallest},
		{"neg", "neg(t)", "max(−t, 0), entry by entry; convex", 1, 1, (*checker).negativePart},
		{"inv_pos", "inv_pos(t)", "1/t with the domain t > 0, entry by entry; convex", 1, 1, (*checker).inverseOfPositive},
		{"quad_over_lin", "quad_over_lin(v, s)", "Σ vᵢ²/s for s > 0; convex in both", 2, 2, (*checker).quadOverLin},
		{"rel_entr", "rel_entr(a, b)", "a·log(a/b), entry by entry, and 0 for a = 0; convex in both", 2, 2, (*checker).divergence},
		{"kl_div", "kl_div(a, b)", "rel_entr(a, b) − a + b", 2, 2, (*checker).divergence},
		{"cox", "cox(t, time, event)", "Cox's negative log partial likelihood, summed, with Breslow's rule for ties; event is 0 or 1", 3, 3, (*checker).cox},
		{"diff", "diff(v), or diff(v, k)", "vᵢ₊₁ − vᵢ, taken k times; of a matrix, down each column", 1, 2, (*checker).diff},
		{"cumsum", "cumsum(v)", "the running sums; of a matrix, down each column", 1, 1, (*checker).cumsum},
		{"tv", "tv(v), or tv(X)", "norm(diff(v), 1); Σ ‖(Xᵢ₊₁,ⱼ − Xᵢⱼ, Xᵢ,ⱼ₊₁ − Xᵢⱼ)‖₂ over all but the last row and column", 1, 1, (*checker).totalVariation},
		{"hstack", "hstack(a, b, …)", "the arguments side by side; a vector is a column", 1, maxTokens, func(c *checker, e *ast.Call) *tree.Node { return c.stack(e, true) }},
		{"vstack", "vstack(a, b, …)", "the arguments one below the other", 1, maxTokens, func(c *checker, e *ast.Call) *tree.Node { return c.stack(e, false) }},
		{"reshape", "reshape(X, m, n)", "the entries, row by row, as m rows of n; one column is a vector, and one row a row vector", 3, 3, (*checker).reshape},
		{"kron", "kron(A, B)", "the Kronecker product, with the blocks Aᵢⱼ·B; one factor is constant", 2, 2, (*checker).kron},
		{"diag", "diag(X), or diag(v)", "the diagonal of a square matrix; the matrix with this diagonal", 1, 1, (*checker).diag},
		{"trace", "trace(X)", "Σ Xᵢᵢ", 1, 1, (*checker).trace},
		{"softmax", "softmax(v)", "exp(vᵢ) / Σ exp(vⱼ); of constants, or under log", 1, 1, (*checker).softmax},
		{"argmax", "argmax(v)", "the position of the first largest entry, from 1; constants only", 1, 1, (*checker).argmax},
		{"dot", "dot(u, v)", "Σ uᵢvᵢ", 2, 2, (*checker).innerProduct},
		{"quad_form", "quad_form(v, Q)", "vᵀQv for a constant semidefinite Q", 2, 2, (*checker).quadForm},
		{"raise_diagonal", "raise_diagonal(Q, s)", "Q with each diagonal entry times 1 + s; constants only", 2, 2, (*checker).raiseDiagonal},
		{"curvature", `curvature(term, "diagonal" | "rank1" | "none")`, "the value of term, with the chosen mapping as its C", 2, 2, (*checker).choice},
		{"rows", "rows(A)", "the number of rows; constant", 1, 1, (*checker).size},
		{"cols", "cols(A)", "the number of columns; constant", 1, 1, (*checker).size},
		{"len", "len(v)", "the length of a vector; constant", 1, 1, (*checker).size},
		{"ones", "ones(n), or ones(m, n)", "a vector or a matrix of ones", 1, 2, func(c *checker, e *ast.Call) *tree.Node { return c.filled(e, 1) }},
		{"zeros", "zeros(n), or zeros(m, n)", "a vector or a matrix of zeros", 1, 2, func(c *checker, e *ast.Call) *tree.Node { return c.filled(e, 0) }},
		{"sign", "sign(t)", "−1, 0 or 1, entry by entry; constants only", 1, 1, (*checker).sign},
		{"std", "std(A)", "the standard deviation of a vector, or of each column, with divisor n; constants only", 1, 1, (*checker).std},
	}, orderForms()...)
}

func (c *checker) vector(e *ast.Call, k int) *tree.Node {
	return notMatrix(c.asVector(c.expr(e.Arguments[k])), e.Function.Text)
}

func (c *checker) negativePart(e *ast.Call) *tree.Node {
	t := c.expr(e.Arguments[0])
	return c.curve(atom.Pos, []*tree.Node{standIn(c.negated(t, t.Place))}, c.place(e))
}

func (c *checker) inverseOfPositive(e *ast.Call) *tree.Node {
	t, place := c.expr(e.Arguments[0]), c.place(e)
	c.requireSign(t, "positive", func(value float64) bool { return value > 0 })
	return c.curve(atom.Power, []*tree.Node{t, scalar(-1, place)}, place)
}

func (c *checker) innerProduct(e *ast.Call) *tree.Node {
	u, v := c.vector(e, 0), c.vector(e, 1)
	if u.Kind == ast.Scalar || v.Kind == ast.Scalar {
		u, v = c.asScalar(u), c.asScalar(v)
	}
	if (u.Kind == ast.Scalar) != (v.Kind == ast.Scalar) {
		c.place(e).Fail("To scale a sum, write c*sum(v).", "dot takes two vectors, but these are %s and %s", c.describe(u), c.describe(v))
	}
	return c.dot(u, v, c.place(e))
}

func (c *checker) quadForm(e *ast.Call) *tree.Node {
	v, q := c.vector(e, 0), c.expr(e.Arguments[1])
	if q.Matrix == nil || q.Shape().Rows != q.Shape().Cols {
		q.Place.Fail("Write quad_form(x, Q).", "the second argument must be a constant square matrix, but it is %s", c.describe(q))
	}
	v, _ = c.asFactor(q, v, c.place(e))
	return c.dot(c.matVec(q, v, ast.Vector, c.place(e)), v, c.place(e))
}

func (c *checker) size(e *ast.Call) *tree.Node {
	if count, ok := c.sizeOfSet(e); ok {
		return scalar(float64(count), c.place(e))
	}
	name, operand := e.Function.Text, c.limit(e.Arguments[0])
	if name == "len" {
		operand = c.asVector(operand)
	}
	if name == "len" && isMatrix(operand) {
		operand.Place.Fail("Write rows(A) or cols(A).", "len takes a vector, but %s is %s", operand.Place.Text(), operand.Shape())
	}
	c.knownLength(operand)
	shape := operand.Shape()
	size := scalar(float64(map[string]int{"rows": shape.Rows, "cols": shape.Cols, "len": operand.Total()}[name]), c.place(e))
	if size.Text = size.Place.Text(); name == "rows" {
		size.Text = "n"
	}
	return size
}

func (c *checker) filled(e *ast.Call, value float64) *tree.Node {
	l := layout{kind: ast.Vector, height: linear.Extent{N: c.count(e.Arguments[0], "the length", maxLength)}, cols: 1}
	if len(e.Arguments) == 2 {
		l.cols = c.count(e.Arguments[1], "the number of columns", maxLength)
		l.kind = tableKind(l.height.N, l.cols)
	}
	extent := c.extentOf(l, c.place(e))
	return c.shaped(vector(memory.Repeat[float64](value, extent.N), extent, c.place(e)), l, c.place(e))
}

func (c *checker) sign(e *ast.Call) *tree.Node {
	t, place := c.constant(e.Arguments[0], "the argument of sign"), c.place(e)
	compared := func(operator string) *tree.Node {
		return c.elementwise(tree.Node{Op: tree.Compare, Text: operator, Place: place}, t, scalar(0, place))
	}
	return c.minus(compared(">"), compared("<"), place)
}

func (c *checker) std(e *ast.Call) *tree.Node {
	data, place := c.trained(e.Arguments[0], c.constant(e.Arguments[0], "the argument of std")), c.place(e)
	if data.Matrix != nil {
		values := deviations(data)
		return &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: len(values)}, Place: place, Values: values, Down: data.Across}
	}
	centred := c.minus(data, c.mean(data, place), place)
	return c.curve(atom.Sqrt, []*tree.Node{c.mean(c.squared(centred, place), place)}, place)
}
