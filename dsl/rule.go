package dsl

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/tree"
)

// rule is that of an extension, with its pattern parsed.
type rule struct {
	curvature.Rule
	origin     string
	file       *ast.File
	expr       ast.Expr
	parameters []atom.Parameter
	// slots says where each parameter stands in the pattern.
	slots [][]slot
}

// sampleLength is the length of t in the checked pattern of a function of a vector.
const sampleLength = 3

func newRule(origin string, given curvature.Rule) (r *rule, err error) {
	defer diagnose.Catch(&err)
	r = &rule{Rule: given, origin: origin, parameters: atomParameters(given.Parameters)}
	r.Name = cmp.Or(r.Name, r.Pattern)
	switch {
	case r.Facts.Concave:
		return nil, errors.New("only a loss can claim to be concave; state the rule for the negative")
	case r.isOfVector() && (r.Curvature != nil || r.Vectorized != nil):
		return nil, errors.New("a function of a vector has Diagonal or RankOne, and no Curvature or Vectorized")
	case r.Curvature != nil && r.Vectorized == nil && len(r.Parameters) > 0:
		return nil, errors.New("it has parameters, so its curvature must be given by Vectorized")
	}
	r.file, r.expr = parseExpression("pattern", r.Pattern)
	values := samples(r.parameters, 0, 1)[0]
	checked := r.check(values, sampleLength)
	if r.isOfVector() {
		requireAnyLength(checked, r.check(values, sampleLength+1))
	} else {
		requireElementwise(checked, "a pattern may use only numbers, t and elementwise functions")
	}
	return r, r.findSlots(checked)
}

func (r *rule) isOfVector() bool { return r.Diagonal != nil || r.RankOne != nil }

// check returns the pattern for values of the parameters, and if t is a vector, for its length.
func (r *rule) check(values []float64, length int) *tree.Node {
	file, t := *r.file, &ast.Var{Name: &ast.Name{Text: "t"}}
	if r.isOfVector() {
		t.Vector, t.Length = true, &ast.Number{Value: float64(length)}
	}
	file.Statements = []ast.Statement{t}
	given := map[string]*tree.Node{}
	for k, p := range r.Parameters {
		given[p.Name] = scalar(values[k], diagnose.Place{File: &file})
	}
	c := newChecker(&unit{file: &file, library: builtinLibrary(), given: given})
	c.declare()
	c.statement = 1
	checked := c.expr(r.expr)
	variable := c.define(c.scope["t"])
	variable.Var.Length = variable.N
	return checked
}

func requireElementwise(n *tree.Node, message string) {
	if !n.IsElementwise() {
		n.Place.Fail("", "%s", message)
	}
	for _, arg := range n.Args {
		requireElementwise(arg, message)
	}
}

// requireAnyLength compares a pattern for two lengths of t, since it is applied to vectors of all lengths.
func requireAnyLength(short, long *tree.Node) {
	if short.Kind != ast.Scalar {
		short.Place.Fail("", "the pattern for a vector must be a scalar")
	}
	allowed := []tree.Op{tree.Variable, tree.Same, tree.Add, tree.Mul, tree.Div, tree.Pow, tree.Curve, tree.Sum, tree.Reduce}
	var compare func(a, b *tree.Node)
	compare = func(a, b *tree.Node) {
		if a.IsConstant() && a.Kind == ast.Scalar && slices.Equal(a.Values, b.Values) {
			return
		}
		if a.IsConstant() || a.Op != b.Op || len(a.Args) != len(b.Args) || a.Groups != nil || !slices.Contains(allowed, a.Op) {
			a.Place.Fail("Write sum in place of mean.", "a pattern may use only numbers, t, elementwise functions and reductions, and not the length of t")
		}
		for k := range a.Args {
			compare(a.Args[k], b.Args[k])
		}
	}
	compare(short, long)
}

// instance returns the rule for values of its parameters.
func (r *rule) instance(values []float64) (pattern tree.Pattern, err error) {
	defer diagnose.Catch(&err)
	pattern.Expr = r.check(values, sampleLength)
	var parameters [][]float64
	for _, value := range values {
		parameters = append(parameters, []float64{value})
	}
	if r.isOfVector() {
		pattern.Diagonal = r.mapping(r.Diagonal, parameters, false)
		pattern.RankOne = r.mapping(r.RankOne, parameters, true)
		return pattern, nil
	}
	curve, facts := claimed(r.origin, r.Name, r.Facts, r.Curvature != nil || r.Vectorized != nil)
	curve.Rounding = func(t float64) float64 {
		if _, rounding := pattern.Expr.RoundingAt(t); !math.IsNaN(rounding) {
			return rounding
		}
		return math.Inf(1)
	}
	plain := &atom.Curve{Formula: func(t atom.Dual, _ []float64) atom.Dual { return pattern.Expr.DualAt(t) }}
	facts.Strict = facts.Convex && (r.Facts.Increasing || r.Facts.Decreasing) && fades(plain)
	if r.Curvature != nil {
		plain.Lower = func(t float64, _ []float64) float64 { return r.Curvature(t) }
	}
	curve.Remote = r.Vectorized != nil
	curve.Vectorized = guarded(curve, func(ctx context.Context, batch *ir.Batch) error {
		if err := plain.Eval(ctx, batch, 0); err != nil || batch.Curvature == nil || r.Vectorized == nil {
			return err
		}
		return r.Vectorized(ctx, &curvature.Batch{T: batch.T, Parameters: parameters, Curvature: batch.Curvature})
	}, false)
	pattern.Curve = curve
	return pattern, nil
}

func (r *rule) mapping(fill func(context.Context, *curvature.Batch) error, parameters [][]float64, rankOne bool) *atom.Mapping {
	if fill == nil {
		return nil
	}
	header, _ := claimed(r.origin, r.Name, curvature.Facts{Convex: true, Smoothness: r.Facts.Smoothness}, true)
	header.Doc = "the diagonal mapping of the rule " + r.Name
	if rankOne {
		header.Doc = "the rank-one mapping of the rule " + r.Name
	}
	eval := func(ctx context.Context, c, t []float64) (err error) {
		defer blamePanic(header, &err)
		if err := fill(ctx, &curvature.Batch{T: t, Parameters: parameters, Curvature: c}); err != nil {
			return err
		}
		wrong := slices.IndexFunc(c, func(value float64) bool { return math.IsNaN(value) || value < 0 && !rankOne })
		if wrong < 0 {
			return nil
		}
		if slices.ContainsFunc(t, func(value float64) bool { return !(math.Abs(value) < ir.Moderate) }) {
			clear(c) // after an overflow, C = 0 still holds
			return nil
		}
		return invalid(r.origin, "%s gave %g for an entry t = %g", header.Doc, c[wrong], t[wrong])
	}
	return &atom.Mapping{Header: header.Header, Mapping: ir.Mapping{Eval: eval, RankOne: rankOne}}
}
