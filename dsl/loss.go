package dsl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/tree"
)

// widestRow limits a loss of rows, whose Hessian takes a call of its formula for each pair of columns.
const widestRow = 32

func isJoint(loss curvature.Loss) bool { return loss.Rowwise || len(loss.Arguments) > 1 }

// contradiction returns what keeps the fields of a loss from making sense together.
func contradiction(loss curvature.Loss) string {
	facts, joint := loss.Facts, isJoint(loss)
	curved := loss.Curvature != nil || loss.HasCurvature
	switch {
	case joint && loss.JointFormula == nil && loss.Vectorized == nil:
		return "has several arguments, and no JointFormula"
	case !joint && loss.Formula == nil && loss.Vectorized == nil:
		return "has no formula"
	case len(loss.Arguments) > widestRow:
		return fmt.Sprintf("has more than %d arguments", widestRow)
	case loss.Rowwise && len(loss.Arguments) > 1:
		return "takes a row, so one argument describes all its entries"
	case facts.Concave && (facts.Convex || facts.AbsolutelyConvex || curved):
		return "is concave, and so can neither be convex nor have a lower curvature"
	case facts.LeastAtZero && (facts.Increasing || facts.Decreasing):
		return "claims to be both monotone and least at 0; keep one of these"
	case joint && (len(loss.Kinks) > 0 || curved || facts.AbsolutelyConvex || facts.LeastAtZero):
		return "has several arguments, so it can have no kinks or lower curvature, and be neither absolutely convex nor least at 0"
	}
	for _, p := range loss.Parameters {
		if p.Index && !loss.Rowwise {
			return "takes no row, so its parameter " + p.Name + " cannot be a position in one"
		}
	}
	return ""
}

func lossCurve(origin string, loss curvature.Loss) (*atom.Curve, error) {
	if why := contradiction(loss); why != "" {
		return nil, errors.New(why)
	}
	curve, facts := claimed(origin, loss.Name, loss.Facts, loss.Curvature != nil || loss.HasCurvature)
	curve.Doc, curve.Parameters = loss.Doc, atomParameters(loss.Parameters)
	curve.Joint, curve.Rowwise, curve.Remote = isJoint(loss), loss.Rowwise, loss.Vectorized != nil
	if err := outlineLoss(curve, loss, facts.Monotone); err != nil {
		return nil, err
	}
	if facts.Monotone != atom.Valley {
		facts.Monotone = curve.Argument(0).Monotone
	}
	curve.Vectorized = guarded(curve, formulaOf(loss), true)
	if curve.HasDomain() {
		curve.Vectorized = curve.Confined(curve.Vectorized)
	}
	monotone := facts.Monotone == atom.Increasing || facts.Monotone == atom.Decreasing
	facts.Strict = (facts.Convex || facts.Concave) && monotone && !curve.Joint && fades(curve)
	facts.Flat = !facts.Strict
	if curve.Kinks != nil {
		curve.SmoothPart = curve.WithoutKinks()
	}
	return curve, nil
}

func atomParameters(parameters []curvature.Parameter) (converted []atom.Parameter) {
	for _, p := range parameters {
		allowed := atom.Interval{Lo: p.Min, Hi: p.Max}
		if p.Min == 0 && p.Max == 0 {
			allowed = atom.Reals
		}
		converted = append(converted, atom.Parameter{Name: p.Name, Allowed: allowed, Index: p.Index})
	}
	return converted
}

func formulaOf(loss curvature.Loss) func(context.Context, *ir.Batch) error {
	switch {
	case loss.Vectorized != nil:
		return func(ctx context.Context, batch *ir.Batch) error {
			return loss.Vectorized(ctx, (*curvature.Batch)(batch))
		}
	case isJoint(loss):
		return atom.Jointly(loss.JointFormula)
	}
	plain := &atom.Curve{Formula: loss.Formula, Lower: loss.Curvature}
	return func(ctx context.Context, batch *ir.Batch) error { return plain.Eval(ctx, batch, 0) }
}

// outlineLoss gives a curve its arguments and kinks. monotone is claimed for all arguments.
func outlineLoss(curve *atom.Curve, loss curvature.Loss, monotone atom.Monotone) (err error) {
	arguments := loss.Arguments
	if len(arguments) == 0 {
		arguments = []curvature.Argument{{}}
	}
	for _, a := range arguments {
		argument := atom.Argument{Name: a.Name, Monotone: monotone}
		if a.Increasing {
			argument.Monotone = atom.Increasing
		} else if a.Decreasing {
			argument.Monotone = atom.Decreasing
		}
		if argument.Min, err = positionIn(a.Min, loss.Parameters); err != nil {
			return fmt.Errorf("has a wrong lower end of a domain: %w", err)
		}
		if argument.Max, err = positionIn(a.Max, loss.Parameters); err != nil {
			return fmt.Errorf("has a wrong upper end of a domain: %w", err)
		}
		curve.Arguments = append(curve.Arguments, argument)
	}
	for _, text := range loss.Kinks {
		at, err := positionIn(text, loss.Parameters)
		if err != nil {
			return fmt.Errorf("has a wrong kink: %w", err)
		}
		if at == nil {
			return errors.New("has a kink without a position")
		}
		curve.Kinks = append(curve.Kinks, at)
	}
	return nil
}

// positionIn compiles an expression in the parameters. It returns nil for an empty one.
func positionIn(text string, parameters []curvature.Parameter) (at atom.Position, err error) {
	if text == "" {
		return nil, nil
	}
	defer diagnose.Catch(&err)
	file, expr := parseExpression("position", text)
	for _, p := range parameters {
		file.Statements = append(file.Statements, &ast.Var{Name: &ast.Name{Text: p.Name}})
	}
	if len(parameters) == 0 { // without any var, x would be one
		file.Statements = []ast.Statement{&ast.Var{Name: &ast.Name{Text: "no parameter"}}}
	}
	c := newChecker(&unit{file: file, library: builtinLibrary()})
	c.declare()
	c.statement = len(file.Statements)
	checked := c.expr(expr)
	requireElementwise(checked, "a position may use only numbers, parameters and elementwise functions")
	for k, p := range parameters {
		c.define(c.scope[p.Name]).Var.Offset = k
	}
	if checked.IsConstant() {
		if math.IsInf(checked.Values[0], 0) {
			return nil, nil
		}
		return func([]float64) float64 { return checked.Values[0] }, nil
	}
	return checked.ScalarAt, nil
}

// argumentNames returns what stands before the parameters in a signature.
func argumentNames(curve *atom.Curve) string {
	var names []string
	for j := range max(len(curve.Arguments), 1) {
		switch name := curve.Argument(j).Name; {
		case name != "":
			names = append(names, name)
		case len(curve.Arguments) > 1:
			names = append(names, fmt.Sprint("t", j+1))
		default:
			names = append(names, "t")
		}
	}
	return strings.Join(names, ", ")
}

// joint checks the call of a loss of several arguments, or of rows.
func (c *checker) joint(curve *atom.Curve, e *ast.Call) *tree.Node {
	place, count := c.place(e), len(curve.Arguments)
	if len(e.Arguments) != count+len(curve.Parameters) {
		place.Fail("Write "+signature(&curve.Header, argumentNames(curve))+".", "%s cannot take %s", curve.Name, arguments(len(e.Arguments)))
	}
	var args, parameters, flat []*tree.Node
	varies := false
	for _, arg := range e.Arguments[:count] {
		args = append(args, c.expr(arg))
		varies = varies || !args[len(args)-1].IsConstant()
	}
	if curve.Rowwise {
		args = c.columnsOf(args[0], curve.Name)
	}
	for k, p := range curve.Parameters {
		role := p.Name + " of " + curve.Name
		parameter := requireConstant(c.expr(e.Arguments[count+k]), role)
		if curve.Rowwise && isMatrix(parameter) {
			parameter.Place.Fail("", "%s must be a scalar or have a value for each row, but it is %s", role, parameter.Shape())
		}
		parameters, flat = append(parameters, parameter), append(flat, c.flat(parameter))
		checkParameter(flat[k], p, role)
		if p.Index {
			width := float64(len(args))
			c.requireEach(parameter, role, fmt.Sprintf("a whole number from 1 to %g", width), func(v float64) bool { return v == math.Trunc(v) && 1 <= v && v <= width })
		}
	}
	if varies && (curve.Rowwise || len(parameters) > 0) {
		c.library.auditUse(curve, len(args), flat, place)
	}
	return c.elementwise(tree.Node{Op: tree.Joint, Curve: curve, Place: place}, append(args, parameters...)...)
}

func (c *checker) requireEach(n *tree.Node, role, wanted string, holds func(float64) bool) {
	all := true
	for _, value := range n.Values {
		all = all && holds(value)
	}
	if !n.Split.All(all) {
		n.Place.Fail("Positions count from 1.", "%s must be %s throughout", role, wanted)
	}
}

// columnsOf takes a matrix apart. A vector counts as one row.
func (c *checker) columnsOf(n *tree.Node, function string) (columns []*tree.Node) {
	if n.Kind == ast.Scalar {
		return []*tree.Node{n}
	}
	l := c.layoutOf(n)
	width := l.cols
	if !isMatrix(n) {
		requireWhole(n, n.Place)
		width = n.N
	}
	if width > widestRow {
		n.Place.Fail("It takes each row of a matrix, and a vector as one row.", "%s takes rows of at most %d entries, and %s has %d", function, widestRow, n.Place.Text(), width)
	}
	for j := range width {
		rows, cols := subscript{Extent: l.height, all: true, single: !isMatrix(n)}, subscript{Extent: linear.Single, from: j, single: true}
		if n.Kind == ast.Vector {
			rows, cols = cols, subscript{Extent: linear.Single, all: true, single: true}
		}
		columns = append(columns, c.part(n, rows, cols, n.Place))
	}
	return columns
}
