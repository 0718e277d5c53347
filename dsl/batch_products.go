package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/semidefinite"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) chainOfBatches(l *loop, e *ast.Chain) batch {
	switch {
	case isProduct(e):
		return c.productOfBatches(l, e)
	case e.Operators[0] == "^":
		return c.powerOfBatches(l, c.batchOf(l, e.Operands[0]), c.batchOf(l, e.Operands[1]), c.place(e))
	}
	return c.entrywise(l, e.Operands, c.place(e), func() *tree.Node { return c.chain(e) })
}

func (c *checker) productOfBatches(l *loop, e *ast.Chain) (product batch) {
	for k := 0; k < len(e.Operands); k++ {
		first := k
		var factor batch
		if (k == 0 || e.Operators[k-1] == "*" && product.kind() == ast.Scalar) && isQuadraticForm(e.Operands[k:], e.Operators[k:]) {
			factor = c.writtenForm(l, e.Operands[k:k+3])
			k += 2
		} else {
			factor = c.batchOf(l, e.Operands[k])
		}
		place := c.place(e)
		if k < len(e.Operators) {
			place = place.Through(c.slot(e.Operands[k]))
		}
		if first == 0 {
			product = factor
		} else {
			product = c.times(l, e.Operators[first-1], product, factor, place)
		}
	}
	return product
}

// isQuadraticForm reports whether a product starts with v'*Q*v.
func isQuadraticForm(operands []ast.Expr, operators []string) bool {
	left, ok := operands[0].(*ast.Unary)
	return ok && left.Operator == "'" && len(operands) >= 3 && operators[0] == "*" && operators[1] == "*" && isSameText(left.Operand, operands[2])
}

// isSameText also tells apart the names of different loops.
func isSameText(a, b ast.Expr) bool {
	namesOf := func(expr ast.Expr) (names []string) {
		ast.Inspect(expr, func(node ast.Node) bool {
			if name, ok := node.(*ast.Name); ok {
				names = append(names, name.Text)
			}
			return true
		})
		return names
	}
	return spelling(a) == spelling(b) && slices.Equal(namesOf(a), namesOf(b))
}

func (c *checker) writtenForm(l *loop, factors []ast.Expr) batch {
	q, v := c.batchOf(l, factors[1]), c.batchOf(l, factors[2])
	place := c.slot(factors[0]).Through(c.slot(factors[2]))
	if c.isBatchedForm(v, q) && v.kind() == ast.Vector {
		return c.quadraticForms(l, v, q.node, place)
	}
	if v.kind() == ast.Vector && q.kind() == ast.Matrix && !v.shared {
		return c.oneByOne(l, factors[1:], []batch{q, v}, place, func() *tree.Node {
			v := c.expr(factors[2])
			return c.product("*", c.product("*", c.transposed(v, v.Place), c.expr(factors[1]), place), v, place)
		})
	}
	return c.times(l, "*", c.times(l, "*", c.batchOf(l, factors[0]), q, place), v, place)
}

func (c *checker) isBatchedForm(v, q batch) bool {
	isVector := v.kind() == ast.Vector || v.kind() == ast.RowVector
	order := sizeOfShape(v.shape)
	return isVector && !v.shared && order <= semidefinite.MostSquares &&
		q.shared && q.node.Matrix != nil && q.node.Matrix.Finite && q.node.Shape() == ast.Shape{Kind: ast.Matrix, Rows: order, Cols: order}
}

// quadraticForms returns vᵀQv for each member, as ±Σ dₖ(Lᵀv)ₖ² with LDLᵀ = ±Q.
func (c *checker) quadraticForms(l *loop, v batch, q *tree.Node, place diagnose.Place) batch {
	v = c.asFactors(l, factorLabels(q), c.spread(l, v), place)
	v.node = c.withKeys(v.node, nil)
	if v.node.IsConstant() {
		return c.innerProducts(l, v, c.leftMultiplied(l, q, v, place), place)
	}
	verdict, sign := q.Matrix.Definiteness()
	if verdict.Kind != semidefinite.Definite && verdict.Kind != semidefinite.Semidefinite {
		q.Place.Fail("A quadratic form is convex only if its matrix has no negative eigenvalue. If it is FᵀF up to rounding, write sum_squares(F*x).",
			"cannot prove %s semidefinite, nor %s convex", q.Place.Text(), place.Text())
	}
	weights, rows := verdict.Squares()
	if rows == nil {
		return shared(scalar(0, place))
	}
	for k := range weights {
		weights[k] *= sign * q.Matrix.Scale
	}
	factor := computedMatrix(rows, 1, nil, place)
	factor.Matrix.Name, factor.Matrix.Rounded = "L["+q.Place.Text()+"]ᵀ", true
	squares := c.squared(c.leftMultiplied(l, factor, v, place).node, place)
	repeated := c.spread(l, shared(vector(weights, linear.Extent{N: len(weights)}, place)))
	return scalars(c.sumsOfRuns(l.n, c.elementwise(tree.Node{Op: tree.Mul, Place: place}, repeated.node, squares), place))
}

// sumsOfRuns adds up each of some equal runs.
func (c *checker) sumsOfRuns(count int, flat *tree.Node, place diagnose.Place) *tree.Node {
	extent := linear.Extent{N: count}
	if count == flat.N {
		return flat
	}
	return c.make(tree.Node{Op: tree.Sum, Kind: ast.Vector, Extent: extent, Groups: &linear.Groups{Extent: extent, Entries: flat.Extent}, Place: place}, flat)
}

func (c *checker) times(l *loop, operator string, a, b batch, place diagnose.Place) batch {
	scales := a.kind() == ast.Scalar || b.kind() == ast.Scalar
	switch {
	case a.shared && b.shared:
		return shared(c.product(operator, a.node, b.node, place))
	case operator == "*" && !scales:
		return c.matrixProducts(l, a, b, place)
	case operator == "/" && !scales:
		place.Fail("Write ./ to divide entry by entry.", "/ cannot divide %s by %s", c.describeMember(a), c.describeMember(b))
	}
	requireSameOrientation([]batch{a, b}, place)
	flat, model := c.conformedBatches(l, []batch{a, b}, place)
	if model.isEmpty() {
		return model
	}
	return model.with(c.within(l, model, func() *tree.Node {
		if operator == "*" || operator == ".*" {
			return c.productOf(".*", flat[0], flat[1], place)
		}
		if zero := slices.Index(flat[1].Values, 0); zero >= 0 {
			flat[1].Place.Fail("Leave that case out with if.", "division by 0 in %s%s", place.Text(), c.entryName(zero))
		}
		return c.productOf("./", flat[0], flat[1], place)
	}))
}

func (c *checker) matrixProducts(l *loop, a, b batch, place diagnose.Place) batch {
	isData := func(x batch) bool { return x.shared && x.node.Matrix != nil }
	switch kinds := [2]ast.Kind{a.kind(), b.kind()}; {
	case kinds == [2]ast.Kind{ast.RowVector, ast.Vector}:
		return c.innerProducts(l, a, b, place)
	case a.shared && c.isNarrow(a.node) && c.asScalar(a.node).Kind == ast.Scalar, b.shared && c.isNarrow(b.node) && c.asScalar(b.node).Kind == ast.Scalar:
		return c.times(l, ".*", a, b, place)
	case kinds == [2]ast.Kind{ast.Vector, ast.Vector}:
		place.Fail("Write u .* v to multiply entry by entry, or dot(u, v) for the inner product.", "* between two vectors is ambiguous")
	case a.isRagged() || b.isRagged() || c.shapeOf(a).Cols != c.shapeOf(b).Rows:
		place.Fail("Check the order of the factors and the transposes.", "sizes differ: cannot multiply %s by %s", c.describeMember(a), c.describeMember(b))
	case isData(a) && b.kind() == ast.Vector:
		return c.leftMultiplied(l, a.node, c.asFactors(l, factorLabels(a.node), c.spread(l, b), place), place)
	case isData(b) && a.kind() == ast.RowVector:
		transposed := c.transposed(b.node, b.node.Place)
		product := c.leftMultiplied(l, transposed, c.asFactors(l, factorLabels(transposed), c.spread(l, a), place), place)
		product.shape = vectorShape(ast.RowVector, product.shape.Rows)
		return product
	}
	left, right := c.spread(l, a), c.asFactors(l, a.namedAxis().Labels(), c.spread(l, b), place)
	rows, inner, cols := left.shape.Rows, left.shape.Cols, right.shape.Cols
	requireRoom(l.n*rows, inner*cols, place)
	terms := c.elementwise(tree.Node{Op: tree.Mul, Place: place},
		c.taken(left.node, matrix.Table(0, matrix.Steps(l.n*rows, inner), matrix.Steps(cols, 0), matrix.Steps(inner, 1)), left.node.Place),
		c.taken(right.node, matrix.Table(0, matrix.Steps(l.n, inner*cols), matrix.Steps(rows, 0), matrix.Steps(cols, 1), matrix.Steps(inner, cols)), right.node.Place))
	shape := ast.Shape{Kind: ast.Matrix, Rows: rows, Cols: cols}
	if a.kind() == ast.RowVector {
		shape.Kind = ast.RowVector
	} else if b.kind() == ast.Vector {
		shape.Kind = ast.Vector
	}
	return batch{node: c.sumsOfRuns(l.n*rows*cols, terms, place), shape: shape}
}

// asFactors is asFactor for each member of a flat batch.
func (c *checker) asFactors(l *loop, labels []string, v batch, place diagnose.Place) batch {
	if v.keys() == nil {
		return v
	}
	keys := labelKeys(labels, withoutOwners(v.keys()))
	if keys == nil {
		return v.with(c.withKeys(v.node, nil))
	}
	return v.with(c.rekeyed(v.node, withOwners(l, keys), 1, "the matrix", place))
}

// leftMultiplied returns M·v for each member of a flat batch, as (I⊗M)·v, which is as sparse as M.
func (c *checker) leftMultiplied(l *loop, m *tree.Node, v batch, place diagnose.Place) batch {
	if rows := m.Shape().Rows; m.Matrix.Finite {
		product := c.timesConstant(v.node, c.transposed(m, m.Place), layout{height: linear.Extent{N: l.n}, cols: rows}, place)
		if isSquare(m) {
			product.Keys = v.keys()
		}
		return batch{node: product, shape: vectorShape(ast.Vector, rows), axis: m.Down}
	}
	m.Place.Fail("A matrix may hold inf only as a limit.", "%s has an entry that is not finite", m.Place.Text())
	return batch{}
}

// innerProducts takes two batches of vectors. Rows of data times one vector stay one product with a matrix.
func (c *checker) innerProducts(l *loop, u, v batch, place diagnose.Place) batch {
	if u.shared {
		u, v = v, u
	}
	if v.shared && !u.isEmpty() && u.node.Matrix != nil && u.node.Matrix.Finite {
		product := c.matVec(u.node, v.node, ast.Vector, place)
		product.Keys = nil
		return scalars(product)
	}
	flat, model := c.conformedBatches(l, []batch{u, v}, place)
	if !model.isEmpty() {
		model.node = c.elementwise(tree.Node{Op: tree.Mul, Place: place}, flat...)
	}
	return c.sumOfEach(l, model, place)
}

// powerOfBatches gives each distinct exponent of the variables a node of its own, since it decides the convexity.
func (c *checker) powerOfBatches(l *loop, base, exponent batch, place diagnose.Place) batch {
	requireSameOrientation([]batch{base, exponent}, place)
	flat, model := c.conformedBatches(l, []batch{base, exponent}, place)
	switch {
	case model.isEmpty():
		return model
	case flat[0].IsConstant() || !flat[1].IsConstant() || flat[1].Kind == ast.Scalar || exponent.kind() != ast.Scalar:
		return model.with(c.within(l, model, func() *tree.Node { return c.power(flat[0], flat[1], place) }))
	}
	exponents := keyed.NewIndex(flat[1].N, []keyed.Column{keyed.Numbers(flat[1].Values)})
	if exponents.Groups > mostSeparate {
		flat[1].Place.Fail("Round the exponents.", "an expression in the variables may have %d different exponents, and not %d", mostSeparate, exponents.Groups)
	}
	requireRoom(flat[1].N, exponents.Groups, place)
	var terms []*tree.Node
	for group, first := range exponents.Firsts() {
		var chosen []int32
		back := memory.Repeat[int32](matrix.Nowhere, flat[1].N)
		for i, of := range exponents.Of {
			if int(of) == group {
				back[i], chosen = int32(len(chosen)), append(chosen, int32(i))
			}
		}
		bases := c.taken(c.asEntries(flat[0], flat[1].N), matrix.Listed(chosen), flat[0].Place)
		terms = append(terms, c.taken(c.power(bases, scalar(flat[1].Values[first], flat[1].Place), place), matrix.Listed(back), place))
	}
	return model.with(c.withKeys(c.added(terms, place), model.keys()))
}
