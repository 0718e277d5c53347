package dsl

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) chain(e *ast.Chain) *tree.Node {
	switch e.Operators[0] {
	case "+", "-":
		return c.sum(e)
	case "^":
		return c.power(c.expr(e.Operands[0]), c.expr(e.Operands[1]), c.place(e))
	case "*", "/", ".*", "./":
		left := c.expr(e.Operands[0])
		for i, operator := range e.Operators {
			place := c.place(e)
			if i < len(e.Operators)-1 {
				place = place.Through(c.slot(e.Operands[i+1]))
			}
			left = c.timesWritten(operator, left, e.Operands[i+1], place)
		}
		return left
	}
	return c.comparison(e)
}

// operands checks every operand even if one must wait, since another may reveal the length it needs.
func (c *checker) operands(e *ast.Chain, check func(ast.Expr) *tree.Node) []*tree.Node {
	operands, complete := make([]*tree.Node, len(e.Operands)), true
	for i, operand := range e.Operands {
		complete = c.unlessBlocked(func() { operands[i] = check(operand) }) && complete
	}
	if !complete {
		panic(blockage{})
	}
	return operands
}

func (c *checker) sum(e *ast.Chain) *tree.Node {
	signs := make([]float64, len(e.Operands))
	for i := range signs {
		if signs[i] = 1; i > 0 && e.Operators[i-1] == "-" {
			signs[i] = -1
		}
	}
	return c.elementwise(tree.Node{Op: tree.Add, Signs: signs, Place: c.place(e)}, c.operands(e, c.expr)...)
}

func (c *checker) comparison(e *ast.Chain) *tree.Node {
	var result *tree.Node
	for i, operator := range e.Operators {
		if isMatrixInequality(operator) {
			c.place(e).Fail("Constraints go after `subject to`. To compare entry by entry, write >= or <=.", "%s states a constraint, and has no value", operator)
		}
		left, right := c.expr(e.Operands[i]), c.expr(e.Operands[i+1])
		if !left.IsConstant() || !right.IsConstant() {
			c.place(e).Fail("Constraints go after `subject to`. For a hinge, write pos(…).", "only constants can be compared")
		}
		holds := c.elementwise(tree.Node{Op: tree.Compare, Text: operator, Place: c.place(e)}, left, right)
		if result != nil {
			holds = c.elementwise(tree.Node{Op: tree.Mul, Place: c.place(e)}, result, holds)
		}
		result = holds
	}
	return result
}

func (c *checker) power(base, exponent *tree.Node, place diagnose.Place) *tree.Node {
	switch {
	case base.IsConstant() && exponent.IsConstant():
	case exponent.IsConstant() && exponent.Kind != ast.Scalar:
		exponent.Place.Fail("", "the exponent of an expression in the variables must be a scalar, but this is %s", exponent.Shape())
	case exponent.IsConstant():
	case !base.IsConstant():
		place.Fail("Write exp(…) for a variable exponent.", "cannot prove %s convex: its base or its exponent must be constant", place.Text())
	case !base.Split.All(!slices.ContainsFunc(c.flat(base).Values, func(value float64) bool { return value <= 0 })):
		base.Place.Fail("", "the base of a variable exponent must be positive")
	}
	return c.elementwise(tree.Node{Op: tree.Pow, Place: place}, base, exponent)
}

// timesWritten multiplies or divides by the next operand of a chain.
func (c *checker) timesWritten(operator string, left *tree.Node, operand ast.Expr, place diagnose.Place) *tree.Node {
	if operator != "*" {
		return c.product(operator, left, c.expr(operand), place)
	}
	if scaled := c.timesDiagonal(left, operand, place); scaled != nil {
		return scaled
	}
	right := c.expr(operand)
	product := c.product(operator, left, right, place)
	if isMatrix(left) && isMatrix(right) && !product.IsConstant() {
		c.factors[product.Bare()] = [2]*tree.Node{left, right}
	}
	return product
}

func (c *checker) product(operator string, left, right *tree.Node, place diagnose.Place) (n *tree.Node) {
	c.narrowing([]*tree.Node{left, right}, func(args []*tree.Node) { n = c.productOf(operator, args[0], args[1], place) })
	return n
}

func (c *checker) productOf(operator string, left, right *tree.Node, place diagnose.Place) *tree.Node {
	switch dividing := operator == "/" || operator == "./"; {
	case dividing && right.IsConstant() && !right.Split.All(!slices.Contains(c.flat(right).Values, 0)):
		right.Place.Fail("If it comes from std(A), a column is constant: leave it out with drop=.", "division by 0 in %s", place.Text())
	case operator == "/" && right.Kind != ast.Scalar && left.Kind != ast.Scalar:
		place.Fail("Write ./ to divide entry by entry.", "/ cannot divide %s by %s", c.describe(left), c.describe(right))
	case dividing && left.Matrix != nil && right.Kind == ast.Scalar && right.IsConstant():
		return scaledMatrix(left, 1/right.Values[0], place)
	case dividing:
		return c.elementwise(tree.Node{Op: tree.Div, Place: place}, left, right)
	case left.Matrix != nil && right.Kind == ast.Scalar && right.IsConstant():
		return scaledMatrix(left, right.Values[0], place)
	case right.Matrix != nil && left.Kind == ast.Scalar && left.IsConstant():
		return scaledMatrix(right, left.Values[0], place)
	case operator == "*" && left.Matrix != nil && right.Kind == ast.Scalar && right.Bare().Var != nil:
		name := right.Bare().Var.Name
		place.Fail("For a coefficient for each column, declare it as var "+name+"[]. To scale the matrix, put "+name+" first.",
			"%s is a scalar variable, and cannot be combined with the matrix %s", name, left.Place.Text())
	case operator == ".*" || left.Kind == ast.Scalar || right.Kind == ast.Scalar:
		return c.elementwise(tree.Node{Op: tree.Mul, Place: place}, left, right)
	}
	return c.matrixProduct(left, right, place)
}

func (c *checker) matrixProduct(left, right *tree.Node, place diagnose.Place) *tree.Node {
	switch kinds := [2]ast.Kind{left.Kind, right.Kind}; kinds {
	case [2]ast.Kind{ast.Matrix, ast.Vector}:
		if left.IsConstant() {
			return c.matVec(left, right, ast.Vector, place)
		}
		return c.tableProduct(left, right, place)
	case [2]ast.Kind{ast.RowVector, ast.Matrix}:
		if right.IsConstant() {
			return c.matVec(c.transposed(right, right.Place), left, ast.RowVector, place)
		}
		return c.tableProduct(left, right, place)
	case [2]ast.Kind{ast.RowVector, ast.Vector}:
		return c.dot(left, right, place)
	case [2]ast.Kind{ast.Matrix, ast.Matrix}, [2]ast.Kind{ast.Vector, ast.RowVector}:
		return c.tableProduct(left, right, place)
	case [2]ast.Kind{ast.Vector, ast.Vector}:
		place.Fail("Write u .* v to multiply entry by entry, or dot(u, v) for the inner product.", "* between two vectors is ambiguous")
	case [2]ast.Kind{ast.Vector, ast.Matrix}:
		place.Fail("Write A*x or v'*A. To scale the rows, write b .* (A*x), with the brackets.", "cannot multiply %s by %s", c.describe(left), right.Shape())
	}
	place.Fail("Check the transposes.", "cannot multiply %s by %s", c.describe(left), c.describe(right))
	return nil
}

func (c *checker) matVec(m, v *tree.Node, kind ast.Kind, place diagnose.Place) *tree.Node {
	column, row := m.Matrix.Extents()
	v, keys := c.asFactor(m, v, place)
	if !c.lengths.unify(v.Extent, row) {
		place.Fail("Check the order of the factors and the transposes.", "sizes differ: the product with %s, %s, needs a vector of length %d, but %s has length %d",
			m.Place.Text(), m.Shape(), row.Total(), v.Place.Text(), c.knownLength(v))
	}
	m.Across.Join(cmp.Or(v.Down, v.Across))
	n := tree.Node{Op: tree.MatVec, Kind: kind, Extent: column, Down: m.Down, Keys: keys, Place: place}
	if kind == ast.RowVector {
		n.Down, n.Across = nil, m.Down
	}
	return c.make(n, m, c.aligned(v, row))
}

func (c *checker) dot(u, v *tree.Node, place diagnose.Place) *tree.Node {
	args := []*tree.Node{u, v}
	c.agree(args, place)
	return c.make(tree.Node{Op: tree.Dot, Extent: linear.Single, Place: place}, args...)
}

// elementwise gives a node the one shape of its arguments that are not scalars.
func (c *checker) elementwise(n tree.Node, args ...*tree.Node) (result *tree.Node) {
	c.narrowing(args, func(args []*tree.Node) { result = c.entryByEntry(n, args) })
	return result
}

func (c *checker) entryByEntry(n tree.Node, args []*tree.Node) *tree.Node {
	args = slices.Clone(args)
	keys := c.joinByKeys(args, n.Place)
	if slices.ContainsFunc(args, isMatrix) {
		return c.overMatrices(n, args)
	}
	for _, arg := range args {
		if n.Kind != ast.Scalar && arg.Kind != ast.Scalar && arg.Kind != n.Kind {
			n.Place.Fail("Transpose one of them with '.", "%s mixes a row vector with a column vector", n.Place.Text())
		}
		n.Kind, n.Down, n.Across = max(n.Kind, arg.Kind), n.Down.Join(arg.Down), n.Across.Join(arg.Across)
	}
	n.Extent, n.Keys = c.agree(args, n.Place), keys
	return c.make(n, args...)
}

// agree makes the lengths of the vectors among args equal, and returns their extent.
func (c *checker) agree(args []*tree.Node, place diagnose.Place) linear.Extent {
	c.joinByKeys(args, place)
	var first *tree.Node
	for _, arg := range args {
		switch {
		case arg.Kind == ast.Scalar:
		case first != nil && !c.lengths.unify(first.Extent, arg.Extent):
			place.Fail("Vectors must have the same length; only a scalar is repeated to fit.", "sizes differ: %s has length %d, but %s has length %d",
				first.Place.Text(), c.knownLength(first), arg.Place.Text(), c.knownLength(arg))
		case first == nil || first.Split == nil && arg.Split != nil:
			first = arg
		}
	}
	if first == nil {
		return linear.Single
	}
	for k, arg := range args {
		if arg.Kind != ast.Scalar {
			args[k] = c.aligned(arg, first.Extent)
		}
	}
	return c.lengths.resolve(first.Extent)
}

// aligned cuts a whole constant down to this process's rows, where it meets split data.
func (c *checker) aligned(n *tree.Node, extent linear.Extent) *tree.Node {
	if n.Split == extent.Split {
		return n
	}
	if n.Split != nil || !n.IsConstant() {
		n.Place.Fail("Each process holds only its own rows of one file. Combine them with constants and with products A*x.",
			"%s cannot be split by rows in the same way as the rest of its expression", n.Place.Text())
	}
	lo, hi := extent.Split.Range()
	return &tree.Node{Kind: n.Kind, Extent: extent, Place: n.Place, Values: n.Values[lo:hi]}
}
