// Package parametric makes a model.Template of a problem that was checked with variables in place
// of the names that change. It replaces each product of a name with an unknown by a further
// variable, and so each curved function of names, and leaves the rest to the calculus.
package parametric

import (
	"errors"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

var errNotAffine = errors.New("a name that changes multiplies an expression that is not affine")

// Template is a model.Template with the way to complete its Values.
type Template struct {
	model.Template
	functions []function
}

// function is a curved one of the names alone, whose value lies from an offset on.
type function struct {
	*tree.Node
	offset int
}

// Complete computes the functions of the names. It reports whether all values are finite.
func (t *Template) Complete() bool {
	for _, f := range t.functions {
		values, err := f.ValueAt(t.Values)
		if err != nil {
			return false
		}
		copy(t.Values[f.offset:], values)
	}
	return kernel.AllFinite(t.Values)
}

type rewriter struct {
	Template
	problem     tree.Problem
	unknowns    int
	dependences map[*tree.Node]dependence
	factors     map[*tree.Node]factored
	rewritten   map[*tree.Node]*tree.Node
	parts       []*tree.Node
	// plain holds the terms of the objective that no name multiplies, and weighted the others.
	plain    []*tree.Node
	weighted []weightedTerm
}

type weightedTerm struct {
	*tree.Node
	weight int
}

// Derive takes a problem whose variables from unknowns on stand for names. It raises an error if
// there is no template.
func Derive(problem *tree.Problem, unknowns int) *Template {
	r := &rewriter{
		problem: *problem, unknowns: unknowns,
		dependences: map[*tree.Node]dependence{}, factors: map[*tree.Node]factored{}, rewritten: map[*tree.Node]*tree.Node{},
	}
	r.addTerms(nil, problem.Objective)
	constraints := r.constraints()
	if bounds := problem.Bounds; bounds != nil {
		r.problem.Bounds = model.NewPenalty(r.problem.Dim)
		copy(r.problem.Bounds.Hinges, bounds.Hinges)
	}
	zero := number(0, problem.Objective)
	objective := &tree.Node{Op: tree.Add, Kind: ast.Scalar, Extent: linear.Single, Place: zero.Place, Args: r.plain, Signs: slices.Repeat([]float64{1}, len(r.plain))}
	r.Model = must(r.derive(simplified(objective), problem.Maximize, constraints))
	for _, term := range r.weighted {
		m, err := r.derive(term.Node, false, nil)
		if err != nil {
			m = must(r.derive(term.Node, true, nil))
		}
		r.Terms = append(r.Terms, model.Term{Model: m, Weight: term.weight})
	}
	r.Parts = r.deriveParts(zero)
	r.Unknowns, r.Values = unknowns, linear.Make(r.problem.Dim)
	template := r.Template
	return &template
}

func (r *rewriter) derive(objective *tree.Node, maximize bool, constraints []*tree.Constraint) (*model.Model, error) {
	problem := r.problem
	problem.Objective, problem.Maximize, problem.Constraints = objective, maximize, constraints
	m, _, _, err := curvature.Derive(&problem, nil)
	return m, err
}

func must(m *model.Model, err error) *model.Model {
	if err != nil {
		diagnose.Raise(err)
	}
	return m
}

// deriveParts has the calculus take each as an equation, which it does only if that is affine.
func (r *rewriter) deriveParts(zero *tree.Node) []model.Rows {
	var equations []*tree.Constraint
	for _, part := range r.parts {
		link := &tree.Link{Lesser: part, Greater: zero, Excess: part, Equality: true}
		equations = append(equations, &tree.Constraint{Place: part.Place, Links: []*tree.Link{link}})
	}
	program := must(r.derive(zero, false, equations)).Original()
	if program.Limited || len(program.Rows) != len(r.parts) {
		diagnose.Raise(errNotAffine)
	}
	return program.Rows
}

func (r *rewriter) constraints() (constraints []*tree.Constraint) {
	for _, written := range r.problem.Constraints {
		constraint := *written
		constraint.Links = nil
		for _, original := range written.Links {
			link := *original
			if link.Excess != nil {
				link.Excess = r.rewrite(link.Excess)
			}
			constraint.Links = append(constraint.Links, &link)
		}
		constraints = append(constraints, &constraint)
	}
	return constraints
}

// addTerms adds weight·n to the objective.
func (r *rewriter) addTerms(weight, n *tree.Node) {
	d := r.dependenceOf(n)
	if !d.unknowns || !d.curved {
		r.plain = append(r.plain, r.rewrite(times(weight, n)))
		return
	}
	isScalar := func(k int) bool { return n.Args[k].Kind == ast.Scalar }
	switch f := r.factorOut(n); {
	case f.factor != nil:
		r.addTerms(times(weight, f.factor), f.rest)
	case d.names && n.Op == tree.Same && isScalar(0):
		r.addTerms(weight, n.Args[0])
	case d.names && n.Op == tree.Add:
		for k, arg := range n.Args {
			r.addTerms(times(weight, number(n.Signs[k], arg)), arg)
		}
	case d.names && n.Op == tree.Mul && n.Args[0].IsConstant() && isScalar(0):
		r.addTerms(times(weight, n.Args[0]), n.Args[1])
	case d.names && n.Op == tree.Mul && n.Args[1].IsConstant() && isScalar(1):
		r.addTerms(times(weight, n.Args[1]), n.Args[0])
	case d.names && n.Op == tree.Div && n.Args[1].IsConstant() && isScalar(1):
		r.addTerms(times(weight, inverse(n.Args[1])), n.Args[0])
	case weight == nil || weight.IsConstant():
		r.plain = append(r.plain, times(weight, r.rewrite(n)))
	default:
		r.weighted = append(r.weighted, weightedTerm{r.rewrite(n), r.part(weight)})
	}
}

// rewrite returns an expression in which names are only added.
func (r *rewriter) rewrite(n *tree.Node) *tree.Node {
	if d := r.dependenceOf(n); !d.names || d.namesAlone() && !d.curved {
		return n
	}
	if r.rewritten[n] == nil {
		r.rewritten[n] = r.replace(n)
	}
	return r.rewritten[n]
}

func (r *rewriter) replace(n *tree.Node) *tree.Node {
	if r.dependenceOf(n).namesAlone() {
		r.functions = append(r.functions, function{n, r.problem.Dim})
		return r.variable(n)
	}
	if f := r.factorOut(n); f.factor != nil {
		return r.product(f.factor, f.rest, n)
	}
	isFactor := func(arg *tree.Node) bool { return r.dependenceOf(arg).namesAlone() }
	switch at := slices.IndexFunc(n.Args, isFactor); {
	case at >= 0 && n.Op == tree.Mul:
		return r.product(n.Args[at], n.Args[1-at], n)
	case at == 1 && n.Op == tree.Div:
		return r.product(inverse(n.Args[1]), n.Args[0], n)
	case at >= 0 && n.Op == tree.Dot:
		entries := r.product(n.Args[at], n.Args[1-at], n.Args[0])
		return &tree.Node{Op: tree.Sum, Kind: n.Kind, Extent: n.Extent, Place: n.Place, Args: []*tree.Node{entries}}
	}
	return withArguments(n, func(_ int, arg *tree.Node) *tree.Node { return r.rewrite(arg) })
}

// product returns variables of the given shape that stand for factor∘operand.
func (r *rewriter) product(factor, operand, shape *tree.Node) *tree.Node {
	if r.dependenceOf(operand).curved {
		diagnose.Raise(errNotAffine)
	}
	product := model.Product{Length: shape.N, Factor: r.part(factor), Operand: r.part(operand)}
	product.Offset = r.problem.Dim
	r.Products = append(r.Products, product)
	return r.variable(shape)
}

func (r *rewriter) part(n *tree.Node) int {
	rewritten := r.rewrite(n)
	r.parts = append(r.parts, rewritten)
	return len(r.parts) - 1
}

func (r *rewriter) variable(shape *tree.Node) *tree.Node {
	n := StandIn(shape.Place.Text(), shape)
	n.Var.Offset = r.problem.Dim
	r.problem.Dim += n.N
	return n
}

// StandIn returns a variable with the shape of an expression. The caller gives it its place in x.
func StandIn(name string, of *tree.Node) *tree.Node {
	shape := of.Shape()
	v := &tree.Var{Variable: model.Variable{Name: name, Length: shape.Rows * shape.Cols}, Scalar: of.Kind == ast.Scalar}
	n := &tree.Node{Op: tree.Variable, Kind: of.Kind, Extent: linear.Extent{N: v.Length}, Down: of.Down, Across: of.Across, Place: of.Place, Var: v}
	if of.Kind == ast.Matrix {
		n.Height.N, n.Cols, v.Cols = shape.Rows, shape.Cols, shape.Cols
	}
	return n
}
