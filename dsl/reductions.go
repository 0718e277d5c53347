package dsl

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

func (c *checker) total(v *tree.Node, place diagnose.Place) *tree.Node {
	return c.byGroups(tree.Node{Op: tree.Sum, Place: place}, nil, v)
}

func (c *checker) squared(v *tree.Node, place diagnose.Place) *tree.Node {
	return c.curve(atom.Square, []*tree.Node{v}, place)
}

// summed checks sum, mean and sum_squares.
func (c *checker) summed(e *ast.Call) *tree.Node {
	n, place := c.expr(e.Arguments[0]), c.place(e)
	g := c.grouping(e, n)
	v, groups := c.nonzeroMembers(n, g)
	if e.Function.Text == "sum_squares" {
		v = c.squared(v, place)
	}
	sums := c.byGroups(tree.Node{Op: tree.Sum, Groups: groups, Place: place}, g, v)
	if e.Function.Text == "mean" {
		return c.elementwise(tree.Node{Op: tree.Div, Place: place}, sums, c.sizes(n, g, place))
	}
	return sums
}

func (c *checker) mean(v *tree.Node, place diagnose.Place) *tree.Node {
	return c.elementwise(tree.Node{Op: tree.Div, Place: place}, c.total(v, place), c.sizes(v, nil, place))
}

func (c *checker) reduction(reduction *atom.Reduction, args []*tree.Node, g *grouping, place diagnose.Place) *tree.Node {
	for _, parameter := range args[1:] {
		if parameter.Kind != ast.Scalar {
			parameter.Place.Fail("", "this must be a scalar, but it is %s", parameter.Shape())
		}
	}
	members := c.members
	if reduction == atom.Norm {
		members = c.nonzeroMembers
	}
	v, groups := members(args[0], g)
	return c.byGroups(tree.Node{Op: tree.Reduce, Reduction: reduction, Groups: groups, Place: place}, g, slices.Concat([]*tree.Node{v}, args[1:])...)
}

// norm tells the norms of a matrix apart.
func (c *checker) norm(e *ast.Call) *tree.Node {
	place, frobenius := c.place(e), len(e.Arguments) == 2 && isText(e.Arguments[1])
	if frobenius {
		switch word := e.Arguments[1].(*ast.String); {
		case spectralNorms[word.Value] != nil:
			return c.spectralNorm(spectralNorms[word.Value], e)
		case word.Value == "fro":
			e = &ast.Call{Span: e.Span, Function: e.Function, Arguments: e.Arguments[:1], Options: e.Options}
		default:
			c.place(word).Fail(`Write a number p ≥ 1, inf, "fro", "nuclear" or "spectral".`, "unknown norm %s", c.place(word).Text())
		}
	}
	args := c.atomArguments(e, &atom.Norm.Header, "v")
	if len(e.Options) == 0 {
		args[0] = c.asVector(args[0])
	}
	n, g := args[0], c.grouping(e, args[0])
	switch name := n.Place.Text(); {
	case !isMatrix(n) || g != nil || frobenius:
		return c.reduction(atom.Norm, args, g, place)
	case n.Matrix == nil || args[1].Kind != ast.Scalar || args[1].Values[0] != 2:
		place.Fail("Write sum(abs("+name+")) for the sum of the magnitudes, norm("+name+`, "fro") for the root of the sum of squares, or by="row" for a norm of each row. `+
			"The largest singular value is norm("+name+`, "spectral"), and their sum norm(`+name+`, "nuclear").`, "the norm of %s is ambiguous, because it is %s", name, n.Shape())
	}
	return scalar(math.Abs(n.Matrix.Scale)*math.Sqrt(form.SquaredNorm(n.Matrix.Whole())), place)
}

func (c *checker) sumLargest(e *ast.Call) *tree.Node {
	return c.largestSummed(e, c.atomArguments(e, &atom.SumLargest.Header, "v"))
}

// sumSmallest is −sum_largest(−v, k).
func (c *checker) sumSmallest(e *ast.Call) *tree.Node {
	v, k := c.expr(e.Arguments[0]), c.constant(e.Arguments[1], "k of sum_smallest")
	largest := c.largestSummed(e, []*tree.Node{standIn(c.negated(v, v.Place)), k})
	return c.negated(standIn(largest), c.place(e))
}

// largestSummed leaves one entry to max, and all of them to sum.
func (c *checker) largestSummed(e *ast.Call, args []*tree.Node) *tree.Node {
	v, place := c.flat(args[0]), c.place(e)
	switch n := c.knownLength(v); wholeNumber(args[1], "k of "+e.Function.Text, n) {
	case n:
		return c.total(v, place)
	case 1:
		return c.reduction(atom.Maximum, args[:1], nil, place)
	}
	requireWhole(v, place)
	return c.reduction(atom.SumLargest, args, nil, place)
}

// extreme checks max, and min as −max(−·).
func (c *checker) extreme(e *ast.Call) *tree.Node {
	place, args := c.place(e), make([]*tree.Node, len(e.Arguments))
	least := e.Function.Text == "min"
	for k, argument := range e.Arguments {
		if args[k] = c.expr(argument); least {
			args[k] = standIn(c.negated(args[k], args[k].Place))
		}
	}
	signed := func(largest *tree.Node) *tree.Node {
		if least {
			return c.negated(standIn(largest), place)
		}
		return largest
	}
	if len(args) == 1 {
		return signed(c.reduction(atom.Maximum, args, c.grouping(e, args[0]), place))
	}
	if len(e.Options) > 0 {
		c.place(e.Options[0].Name).Fail("Several arguments are compared entry by entry.", "%s takes by= only with one argument", e.Function.Text)
	}
	return signed(c.largest(args, place))
}

// standIn marks a new node as the negative of what is written at its place, for messages.
func standIn(n *tree.Node) *tree.Node {
	n.Bare().Negated = true
	return n
}

// largest pairs the arguments off in a balanced tree.
func (c *checker) largest(args []*tree.Node, place diagnose.Place) *tree.Node {
	if len(args) == 1 {
		return args[0]
	}
	half := len(args) / 2
	return c.elementwise(tree.Node{Op: tree.Max, Place: place}, c.largest(args[:half], place), c.largest(args[half:], place))
}

// softmax is exp(v − log_sum_exp(v)), so that its logarithm is concave by the usual rules.
func (c *checker) softmax(e *ast.Call) *tree.Node {
	n, place := c.expr(e.Arguments[0]), c.place(e)
	l, g := c.layoutOf(n), c.grouping(e, n)
	v, groups := c.members(n, g)
	level := c.byGroups(tree.Node{Op: tree.Reduce, Reduction: atom.LogSumExp, Groups: groups, Place: place}, g, v)
	if g != nil {
		level = c.gathered(level, groups.Labels(), v.Extent, place)
		level.Kind = v.Kind
	}
	shares := c.elementwise(tree.Node{Op: tree.Curve, Curve: atom.Exp, Text: "softmax", Place: place}, c.minus(v, level, place))
	shares = c.shaped(shares, l, place)
	shares.Keys = n.Keys
	return shares
}

// argmax finds the first largest entry: its place in its row or column, or else among all entries.
func (c *checker) argmax(e *ast.Call) *tree.Node {
	n, place := c.constant(e.Arguments[0], "the argument of argmax"), c.place(e)
	g := c.grouping(e, n)
	if g == nil || g.by != "row" {
		requireWhole(n, place)
	}
	v, groups := c.members(n, g)
	if g == nil {
		return scalar(float64(1+slices.Index(v.Values, slices.Max(v.Values))), place)
	}
	best, places := memory.Repeat[int](-1, groups.N), memory.Make[float64](groups.N)
	for i, group := range groups.Labels().List() {
		if best[group] < 0 || v.Values[i] > v.Values[best[group]] {
			best[group] = i
		}
	}
	for group, i := range best {
		switch g.by {
		case "row":
			i %= g.of.cols
		case "column":
			i /= g.of.cols
		}
		places[group] = float64(i + 1)
	}
	return vector(places, g.result.height, place)
}

func vector(values []float64, extent linear.Extent, place diagnose.Place) *tree.Node {
	return &tree.Node{Kind: ast.Vector, Extent: extent, Place: place, Values: values}
}
