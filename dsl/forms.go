package dsl

import (
	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// specialForm is a function that is no atom: it is shorthand, or takes constants only.
type specialForm struct {
	name, signature, doc string
	least, most          int
	check                func(c *checker, e *ast.Call) *tree.Node
}

func specialForms() []specialForm {
	return []specialForm{
		{"max", "max(v), or max(a, b, …)", "the largest entry of one vector; of several arguments, the largest entry by entry", 1, maxTokens, (*checker).maximum},
		{"sum", "sum(v)", "Σ vᵢ", 1, 1, func(c *checker, e *ast.Call) *tree.Node { return c.total(c.vector(e, 0), e) }},
		{"mean", "mean(v)", "Σ vᵢ / n", 1, 1, func(c *checker, e *ast.Call) *tree.Node { return c.mean(c.vector(e, 0), e) }},
		{"sum_squares", "sum_squares(v)", "Σ vᵢ²", 1, 1, func(c *checker, e *ast.Call) *tree.Node { return c.total(c.squared(c.vector(e, 0), e), e) }},
		{"dot", "dot(u, v)", "Σ uᵢvᵢ", 2, 2, (*checker).innerProduct},
		{"quad_form", "quad_form(v, Q)", "vᵀQv for a constant semidefinite Q", 2, 2, (*checker).quadForm},
		{"curvature", `curvature(term, "diagonal" | "rank1" | "none")`, "the value of term, with the chosen mapping as its C", 2, 2, (*checker).choice},
		{"rows", "rows(A)", "the number of rows; constant", 1, 1, (*checker).size},
		{"cols", "cols(A)", "the number of columns; constant", 1, 1, (*checker).size},
		{"len", "len(v)", "the length of a vector; constant", 1, 1, (*checker).size},
		{"ones", "ones(n)", "a vector of ones", 1, 1, func(c *checker, e *ast.Call) *tree.Node { return c.filled(e, 1) }},
		{"zeros", "zeros(n)", "a vector of zeros", 1, 1, func(c *checker, e *ast.Call) *tree.Node { return c.filled(e, 0) }},
		{"sign", "sign(t)", "−1, 0 or 1, entry by entry; constants only", 1, 1, (*checker).sign},
		{"std", "std(A)", "the standard deviation of a vector, or of each column, with divisor n; constants only", 1, 1, (*checker).std},
	}
}

func (c *checker) vector(e *ast.Call, k int) *tree.Node {
	return notMatrix(c.expr(e.Arguments[k]), e.Function.Text)
}

func (c *checker) total(v *tree.Node, e *ast.Call) *tree.Node {
	return c.make(tree.Node{Op: tree.Sum, Extent: linear.Single, Place: c.place(e)}, v)
}

func (c *checker) squared(v *tree.Node, e *ast.Call) *tree.Node {
	return c.curve(atom.Square, []*tree.Node{v}, c.place(e))
}

// mean may divide by an open length: the round is then run again.
func (c *checker) mean(v *tree.Node, e *ast.Call) *tree.Node {
	count := scalar(float64(c.lengths.resolve(v.Extent).Total()), c.place(e))
	count.Text = "n"
	return c.elementwise(tree.Node{Op: tree.Div, Place: c.place(e)}, c.total(v, e), count)
}

func (c *checker) maximum(e *ast.Call) *tree.Node {
	if len(e.Arguments) == 1 {
		return c.reduction(atom.Maximum, []*tree.Node{c.expr(e.Arguments[0])}, c.place(e))
	}
	return c.largest(e, e.Arguments)
}

// largest pairs the arguments off in a balanced tree.
func (c *checker) largest(e *ast.Call, args []ast.Expr) *tree.Node {
	if len(args) == 1 {
		return c.expr(args[0])
	}
	half := len(args) / 2
	return c.elementwise(tree.Node{Op: tree.Max, Place: c.place(e)}, c.largest(e, args[:half]), c.largest(e, args[half:]))
}

func (c *checker) innerProduct(e *ast.Call) *tree.Node {
	u, v := c.vector(e, 0), c.vector(e, 1)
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
	return c.dot(c.matVec(q, v, ast.Vector, c.place(e)), v, c.place(e))
}

func (c *checker) size(e *ast.Call) *tree.Node {
	name, operand := e.Function.Text, c.expr(e.Arguments[0])
	if name == "len" && operand.Matrix != nil {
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
	n := c.count(e.Arguments[0], "the length", maxLength)
	return &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: n}, Place: c.place(e), Values: linear.Uniform(value).Expand(make([]float64, n), 0)}
}

func (c *checker) sign(e *ast.Call) *tree.Node {
	t, place := c.constant(e.Arguments[0], "the argument of sign"), c.place(e)
	compared := func(operator string) *tree.Node {
		return c.elementwise(tree.Node{Op: tree.Compare, Text: operator, Place: place}, t, scalar(0, place))
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{1, -1}, Place: place}, compared(">"), compared("<"))
}

func (c *checker) std(e *ast.Call) *tree.Node {
	data, place := c.constant(e.Arguments[0], "the argument of std"), c.place(e)
	if data.Matrix != nil {
		values := deviations(data)
		return &tree.Node{Kind: ast.Vector, Extent: linear.Extent{N: len(values)}, Place: place, Values: values}
	}
	centred := c.elementwise(tree.Node{Op: tree.Add, Signs: []float64{1, -1}, Place: place}, data, c.mean(data, e))
	return c.curve(atom.Sqrt, []*tree.Node{c.mean(c.squared(centred, e), e)}, place)
}
